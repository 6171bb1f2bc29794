"""What a column holds: numbers, answers of yes or no, dates, codes or words."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from matching_core._utils.arrays import Floats
from matching_core.tables.values.dates import read_dates
from matching_core.tables.values.numbers import (
    MISSING,
    Convention,
    Numbers,
    finite,
    is_missing_mark,
    read_numbers,
)

Kind = Literal["number", "yes/no", "date", "code", "text", "mixed", "ambiguous", "empty"]
"""A code is digits that a number would spoil, such as 007. A mixed column is mostly numbers."""

ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "oui", "vrai", "ja", "wahr", "si", "sí", "sì", "sim"), 1.0),
    **dict.fromkeys(("no", "n", "false", "non", "faux", "nein", "nee", "nej", "falsch", "não"), 0.0),
}

_CODE = r"^(0\d+|\d{16,})$"
_GLANCE = 2_000
_LONGEST_MARK = 10
_ONLY_PLAIN_MARKS = Convention(first_edition=True)


@dataclass(frozen=True, eq=False)
class Values:
    """`numbers` holds what could be read as numbers, and `culprit` is the first cell against that.

    `date_order` is the order of day and month where it mattered, or "either" for text that reads both ways.
    """

    kind: Kind
    numbers: Floats | None = None
    culprit: int = 0
    dates: pd.Series | None = None
    date_order: str | None = None


def read_values(cells: pa.ChunkedArray, convention: Convention, date_order: str | None = None) -> Values:
    if cells.null_count == len(cells):
        return Values("empty", np.full(len(cells), np.nan))
    if not pa.types.is_string(cells.type):
        return _judged(finite(cells.cast(pa.float64(), safe=False).to_numpy()))
    present = cells.drop_null()
    # A glance spares a long column of words the full reading.
    glance = read_numbers(present.take(np.arange(0, len(present), len(present) // _GLANCE + 1)), convention)
    if glance.stray.sum() <= 3 * np.isfinite(glance.values).sum():
        values = _judged(read_numbers(cells, convention))
        if values.kind == "number" and (code := _first_code(cells)) >= 0:
            return Values("code", values.numbers, code)
        if values.kind == "empty" and read_numbers(cells, _ONLY_PLAIN_MARKS).stray.any():
            # With no number among them, NC and ND may as well be states.
            return Values("text", values.numbers)
        if values.kind != "text":
            return _answers(cells, values, convention) if values.kind == "mixed" else values
    marked = cells if convention.first_edition else _without_marks(cells)
    if (dates := read_dates(marked, date_order, convention.first_edition)) is None:
        return _answers(cells, None, convention)
    if dates.values is None:
        return Values("text", culprit=pc.index(marked.is_valid(), True).as_py(), date_order="either")
    return Values("date", dates=dates.values, date_order=dates.order)


def _without_marks(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    short = pc.unique(cells.filter(pc.less(pc.binary_length(cells), _LONGEST_MARK)))
    marks = [text for text in short[:_GLANCE].to_pylist() if is_missing_mark(text)]
    return pc.if_else(pc.is_in(cells, pa.array(marks)), None, cells) if marks else cells


def _judged(numbers: Numbers) -> Values:
    strays, readable = np.count_nonzero(numbers.stray), np.count_nonzero(~np.isnan(numbers.values))
    if strays:
        return Values("mixed" if readable >= strays else "text", None, int(numbers.stray.argmax()))
    if numbers.ambiguous is not None:
        return Values("ambiguous", None, numbers.ambiguous)
    return Values("number" if readable else "empty", numbers.values)


def _first_code(cells: pa.ChunkedArray) -> int:
    digits = pc.ascii_is_decimal(cells)
    if not pc.any(digits).as_py():
        return -1
    suspects = pc.or_(pc.starts_with(cells, "0"), pc.greater(pc.binary_length(cells), 15))
    if not pc.any(pc.match_substring_regex(cells.filter(pc.and_(digits, suspects)), _CODE)).as_py():
        return -1
    return pc.index(pc.match_substring_regex(cells, _CODE), True).as_py()


def _answers(cells: pa.ChunkedArray, otherwise: Values | None, convention: Convention) -> Values:
    """Yes and no, perhaps among ones and zeros. A column of N alone may be a region."""
    known = {**ANSWERS, "1": 1.0, "0": 0.0, **dict.fromkeys(MISSING, np.nan)}
    words = pc.utf8_lower(cells if convention.first_edition else _without_marks(cells))
    found = pc.index_in(words, pa.array(list(known))).fill_null(-1).to_numpy()
    unknown = (found < 0) & words.is_valid().to_numpy()
    # Beside a mark that may be a label, such as ND, one word is not shown to be an answer.
    if not unknown.any() and not convention.first_edition and len(pc.unique(words.drop_null())) < 2:
        return _answers(cells, otherwise, _ONLY_PLAIN_MARKS)
    if unknown.any() or pc.unique(words.drop_null()).to_pylist() in (["n"], ["y"], ["si"]):
        return otherwise or Values("text", None, int(unknown.argmax()))
    return Values("yes/no", np.array([*known.values(), np.nan])[found])
