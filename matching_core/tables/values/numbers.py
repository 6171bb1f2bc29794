"""Numbers as people write them: 0,35 and 1 234,5 and 12,345.00 and 35% and (12)."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from matching_core._utils.arrays import Floats, Mask
from matching_core.tables.reader_features import FULL_READER, ReaderFeatures
from matching_core.tables.values.amounts import PERCENT, Amount, is_dash

MISSING = ("na", "n/a", "#n/a", "n.a.", "nan", "null", ".")
"""What stands for an empty cell among numbers. Among words it is a word."""

_RARE_MARKS = re.compile(
    r"\.[a-z_]|\.{2,3}|\?{1,3}|:|#[¡¿]?[^\W\d][\w/ ]{1,15}[!?]|#(nv|n/[bd]|н/д)|"
    r"<(na|null)>|\\n|nat|n[./ ]?[acdr]\.?|k\.? ?a\.?|s[./][do]\.?|n\.?v\.?t\.?|missing|"
    r"\((blank|empty|null|vide|leer)\)",
    re.IGNORECASE,
)
"""The marks of Stata, SAS, Excel, pandas, databases and statistical offices, in several languages."""

FORMS = {
    ".": r"^[-+]?((\d+|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?|\.\d+)([eE][-+]?\d+)?$",
    ",": r"^[-+]?((\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?|,\d+)([eE][-+]?\d+)?$",
}
"""A number's spelling, by its decimal mark."""

_BARE = r"^[-+]?[\d.,]*\d[\d.,]*([eE][-+]?\d+)?$"


DecimalPoint = Literal["certain", "likely", "unknown"]
"""Whether the point in 1.234 is decimal: surely in a workbook, likely between commas, else who knows."""


@dataclass(frozen=True)
class NumberConvention:
    """What the rest of a file says about a column that fits both decimal marks, such as 1,234.

    `decimal` is the mark that it uses, if known.
    """

    decimal: str | None = None
    points: DecimalPoint = "likely"
    reader: ReaderFeatures = FULL_READER

    @property
    def trusts_points(self) -> bool:
        if self.decimal is None:
            return self.points != "unknown"
        return self.decimal == "." or self.points == "certain"


@dataclass(frozen=True, eq=False)
class Numbers:
    """`values` is NaN where a cell is missing or `stray`. `ambiguous` is a cell with two readings.

    `units` has the first cell with each percent sign or currency.
    """

    values: Floats
    stray: Mask
    ambiguous: int | None = None
    units: dict[str, int] = field(default_factory=dict)


def read_numbers(cells: pa.ChunkedArray, convention: NumberConvention) -> Numbers:
    """
    >>> read_numbers(pa.chunked_array([["1 234,5", "35,5", None, "many"]]), NumberConvention()).values
    array([1234.5,   35.5,    nan,    nan])
    """
    if convention.trusts_points:
        try:
            return finite(cells.cast(pa.float64()).to_numpy())
        except pa.ArrowInvalid:
            pass
    text, in_unit = _bare(cells, convention.reader)
    fits = {mark: _matches(text, form) for mark, form in FORMS.items()}
    counts = {mark: np.count_nonzero(fit) for mark, fit in fits.items()}
    mark, ambiguous = max(counts, key=counts.__getitem__), None
    if counts["."] == counts[","]:
        doubtful = fits["."] & fits[","] & _matches(text, "," if convention.trusts_points else "[.,]")
        if doubtful.any():
            mark = convention.decimal or mark
            ambiguous = None if convention.decimal else int(doubtful.argmax())
    usable = pc.replace_substring(pc.if_else(fits[mark], text, None), "," if mark == "." else ".", "")
    if mark == ",":
        usable = pc.replace_substring(usable, ",", ".")
    values = usable.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)
    stray = text.is_valid().to_numpy(zero_copy_only=False) & ~np.isfinite(values)
    units = {
        unit: int((has_unit & ~stray).argmax())
        for unit, has_unit in in_unit.items()
        if (has_unit & ~stray).any()
    }
    if (percent := in_unit.get(PERCENT)) is not None and len(units) < 2:
        # Beside 35%, a bare 40 could be 40% or forty.
        stray |= ~percent & (np.abs(values) > 1)
        values[percent] = np.round(values[percent] / 100, 15)
    values[stray] = np.nan
    return Numbers(values, stray, ambiguous, units)


def finite(values: Floats) -> Numbers:
    """Infinities count as stray."""
    stray = np.isinf(values)
    return Numbers(np.where(stray, np.nan, values) if stray.any() else values, stray)


def is_missing_mark(text: str, reader: ReaderFeatures = FULL_READER) -> bool:
    if text.lower() in MISSING:
        return True
    return reader.rare_marks and (bool(_RARE_MARKS.fullmatch(text)) or is_dash(text))


def decimal_mark(samples: Iterable[pa.ChunkedArray], reader: ReaderFeatures = FULL_READER) -> str | None:
    """The one mark that these columns show beyond doubt, if there is one."""
    marks = set()
    for cells in samples:
        text, _ = _bare(cells, reader)
        fitting = [
            mark for mark, form in FORMS.items() if pc.all(pc.match_substring_regex(text, form)).as_py()
        ]
        if len(fitting) == 1:
            marks.add(fitting[0])
    return marks.pop() if len(marks) == 1 else None


def _matches(text: pa.Array, pattern: str) -> Mask:
    return pc.match_substring_regex(text, pattern).fill_null(False).to_numpy(zero_copy_only=False)


def _bare(cells: pa.ChunkedArray, reader: ReaderFeatures) -> tuple[pa.Array, dict[str, Mask]]:
    """The cells cut down to signs, digits and marks where they allow it, and the cells in each unit."""
    text = cells.combine_chunks()
    has_extras = ~_matches(text, _BARE) & text.is_valid().to_numpy(zero_copy_only=False)
    if not has_extras.any():
        return text, {}
    encoded = text.filter(has_extras).dictionary_encode()
    amounts = [_amount(cell, reader) for cell in encoded.dictionary.to_pylist()]
    units = [amount and amount.unit for amount in amounts]
    in_unit = {}
    for unit in dict.fromkeys(filter(None, units)):
        in_unit[unit] = np.zeros(len(text), dtype=bool)
        in_unit[unit][has_extras] = (np.array(units, dtype=object) == unit)[encoded.indices.to_numpy()]
    digits = pa.array([amount and amount.digits for amount in amounts], text.type)
    return pc.replace_with_mask(text, has_extras, digits.take(encoded.indices)), in_unit


def _amount(cell: str, reader: ReaderFeatures) -> Amount | None:
    """None for a mark that stands for an empty cell."""
    # Folding the width of digits must not turn 10² into 102.
    text = cell if re.search("[²³¹⁰-₟]", cell) else unicodedata.normalize("NFKC", cell)
    return None if is_missing_mark(text, reader) else reader.bare_amount(text)
