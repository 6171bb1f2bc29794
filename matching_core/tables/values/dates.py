"""Dates as people and their programs write them: 2024-02-13, 13/02/2024, 18Nov1987, 2/13/2024 9:30 PM."""

import re
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

ISO = r"^\d{4}[-/]\d\d[-/]\d\d([T ]\d\d:\d\d.*)?$"
_MONTH = r"[A-Za-zäçéû]{3,10}\.?"
_DAY = (
    rf"\d\d?(?:[./ -]|\. )\d\d?(?:[./ -]|\. )\d{{4}}|\d\d?\.?[/ -]?{_MONTH}[/ -]?\d{{4}}|"
    rf"{_MONTH} \d\d?,? \d{{4}}|\d{{4}}[./-]\d\d?[./-]\d\d?"
)
_TIME = r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?\s?(?P<half>[AaPp][Mm])?"
_ZONE = r"(?: ?(?:Z|[A-Z]{1,4}T|UTC|MES?Z))?(?: ?[-+]\d\d?(?::?\d\d)?)?(?: ?\[?[A-Z][a-z]+/[\w/-]+\]?)?"
_DATE = rf"^(?P<day>{_DAY})(?:(?:[T:]|,? +){_TIME}{_ZONE})?$"
FORM = f"{ISO}|{_DATE}"

_MONTHS = (
    "jan|ene|gen|jän",
    "feb|fév|fev",
    "mar|mär|mrz|maa|mrt",
    "apr|avr|abr",
    "may|mai|mag|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aoû|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|déc|dez|dic",
)
"""How the months' names begin in English, French, German, Spanish, Italian, Dutch and Portuguese."""

ORDERS = {"day-first": "%d %m %Y", "month-first": "%m %d %Y"}

Reader = Callable[[pd.Index], dict[str, pd.DatetimeIndex]]
"""From distinct texts to their dates under each way of reading them, with NaT where one fails."""


class Dates(NamedTuple):
    """`values` is None if the cells read both ways. `order` is given where it mattered."""

    values: pd.Series | None
    order: str | None = None


def read_dates(cells: pa.ChunkedArray, order: str | None, form: str, read: Reader) -> Dates | None:
    """None unless `read` can read every cell. `order` settles only the likes of 01/02/2024."""
    for part in cells.drop_null()[:20], cells:
        if not pc.all(pc.match_substring_regex(part, form)).as_py():
            return None
    codes, texts = pd.factorize(cells.to_pandas())
    whole = {name: reading for name, reading in read(texts).items() if not reading.hasnans}
    if not whole:
        return None
    first, *others = whole
    if all(whole[first].equals(whole[other]) for other in others):
        order = first if first in ORDERS and not others else None
    elif order is None:
        return Dates(None)
    return Dates(pd.Series(whole[order or first].array.take(codes, allow_fill=True)), order)


def readings(texts: pd.Index) -> dict[str, pd.DatetimeIndex]:
    """Under each order. A date that names its month, or starts with its year, is the same under both.

    A zone is dropped, so that a time stays on the clock and the day on which it was written.
    """
    if texts.str.match(ISO).all():
        local = texts.str.replace(rf"(\d:\d\d(?::\d\d)?(?:[.,]\d+)?){_ZONE}$", r"\1", regex=True)
        dates = pd.to_datetime(local, format="ISO8601", errors="coerce", utc=True).tz_localize(None)
        if not dates.hasnans:
            return {"": dates}
    parts = pc.extract_regex(pa.array(texts), _DATE)
    if parts.null_count:
        return {}
    hour, minute, second = (
        pc.utf8_lpad(parts.field(name), 1, "0").cast(pa.int64()).to_numpy()
        for name in ("hour", "minute", "second")
    )
    half = pc.utf8_lower(parts.field("half")).to_numpy(zero_copy_only=False)
    hour = hour + 12 * ((half == "pm") & (hour < 12)) - 12 * ((half == "am") & (hour == 12))
    time = pd.to_timedelta(3600 * hour + 60 * minute + second, unit="s")
    codes, days = pd.factorize(parts.field("day").to_pandas())
    return {
        order: pd.to_datetime([_spelt(day, order) for day in days], format=form, errors="coerce")[codes]
        + time
        for order, form in ORDERS.items()
    }


def _spelt(day: str, order: str) -> str:
    """As three numbers, in this order."""
    numbers, word = re.findall(r"\d+", day), re.search(r"[^\W\d]+", day)
    if word:
        month = next((k + 1 for k, starts in enumerate(_MONTHS) if re.match(starts, word[0].lower())), 0)
        numbers.insert(1, str(month))
    elif len(numbers[0]) == 4:
        numbers.reverse()
    else:
        return " ".join(numbers)
    return " ".join(numbers if order == "day-first" else [numbers[1], numbers[0], numbers[2]])
