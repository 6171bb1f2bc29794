"""Time, known by its values: dates such as 20240131, and periods such as 2021-Q3, Mar 2021 or 2021/22."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Ints
from matching_core.learners.description import label_key

_SHARE_READ = 0.95
"""An export's dates often have a few cells such as "tbc". More strays than this make a column of labels."""

_FIRST_LABELS = 200
"""Labels that are tried first. They clear nearly every column that is not time."""

_CENTURY_TURNS = 50
"""A year of two digits is read as lying between 1950 and 2049."""

_MONTHS = (
    "jan(uary|vier|v|uar|uari)?|ene(ro)?|gen(naio)?",
    "feb(ruary|ruar|ruari|rero|braio)?|f[ée]v(rier|r)?",
    "mar(ch|s|zo)?|mär(z)?|mrz|maart|mrt",
    "apr(il|ile)?|avr(il)?|abr(il)?",
    "ma[yi]|mayo|mag(gio)?|mei",
    "jun[eio]?|junio|juin|giu(gno)?",
    "jul[yi]?|julio|juil(let)?|lug(lio)?",
    "aug(ust|ustus)?|ao[ûu]t|ago(sto)?",
    "sep(t|tember|tembre|tiembre)?|set(tembre)?",
    "o[ck]t(ober|obre|ubre)?|ott(obre)?",
    "nov(ember|embre|iembre)?",
    "d[ée][cz](ember|embre)?|dic(iembre|embre)?",
)
_SEASONS = {"winter": 1, "spring": 4, "summer": 7, "autumn": 10, "fall": 10}
_MONTHS_IN = {"q": 3, "t": 3, "h": 6, "s": 6, "m": 1}
"""Quarters, trimestres or terms, halves, semesters and months, by the letter that they are written with."""

_GAP = r"[-/ ._]{0,3}"
_YEAR = r"(?:fy ?)?(?P<year>19\d\d|20[0-4]\d)"
_ANY_YEAR = r"(?:fy ?|')?(?P<year>19\d\d|20[0-4]\d|\d\d)"
_PART = r"(?P<unit>[qthsmw])(?:uarter|tr|erm|alf|emester|onth|eek|k)? ?(?P<part>\d\d?)"
_NAME = r"(?P<name>[^\W\d]{3,10})\.?"
_CLOCK = r"(?:(?:t|,? )(?P<hour>\d\d?):\d\d[\d:.,]* ?(?P<half>[ap]\.?m)?.*)?"
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? (?=.*\d\D+\d)")

_DAYS = (
    (
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)(?:t?(?P<hour>[0-2]\d)[0-5]\d(?:[0-5]\d)?)?",
        rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_CLOCK}",
    ),
    (rf"(?P<day>\d\d?)[-/.](?P<month>\d\d?)[-/.]{_ANY_YEAR}{_CLOCK}",),
    (rf"(?P<month>\d\d?)[-/.](?P<day>\d\d?)[-/.]{_ANY_YEAR}{_CLOCK}",),
    (
        rf"(?P<day>\d\d?)(?:st|nd|rd|th)?{_GAP}{_NAME}{_GAP}{_ANY_YEAR}{_CLOCK}",
        rf"{_NAME} (?P<day>\d\d?)(?:st|nd|rd|th)?,? {_ANY_YEAR}{_CLOCK}",
    ),
)
"""Each entry is one way to read a column of dates, with the patterns that its cells may mix."""

_PERIODS = (
    (_YEAR, r"fy ?(?P<year>\d\d)"),
    (rf"{_YEAR}[-/–](?P<next>\d\d|\d{{4}})",),
    (rf"{_YEAR}[-/ _](?P<month>\d\d?)", rf"{_YEAR}\.?(?P<month>\d\d)", rf"(?P<month>\d\d?)[-/]{_YEAR}"),
    (
        rf"{_ANY_YEAR}{_GAP}{_PART}",
        rf"{_PART}[-/ ._]{{1,3}}{_ANY_YEAR}",
        rf"(?P<part>[1-4])(?P<unit>q){_GAP}{_ANY_YEAR}",
        rf"(?P<unit>q)(?P<part>[1-4]){_YEAR}",
    ),
    (rf"{_NAME}{_GAP}{_ANY_YEAR}", rf"{_ANY_YEAR}{_GAP}{_NAME}"),
)
"""The same for periods."""

_YEARLESS = re.compile("|".join(["q(uarter|tr)? ?[1-4]", *_MONTHS]))


def read_days(codes: Ints, labels: Sequence[str]) -> pd.Series | None:
    """Each row's date and hour, for forms that a table does not type as dates: 20240131, 31-Jan-24 9:30."""
    return _read(codes, labels, _DAYS)


def read_periods(codes: Ints, labels: Sequence[str]) -> pd.Series | None:
    """The first day of each row's period.

    >>> read_periods(np.array([0, 1]), ["2021-Q3", "2022-Q1"]).dt.month.tolist()
    [7, 1]
    """
    return _read(codes, labels, _PERIODS)


def are_yearless_periods(labels: Sequence[str]) -> bool:
    """Whether the labels are quarters or months of no stated year, whose order in time is unknown."""
    return len(labels) > 1 and all(_YEARLESS.fullmatch(label_key(label)) for label in labels)


def _read(codes: Ints, labels: Sequence[str], ways: Sequence[Sequence[str]]) -> pd.Series | None:
    """The way that reads most rows, if it reads nearly all.

    Where 01/03/2021 reads both ways, the one with fewer different days of the month is taken: such a column
    holds the first of each month.
    """
    counts = np.bincount(codes[codes >= 0], minlength=len(labels))
    readings = []
    for patterns in ways:
        read = _reader(patterns)
        is_read = [read(label) is not None for label in labels[:_FIRST_LABELS]]
        if counts[:_FIRST_LABELS][is_read].sum() <= counts[:_FIRST_LABELS].sum() / 2:
            continue
        days = pd.DatetimeIndex(np.array([read(label) for label in labels], dtype="datetime64[s]"))
        rows_read = counts[days.notna()].sum()
        if rows_read >= _SHARE_READ * counts.sum():
            readings.append((rows_read, -days.day.nunique(), days))
    if not readings:
        return None
    days = max(readings, key=lambda reading: reading[:2])[2]
    return pd.Series(days.array.take(codes, allow_fill=True))


def _reader(patterns: Sequence[str]) -> Callable[[str], datetime | None]:
    compiled = [re.compile(pattern) for pattern in patterns]

    def read(label: str) -> datetime | None:
        text = _WEEKDAY.sub("", label_key(label))
        match = next(filter(None, (pattern.fullmatch(text) for pattern in compiled)), None)
        try:
            return None if match is None else _start(match.groupdict())
        except ValueError:  # There is no such month, week or day.
            return None

    return read


def _start(parts: dict[str, str]) -> datetime:
    year = int(parts["year"])
    if year < 100:
        year += 2000 if year < _CENTURY_TURNS else 1900
    if "next" in parts and int(parts["next"]) % 100 != (year + 1) % 100:
        raise ValueError("A school year or a fiscal year ends in the year after it starts.")
    if parts.get("unit") == "w":
        return datetime.fromisocalendar(year, int(parts["part"]), 1)
    if "unit" in parts:
        month = 1 + (int(parts["part"]) - 1) * _MONTHS_IN[parts["unit"]]
    elif "name" in parts:
        month = _month_named(parts["name"])
    else:
        month = int(parts.get("month", 1))
    hour = int(parts.get("hour") or 0) % 24
    if half := parts.get("half"):
        hour = hour % 12 + (12 if half.startswith("p") else 0)
    return datetime(year, month, int(parts.get("day", 1)), hour)


def _month_named(name: str) -> int:
    """0 for a word that is neither a month nor a season."""
    months = (number for number, pattern in enumerate(_MONTHS, 1) if re.fullmatch(pattern, name))
    return next(months, _SEASONS.get(name, 0))
