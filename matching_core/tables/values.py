"""What a column holds: numbers, answers of yes or no, dates, codes or words."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from matching_core._utils.arrays import Floats
from matching_core.tables.numbers import MISSING, Convention, Numbers, finite, read_numbers

Kind = Literal["number", "yes/no", "date", "code", "text", "mixed", "ambiguous", "empty"]
"""A code is digits that a number would spoil, such as 007. A mixed column is mostly numbers."""

ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "oui", "vrai", "ja", "wahr", "si", "sí", "sì", "sim"), 1.0),
    **dict.fromkeys(("no", "n", "false", "non", "faux", "nein", "nee", "nej", "falsch", "não"), 0.0),
}

_CODE = r"^(0\d+|\d{16,})$"
_DATE = r"^(\d{4}[-/]\d\d[-/]\d\d([T ]\d\d:\d\d.*)?|\d\d?[./ -](\d\d?|[A-Za-z]{3,9})[./ -]\d{4})$"
_DAY_FORMS = ("%d %m %Y", "%m %d %Y", "%d %b %Y", "%d %B %Y")
_GLANCE = 2_000


@dataclass(frozen=True, eq=False)
class Values:
    """`numbers` holds what could be read as numbers, and `culprit` is the first cell against that."""

    kind: Kind
    numbers: Floats | None = None
    culprit: int = 0
    dates: pd.Series | None = None


def read_values(cells: pa.ChunkedArray, convention: Convention) -> Values:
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
        if values.kind != "text":
            return _answers(cells, values) if values.kind == "mixed" else values
    if pc.all(pc.match_substring_regex(present, _DATE)).as_py() and (dates := _dates(cells)) is not None:
        return Values("date", dates=dates)
    return _answers(cells, None)


def _dates(cells: pa.ChunkedArray) -> pd.Series | None:
    """None unless every cell is a date, and in only one way: 01/02/2024 alone is not."""
    codes, texts = pd.factorize(cells.to_pandas())
    if texts.str.match(r"\d{4}").all():
        tried = [(texts, "ISO8601")]
    else:
        tried = [(texts.str.replace(r"[./ -]+", " ", regex=True), form) for form in _DAY_FORMS]
    readings = [pd.to_datetime(spelt, format=form, errors="coerce", utc=True) for spelt, form in tried]
    whole = [reading for reading in readings if not reading.hasnans]
    if not whole or not all(whole[0].equals(reading) for reading in whole):
        return None
    return pd.Series(whole[0].tz_localize(None).array.take(codes, allow_fill=True))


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


def _answers(cells: pa.ChunkedArray, otherwise: Values | None) -> Values:
    """Yes and no, perhaps among ones and zeros. A column of N alone may be a region."""
    known = {**ANSWERS, "1": 1.0, "0": 0.0, **dict.fromkeys(MISSING, np.nan)}
    words = pc.utf8_lower(cells)
    found = pc.index_in(words, pa.array(list(known))).fill_null(-1).to_numpy()
    unknown = (found < 0) & cells.is_valid().to_numpy()
    if unknown.any() or pc.unique(words.drop_null()).to_pylist() in (["n"], ["y"], ["si"]):
        return otherwise or Values("text", None, int(unknown.argmax()))
    return Values("yes/no", np.array([*known.values(), np.nan])[found])
