"""What a column holds: numbers, answers of yes or no, dates, codes or words."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import types

from matching_core._utils.arrays import Floats
from matching_core.tables import typed
from matching_core.tables.cells import with_composed_accents
from matching_core.tables.reader_features import ReaderFeatures
from matching_core.tables.values.dates import read_dates
from matching_core.tables.values.durations import read_durations
from matching_core.tables.values.numbers import (
    MISSING,
    NumberConvention,
    Numbers,
    finite,
    is_missing_mark,
    read_numbers,
)

Kind = Literal["number", "yes/no", "date", "code", "text", "mixed", "ambiguous", "empty"]
"""A code is digits that a number would spoil, such as 007. Mixed is mostly numbers, or in two units."""

ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "oui", "vrai", "ja", "wahr", "si", "sí", "sì", "sim"), 1.0),
    **dict.fromkeys(("no", "n", "false", "non", "faux", "nein", "nee", "nej", "falsch", "não"), 0.0),
}

_CODE = r"^(0\d+|\d{16,})$"
_SAMPLE_CELLS = 2_000
"""So many cells, evenly spaced, show whether a long column is worth reading in full."""
_LONGEST_MARK = 12
"""In bytes. No mark for an empty cell is as long."""
_FEW_TIMES = 12
"""So few times beside a word, such as 09:00, 14:00 and "any", are the labels of a choice."""
_ONLY_PLAIN_MARKS = NumberConvention(reader=ReaderFeatures(rare_marks=False))


@dataclass(frozen=True, eq=False)
class Values:
    """`numbers` holds what could be read as numbers, and `culprit` is the first cell against that.

    `date_order` is the order of day and month where it mattered, or "either" for text that reads both ways.
    `units` has the first cell in each unit: "%", a currency, or "hours", "days" or "years" for a duration.
    """

    kind: Kind
    numbers: Floats | None = None
    culprit: int = 0
    dates: pd.Series | None = None
    date_order: str | None = None
    units: dict[str, int] = field(default_factory=dict)

    @property
    def unit(self) -> str | None:
        """The one unit of the column's numbers, if they have one. 35% has been read as 0.35."""
        return next(iter(self.units)) if len(self.units) == 1 else None


def read_values(
    cells: pa.ChunkedArray,
    convention: NumberConvention,
    date_order: str | None = None,
    numbers_among_text: pa.ChunkedArray | None = None,
) -> Values:
    """`numbers_among_text` has the cells that were numbers in their file, where others were text."""
    if cells.null_count == len(cells):
        return Values("empty", np.full(len(cells), np.nan))
    if not types.is_string(cells.type):
        return _typed_values(cells, convention.reader)
    if numbers_among_text is not None and numbers_among_text.null_count < len(cells):
        return _number_or_code(_classified(_with_typed_numbers(cells, numbers_among_text, convention)), cells)
    if values := _as_numbers(cells, convention):
        return values
    reader = convention.reader
    if reader.respelling:
        cells = with_composed_accents(cells)
    filled = _without_marks(cells) if reader.rare_marks else cells
    return (
        _as_dates(filled, date_order, reader)
        or (_as_durations(filled) if reader.durations else None)
        or _answers(cells, None, convention)
    )


def _typed_values(cells: pa.ChunkedArray, reader: ReaderFeatures) -> Values:
    if types.is_timestamp(cells.type) or types.is_date(cells.type):
        return Values("date", dates=cells.cast(pa.timestamp("us"), safe=False).to_pandas())
    if types.is_duration(cells.type):
        return Values("number", typed.in_days(cells).to_numpy(), units={"days": 0})
    numbers = cells.cast(pa.float64(), safe=False).to_numpy()
    if types.is_boolean(cells.type):
        return Values("yes/no", numbers)
    if reader.long_ids and typed.is_too_long_for_floats(cells):
        distinct = pc.unique(cells).drop_null()
        if pc.count_distinct(distinct.cast(pa.float64(), safe=False)).as_py() < len(distinct):
            return Values("code", numbers, int(np.nanargmax(np.abs(numbers))))
    return _classified(finite(numbers))


def _with_typed_numbers(
    cells: pa.ChunkedArray, known: pa.ChunkedArray, convention: NumberConvention
) -> Numbers:
    """Only the text is read, so that the number 1.234 is not taken for thousands beside the text 1,5."""
    is_known = pc.and_(known.is_valid(), cells.is_valid())
    read = read_numbers(pc.if_else(is_known, None, cells), convention)
    joined = finite(np.where(is_known.to_numpy(), known.to_numpy(), read.values))
    return replace(read, values=joined.values, stray=read.stray | joined.stray)


def _as_numbers(cells: pa.ChunkedArray, convention: NumberConvention) -> Values | None:
    """None for a column in which most cells are no numbers."""
    present = cells.drop_null()
    sampled = read_numbers(
        present.take(np.arange(0, len(present), len(present) // _SAMPLE_CELLS + 1)), convention
    )
    if sampled.stray.sum() > 3 * np.isfinite(sampled.values).sum():
        return None
    values = _number_or_code(_classified(read_numbers(cells, convention)), cells)
    if values.kind == "empty" and read_numbers(cells, _ONLY_PLAIN_MARKS).stray.any():
        # With no number among them, NC and ND may as well be states.
        return Values("text", values.numbers)
    if values.kind == "mixed":
        return _answers(cells, values, convention)
    return None if values.kind == "text" else values


def _number_or_code(values: Values, cells: pa.ChunkedArray) -> Values:
    if values.kind == "number" and (code := _first_code(cells)) >= 0:
        return Values("code", values.numbers, code)
    return values


def _as_dates(cells: pa.ChunkedArray, order: str | None, reader: ReaderFeatures) -> Values | None:
    if (dates := read_dates(cells, order, reader.date_form, reader.date_readings)) is None:
        return None
    if dates.values is None:
        return Values("text", culprit=pc.index(cells.is_valid(), True).as_py(), date_order="either")
    return Values("date", dates=dates.values, date_order=dates.order)


def _as_durations(cells: pa.ChunkedArray) -> Values | None:
    if (durations := read_durations(cells)) is None:
        return None
    if durations.stray.any() and pc.count_distinct(cells).as_py() <= _FEW_TIMES:
        return None
    first = int(np.isfinite(durations.values).argmax())
    return _classified(Numbers(durations.values, durations.stray, units={durations.unit: first}))


def _without_marks(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    short = pc.unique(cells.filter(pc.less(pc.binary_length(cells), _LONGEST_MARK)))
    marks = [text for text in short[:_SAMPLE_CELLS].to_pylist() if is_missing_mark(text)]
    return pc.if_else(pc.is_in(cells, pa.array(marks)), None, cells) if marks else cells


def _classified(numbers: Numbers) -> Values:
    strays, readable = np.count_nonzero(numbers.stray), np.count_nonzero(~np.isnan(numbers.values))
    if strays > readable:
        return Values("text", culprit=int(numbers.stray.argmax()))
    if len(numbers.units) > 1:
        return Values("mixed", culprit=sorted(numbers.units.values())[1], units=numbers.units)
    if strays:
        return Values("mixed", culprit=int(numbers.stray.argmax()), units=numbers.units)
    if numbers.ambiguous is not None:
        return Values("ambiguous", culprit=numbers.ambiguous)
    return Values("number" if readable else "empty", numbers.values, units=numbers.units)


def _first_code(cells: pa.ChunkedArray) -> int:
    digits = pc.ascii_is_decimal(cells)
    if not pc.any(digits).as_py():
        return -1
    suspects = pc.or_(pc.starts_with(cells, "0"), pc.greater(pc.binary_length(cells), 15))
    if not pc.any(pc.match_substring_regex(cells.filter(pc.and_(digits, suspects)), _CODE)).as_py():
        return -1
    return pc.index(pc.match_substring_regex(cells, _CODE), True).as_py()


def _answers(cells: pa.ChunkedArray, otherwise: Values | None, convention: NumberConvention) -> Values:
    """Yes and no, perhaps among ones and zeros. A column of N alone may be a region."""
    known = {**ANSWERS, "1": 1.0, "0": 0.0, **dict.fromkeys(MISSING, np.nan)}
    rare_marks = convention.reader.rare_marks
    words = pc.utf8_lower(_without_marks(cells) if rare_marks else cells)
    positions = pc.index_in(words, pa.array(list(known))).fill_null(-1).to_numpy()
    unknown = (positions < 0) & words.is_valid().to_numpy()
    # Beside a mark that may be a label, such as ND, one word is not shown to be an answer.
    if not unknown.any() and rare_marks and len(pc.unique(words.drop_null())) < 2:
        return _answers(cells, otherwise, _ONLY_PLAIN_MARKS)
    if unknown.any() or pc.unique(words.drop_null()).to_pylist() in (["n"], ["y"], ["si"]):
        return otherwise or Values("text", None, int(unknown.argmax()))
    return Values("yes/no", np.array([*known.values(), np.nan])[positions])
