"""What a column's ordinary cells look like, so that a row which is no data stands out."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from matching_core._utils.arrays import Ints, Mask
from matching_core._utils.names import names_an_id

_SAMPLE = 1_000
"""Enough rows to show a column's usual shape, however long the table."""
_AMOUNT = re.compile(
    r"[-+−(]?[$€£¥\u20a0-\u20bf]? ?[.,]?\d[\d.,\s'’]*([eE][-+]?\d+)? ?[%$€£¥\u20a0-\u20bf)]?"
)


@dataclass(frozen=True, eq=False)
class ColumnProfile:
    """A column of `codes` holds text with digits, such as C01, of `spaces` + 1 words.

    It is `distinct` if no value repeats, and a `key` if its values also look like ids. `prefix` has
    the letters with which most codes begin.
    """

    cells: pa.ChunkedArray
    kind: Literal["numbers", "codes", "words"]
    counts: Counter[str]
    spaces: int
    full: bool
    distinct: bool
    key: bool
    prefix: str

    @classmethod
    def of(cls, name: str, cells: pa.ChunkedArray, sample: Ints, is_first: bool) -> "ColumnProfile":
        counts = Counter(cells.take(sample).drop_null().to_pylist())
        present = counts.total()
        amounts = sum(count for text, count in counts.items() if is_amount(text))
        shapes = Counter(text.count(" ") for text in counts.elements() if re.search(r"\d", text))
        spaces, coded = shapes.most_common(1)[0] if shapes else (0, 0)
        kind: Literal["numbers", "codes", "words"] = (
            "numbers" if 2 * amounts > present else "codes" if 2 * coded > present else "words"
        )
        full, distinct = present >= 0.8 * sample.size, present > 1 and len(counts) == present
        named = names_an_id(name) or (is_first and all(text.isdigit() for text in counts))
        key = full and distinct and (kind == "codes" or (kind == "numbers" and named))
        starts = Counter(re.split(r"\d", text)[0] for text in counts) if key else Counter()
        prefix = next((start for start, count in starts.items() if 2 * count > present), "")
        return cls(cells, kind, counts, spaces, full, distinct, key, prefix)

    def fits(self, cell: str | None) -> bool:
        """Whether the cell is shaped like the column's numbers or codes. Any text fits among words."""
        if cell is None or self.kind == "words":
            return cell is not None
        if self.kind == "numbers":
            return is_amount(cell)
        return bool(re.search(r"\d", cell)) and cell.count(" ") == self.spaces

    def counts_rows(self) -> bool:
        """Whether the cells go up by one, as row numbers do. Those are given to totals too."""
        cells = self.cells.drop_null()
        if not pc.all(pc.match_substring_regex(cells, r"^\d{1,9}$")).as_py():
            return False
        return bool((np.diff(cells.cast(pa.int64()).to_numpy()) == 1).all())

    def misfits(self) -> Mask:
        """For a key: the rows that have no id of the usual shape."""
        if pc.all(pc.ascii_is_decimal(self.cells), skip_nulls=False).as_py():
            return np.zeros(len(self.cells), dtype=bool)
        shape = r"^[-+\d., ]+$" if self.kind == "numbers" else r"\d"
        fitting = pc.match_substring_regex(self.cells, shape)
        if self.kind == "codes":
            fitting = pc.and_(fitting, pc.equal(pc.count_substring(self.cells, " "), self.spaces))
            fitting = pc.and_(fitting, pc.starts_with(self.cells, self.prefix))
        return ~fitting.fill_null(False).to_numpy()


def is_amount(text: str) -> bool:
    return len(text) < 40 and bool(_AMOUNT.fullmatch(text))


def profiles_of(columns: list[tuple[str, pa.ChunkedArray]], ordinary: Mask) -> list[ColumnProfile]:
    """From evenly spaced rows among the `ordinary` ones."""
    positions = np.flatnonzero(ordinary)
    sample = positions[:: positions.size // _SAMPLE + 1]
    return [ColumnProfile.of(name, cells, sample, not k) for k, (name, cells) in enumerate(columns)]
