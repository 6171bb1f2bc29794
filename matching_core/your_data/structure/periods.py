"""Strata from columns: labels as they are, and dates or measures cut into periods."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import crossed, options
from matching_core.tables import Table

_CALENDAR = {"day": "D", "week": "W", "month": "M", "quarter": "Q", "year": "Y"}
_ROWS_A_PERIOD = 60
_CHOICE_KEPT = 0.8
_GLANCE = 500

_PERIOD_WORDS = (
    "date|day|week|month|quarter|qtr|year|yr|period|term|semester|trimester|wave|cohort|intake|batch|round|"
    "season|time|timestamp|vintage|jour|semaine|mois|trimestre|ann[ée]e|p[ée]riode|vague|datum|woche|monat|"
    "quartal|jahr|fecha|semana|mes|a[ñn]o|anno|mese|maand|jaar|kwartaal"
)
_PERIOD_NAME = re.compile(
    rf"(^|[\W_\d])({_PERIOD_WORDS})($|[\W_\d])|(date|year|month|datum|jahr)$", re.IGNORECASE
)
_PERSONAL_DATE = re.compile(
    r"birth|born|dob\b|naiss|geburt|nacim|hire|join|since|graduat|qualif|embauche", re.IGNORECASE
)
"""A date in someone's own life is a trait of theirs, and no period."""

_PERIOD_VALUE = (
    r"(?i)(19|20)\d\d([-/ ._]?([QHSTWM]\d\d?|\d\d?)|[-/](19|20)?\d\d)?|[QHT][1-4]([-/ ._]?(19|"
    r"20)?\d\d)?|[^\W\d]{3,9}[-/ ](19|20)?\d\d"
)


def dates_of(table: Table, name: str) -> pd.Series | None:
    """The column as dates, if it holds dates or numbers such as 20240131."""
    values = table.values(name)
    if values.dates is not None:
        return values.dates
    if values.kind == "number" and values.numbers is not None and np.nanmin(values.numbers) > 19_000_000:
        dates = pd.to_datetime(table.text(name), format="%Y%m%d", errors="coerce")
        return dates if dates.isna().sum() == np.isnan(values.numbers).sum() else None
    return None


def looks_like_time(table: Table, name: str) -> bool:
    glance = table.take(np.arange(0, len(table), len(table) // _GLANCE + 1))
    text = glance.text(name).dropna()
    if text.empty or _PERSONAL_DATE.search(name):
        return False
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return bool(
        _PERIOD_NAME.search(spaced)
        or text.str.fullmatch(_PERIOD_VALUE).all()
        or dates_of(glance, name) is not None
    )


def strata_of(
    table: Table, name: str, cells: Ints, providers: Ints, ordered: bool = False
) -> tuple[Ints, str]:
    """A code for each row, and the period that the column was cut into, if any. Empty is a stratum too.

    A cut is the finest that leaves `cells` large enough, and people their choice of provider. Whole
    numbers are labels, unless they are known to be `ordered`.
    """
    labels = pd.factorize(table.text(name), use_na_sentinel=False)[0]
    if (dates := dates_of(table, name)) is not None:
        cuts = ((own, dates.dt.to_period(unit).array.asi8) for own, unit in _CALENDAR.items())
        return _finest(cuts, cells, providers)
    numbers = table.values(name).numbers
    if numbers is None or not (
        ordered or np.median(np.bincount(labels)[labels]) < 2 or _has_fractions(numbers, labels)
    ):
        return labels, ""
    ranks = pd.Series(numbers).rank(pct=True, method="min").fillna(-1).to_numpy()
    ranges = (("range", np.ceil(ranks * 2**power).astype(np.int64)) for power in range(9, 0, -1))
    return _finest([("", labels), *ranges], cells, providers)


def _has_fractions(numbers: Floats, labels: Ints) -> bool:
    return bool(labels.max() > 100 and (np.floor(numbers) < numbers).any())


def _finest(cuts: Iterable[tuple[str, Ints]], cells: Ints, providers: Ints) -> tuple[Ints, str]:
    choice, size = options(cells, providers), np.median(np.bincount(cells)[cells])
    for unit, codes in cuts:
        finer = crossed(cells, codes)
        large = np.median(np.bincount(finer)[finer]) >= min(_ROWS_A_PERIOD, size / 4)
        if large and options(finer, providers) >= _CHOICE_KEPT * choice:
            return crossed(codes), unit
    return crossed(codes), unit
