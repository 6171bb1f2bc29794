"""Time in a history: which column dates the matches, and how a column is cut into strata."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import crossed, expected_movers
from matching_core.empirical.history.checked import CheckedHistory
from matching_core.empirical.history.columns import Column, in_days
from matching_core.empirical.structure.unused import in_order, is_the_providers, repeats_a_feature

_CALENDAR = {"day": "D", "week": "W", "month": "M", "quarter": "Q", "year": "Y"}

_ROWS_A_PERIOD = 60
"""About one block of the held-out test."""

_CHOICE_KEPT = 0.8
_MOST_GAPS = 0.2
"""Every match has a date, so a column with more gaps than this dates something else, such as an exit."""

_LONGEST_HISTORY = 25 * 365
"""In days. Dates that range more widely are taken for births."""

_BORN_BEFORE = 4 * 365
"""In days. So are dates that lie this long before another column's."""

_NEARLY_ALL = 0.95

_LEAST_AWAY = 0.03
"""The share of the history for which providers were not there: one in eight for a quarter of it, say."""


class Cut(NamedTuple):
    """A code for each row's stratum. `unit` is what the column was cut into, and empty if it is whole."""

    codes: Ints
    unit: str


def strata_of(column: Column, cells: Ints, providers: Ints, *, may_widen: bool = False) -> Cut:
    """Labels and periods as they are; dates and measures in the finest cut that leaves people a choice.

    With `may_widen`, periods too are joined as far as that needs. Empty cells are a stratum of their own.
    """
    whole = Cut(crossed(column.codes), "")
    if column.dates is not None and (column.kind == "date" or may_widen):
        dates = column.dates.dt
        cuts = [Cut(dates.to_period(code).array.asi8, unit) for unit, code in _CALENDAR.items()]
        return _finest(cuts if column.kind == "date" else [whole, *cuts], cells, providers)
    if column.numbers is None or not _is_a_measure(column.numbers, whole.codes):
        return whole
    ranks = pd.Series(column.numbers).rank(pct=True, method="min").fillna(-1).to_numpy()
    ranges = [Cut(np.ceil(ranks * 2**power).astype(np.int64), "range") for power in range(9, 0, -1)]
    return _finest([whole, *ranges], cells, providers)


def _is_a_measure(numbers: Floats, labels: Ints) -> bool:
    """Whole numbers that repeat are labels, such as the numbers of offices."""
    if np.median(np.bincount(labels)[labels]) < 2:
        return True
    return bool(labels.max() > 100 and (np.floor(numbers) < numbers).any())


def _finest(cuts: Iterable[Cut], cells: Ints, providers: Ints) -> Cut:
    choice, size = expected_movers(cells, providers), np.median(np.bincount(cells)[cells])
    for cut in cuts:
        finer = crossed(cells, cut.codes)
        large = np.median(np.bincount(finer)[finer]) >= min(_ROWS_A_PERIOD, size / 4)
        if large and expected_movers(finer, providers) >= _CHOICE_KEPT * choice:
            break
    return Cut(crossed(cut.codes), cut.unit)


def could_date_the_match(column: Column, past: CheckedHistory, providers: Ints) -> bool:
    """Whether it holds times that are no trait of the person or the provider, as a birth or a hiring is."""
    if not column.is_time or column.distinct < 2 or column.filled < (1 - _MOST_GAPS) * len(past):
        return False
    if is_the_providers(column.codes, providers):
        return False
    if column.dates is None:
        return True
    days = in_days(column.dates)
    first, last = np.nanquantile(days, [0.01, 0.99])
    return last - first <= _LONGEST_HISTORY and not repeats_a_feature(days, past.history.people)


def nearest_the_match(columns: list[Column]) -> list[Column]:
    """Of several columns of times, those that neither lie years before another nor always follow one."""
    days = {column.name: in_days(column.dates) for column in columns if column.dates is not None}
    middles = {name: np.nanmedian(values) for name, values in days.items()}
    births = {name for name, middle in middles.items() if middle < max(middles.values()) - _BORN_BEFORE}
    starts = [days[column.name] for column in columns if column.kind == "date" and column.name not in births]

    def follows_another(column: Column) -> bool:
        return column.name in days and any(_follows(days[column.name], start) for start in starts)

    return [column for column in columns if column.name not in births and not follows_another(column)]


def _follows(later: Floats, start: Floats) -> bool:
    """Where either has no time of day, only their days are compared."""
    if not all(np.any(days % 1 > 0) for days in (later, start)):
        later, start = np.floor(later), np.floor(start)
    return bool(np.mean(later < start) < 1 - _NEARLY_ALL and np.mean(later > start) > 0.5)


def shows_turnover(column: Column, providers: Ints) -> bool:
    """Whether providers joined or left in the course of these dates, or of numbers that may count periods.

    Their matches then start or stop at once. Dates of exit differ between fast and slow providers too, but
    they thin out by degrees, so that the middle of a caseload is far narrower than its ends suggest.
    """
    times = in_order(column)
    if times is None or is_the_providers(column.codes, providers):
        return False
    known = ~np.isnan(times)
    dates, who = pd.Series(times[known]), providers[known]
    starts = ((dates.rank(method="min") - 1) / dates.size).groupby(who)
    ends = (dates.rank(method="max") / dates.size).groupby(who)
    loads = starts.size()
    # Of the time that they are drawn from, n dates span (n - 1) / (n + 1).
    expected = (loads - 1) / (loads + 1)
    away = np.average(expected - (ends.max() - starts.min()), weights=loads)
    narrowed = np.average(expected - (ends.quantile(0.9) - starts.quantile(0.1)) / 0.8, weights=loads)
    return bool(away >= max(_LEAST_AWAY, narrowed / 2))
