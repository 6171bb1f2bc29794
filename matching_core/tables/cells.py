"""A file's cells as text, before anything is known about its header."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from matching_core._utils.arrays import Ints
from matching_core._utils.words import composed
from matching_core.errors import InputError
from matching_core.tables import limits

_BATCH = 20_000
"""Rows are turned into columns this many at a time, so that few are held as Python objects."""
_MOST_RUNS = 50
"""A column in more pieces than this is slower to work on than to copy."""
_COMPOSABLE = r"[\p{M}\x{A0}\x{202F}\x{1100}-\x{11FF}\x{1F71}-\x{1FFD}\x{2126}-\x{212B}\x{F900}-\x{FAFF}]"
"""Accents, no-break spaces, the parts of Korean syllables, and the letters that Unicode has twice."""

Row = list[str | None]


class Merge(NamedTuple):
    """The first and last row and column of a merged range, from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True, eq=False)
class CellGrid:
    """Entry k of each column lies in the file's row k + 1. Empty cells are null.

    `widths` has the number of cells in each row of a text file whose rows differ in that. `hidden` has
    the rows that a spreadsheet does not show.
    """

    columns: list[pa.ChunkedArray]
    widths: Ints | None = None
    merges: Sequence[Merge] = ()
    hidden: Sequence[int] = ()

    @classmethod
    def of(cls, rows: Iterable[Sequence[str]], height: int = 0) -> "CellGrid":
        """`height`, if the number of rows is known, lets a file past the limits be refused early."""
        rows, batches, widest = iter(rows), [], 0
        widths: list[int] = []
        while batch := list(islice(rows, _BATCH)):
            widths += map(len, batch)
            widest = max(widest, *widths[-len(batch) :])
            limits.check_shape(max(len(widths) - 1, height - 1, 1), widest)
            columns = list(zip_longest(*batch)) if any(batch) else [(None,) * len(batch)]
            batches.append(
                pa.table({str(k): pa.array(cells, pa.string()) for k, cells in enumerate(columns)})
            )
        joined = pa.concat_tables(batches, promote_options="default").columns if batches else []
        return cls([tidied(column) for column in joined], np.array(widths))

    def row(self, index: int) -> Row:
        return [column[index].as_py() for column in self.columns]

    def filled(self) -> Ints:
        """How many cells of each row hold something."""
        counts = np.zeros(len(self.columns[0]) if self.columns else 0, dtype=np.int64)
        for column in self.columns:
            counts += column.is_valid().to_numpy() if column.null_count else 1
        return counts

    def with_merges(self, merges: Iterable[Merge]) -> "CellGrid":
        """Each range's value in all its cells. A title or a note that is merged across stays one cell."""
        height, width = len(self.columns[0]) if self.columns else 0, len(self.columns)
        merges = [
            Merge(top, left, min(bottom, height - 1), min(right, width - 1))
            for top, left, bottom, right in merges
            if 0 <= top <= bottom and top < height and 0 <= left <= right and left < width
        ]
        # Ranges do not overlap, so together they cannot be larger than the sheet.
        if sum((m.bottom - m.top + 1) * (m.right - m.left + 1) for m in merges) > 2 * height * width:
            raise InputError("its merged cells overlap, so it is damaged. Open it, and save it again.")
        filled, sources = self.filled(), defaultdict(list)
        for merge in merges:
            if merge.right == merge.left or filled[merge.top] > 1:
                for index in range(merge.left, merge.right + 1):
                    sources[index].append(merge)
        columns = list(self.columns)
        for index, ranges in sources.items():
            values = pa.array([self.columns[m.left][m.top].as_py() for m in ranges], pa.string())
            limits.check_unpacked(
                sum(
                    len(x) * (m.bottom - m.top + 1)
                    for x, m in zip(values.fill_null("").to_pylist(), ranges, strict=True)
                )
            )
            positions = np.arange(height)
            for k, merge in enumerate(ranges):
                positions[merge.top : merge.bottom + 1] = height + k
            columns[index] = pa.chunked_array([*columns[index].chunks, values]).take(positions)
        return replace(self, columns=columns, merges=merges)


def rows_of(column: pa.ChunkedArray, rows: Ints) -> pa.ChunkedArray:
    """The cells in these rows. Long runs of them are not copied."""
    breaks = np.flatnonzero(np.diff(rows) != 1) + 1
    if breaks.size > _MOST_RUNS:
        return column.take(rows)
    runs = (column.slice(run[0], run.size) for run in np.split(rows, breaks))
    return pa.chunked_array([chunk for run in runs for chunk in run.chunks], column.type)


def with_composed_accents(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """`composed` for a column of text. Arrow's own `utf8_normalize` does not compose."""
    if pc.all(pc.string_is_ascii(cells), min_count=0).as_py():
        return cells
    if not pc.any(pc.match_substring_regex(cells, _COMPOSABLE)).as_py():
        return cells
    texts = pc.unique(cells).drop_null()
    return pa.array(map(composed, texts.to_pylist()), pa.string()).take(pc.index_in(cells, texts))


def tidied(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Without spaces around the text, and null where nothing is left."""
    cells = pc.utf8_trim_whitespace(cells)
    empty = pc.equal(pc.binary_length(cells), 0)
    return pc.if_else(empty, None, cells) if pc.any(empty).as_py() else cells
