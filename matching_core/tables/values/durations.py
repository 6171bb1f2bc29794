"""Lengths of time as people write them: 2:30, 1:02:03, 2h 30m, 3y 4m, 1 day, 2:30:00 or PT2H30M."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from matching_core._utils.arrays import Floats, Mask

HOURS_IN = {"years": 365.25 * 24, "days": 24.0, "hours": 1.0}
"""The units in which durations are given. A column takes the first that its cells come near."""

_PARTS = {
    "years": (r"y|yrs?|years?", "years", HOURS_IN["years"]),
    "months": (r"mos?|mths?|months?", "years", HOURS_IN["years"] / 12),
    "weeks": (r"w|wks?|weeks?", "days", 7 * 24),
    "days": (r"d|days?", "days", 24),
    "hours": (r"h|hrs?|hours?", "hours", 1),
    "minutes": (r"mins?|minutes?", "hours", 1 / 60),
    "seconds": (r"s|secs?|seconds?", "hours", 1 / 3600),
}
"""Each part's spellings, the unit that it calls for, and its hours. A bare m may be months or minutes."""

_NUMBER = r"\d{1,9}(?:[.,]\d{1,9})?"
_CLOCK = re.compile(r"(?:(-?\d{1,9}) days?,? )?([-+]?)(\d{1,6}):([0-5]\d)(?::([0-5]\d))?([.,]\d{1,9})?")
_WORDED = re.compile(rf"(?:{_NUMBER} ?[a-z]{{1,7}}(?![a-z]),? ?){{1,7}}")
_ISO = re.compile(rf"P(?:\d+D)?T(?:{_NUMBER}[HMS]){{1,3}}")
_SAMPLE_CELLS = 200
"""So many cells, evenly spaced, show whether a column is worth reading in full."""


class Durations(NamedTuple):
    """`values` are in the `unit`, and NaN where a cell is empty or `stray`."""

    values: Floats
    stray: Mask
    unit: str


class _Length(NamedTuple):
    """Cells of one `form` can stand side by side. 45:10 beside 1:02:03 may be minutes, or hours."""

    parts: dict[str, float]
    form: str


def read_durations(cells: pa.ChunkedArray) -> Durations | None:
    """None unless most cells are durations, and some have two parts: 5m alone may be metres.

    2:30 is 2.5 hours. If minutes and seconds were meant, it is still 2.5 of them.

    >>> read_durations(pa.chunked_array([["2:30", "26:15", None]])).values
    array([ 2.5 , 26.25,   nan])
    """
    present = cells.drop_null()
    sample = present.take(np.arange(0, len(present), len(present) // _SAMPLE_CELLS + 1)).to_pylist()
    seen = [length for length in map(_length, sample) if length]
    if 2 * len(seen) <= len(sample) or not any(len(length.parts) > 1 for length in seen):
        return None
    forms = [length.form for length in seen]
    form = max(forms, key=forms.count)
    codes, texts = pd.factorize(cells.to_pandas())
    lengths = [length if length and length.form == form else None for length in map(_length, texts)]
    used = {part for length in lengths if length for part in length.parts}
    hours_in = {name: hours for name, (_, _, hours) in _PARTS.items()}
    if "m" in used:
        if ("years" in used) == bool(used & {"hours", "seconds"}):
            return None
        hours_in["m"] = hours_in["months" if "years" in used else "minutes"]
    unit = next(unit for name, (_, unit, _) in _PARTS.items() if name in used)
    hours = [
        sum(hours_in[part] * count for part, count in length.parts.items()) if length else np.nan
        for length in lengths
    ]
    values = np.array([*np.where(texts == "0", 0, hours), np.nan])[codes] / HOURS_IN[unit]
    return Durations(values, np.isnan(values) & (codes >= 0), unit)


def on_a_clock(seconds: float) -> str:
    """With the hours counted past 24, as a spreadsheet or SPSS shows a duration.

    >>> on_a_clock(94_500), on_a_clock(-60)
    ('26:15:00', '-00:01:00')
    """
    minutes, rest = divmod(round(abs(seconds)), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{rest:02}"


def are_times_of_day(cells: pa.ChunkedArray) -> bool:
    """Whether every cell that has a digit is written as a clock shows it, such as 09:30."""
    return pc.all(pc.match_substring_regex(cells, r"^(([01]\d|2[0-3]):\d\d|\D*$)")).as_py()


def _length(text: str) -> _Length | None:
    if clock := _CLOCK.fullmatch(text):
        return _from_clock(*clock.groups())
    if _ISO.fullmatch(text):
        # With its hours spelt out, PT30M is known for minutes.
        worded = _in_words(text[1:].replace("T", "").lower())
        return worded and _Length({"hours": 0} | worded.parts, worded.form)
    return _in_words(re.sub(r"(?<=\d)( ?h ?[0-5]\d)$", r"\1min", text))


def _from_clock(days: str, sign: str, hours: str, minutes: str, seconds: str, fraction: str) -> _Length:
    parts = {"hours": float(hours), "minutes": float(minutes)}
    if seconds:
        parts["seconds"] = float(seconds)
    if fraction:
        parts["seconds" if seconds else "minutes"] += float(f"0.{fraction[1:]}")
    if sign == "-":
        parts = {part: -count for part, count in parts.items()}
    if days:
        parts["days"] = float(days)
    return _Length(parts, "h:mm:ss" if seconds else "h:mm")


def _in_words(text: str) -> _Length | None:
    if not _WORDED.fullmatch(text):
        return None
    parts = {}
    for number, word in re.findall(rf"({_NUMBER}) ?([a-z]+)", text):
        known = (name for name, (spellings, _, _) in _PARTS.items() if re.fullmatch(spellings, word))
        part = "m" if word == "m" else next(known, None)
        if part is None or part in parts:
            return None
        parts[part] = float(number.replace(",", "."))
    return _Length(parts, "words")
