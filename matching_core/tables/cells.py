"""A file's cells as text, before anything is known about its header."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from matching_core._utils.arrays import Ints
from matching_core.tables import limits

_BATCH = 20_000


@dataclass(frozen=True, eq=False)
class CellGrid:
    """Entry k of each column lies in the file's row k + 1. Empty cells are null.

    `widths` has the number of cells in each row of a text file whose rows differ in that.
    """

    columns: list[pa.ChunkedArray]
    widths: Ints | None = None

    @classmethod
    def of(cls, rows: Iterable[Sequence[str]]) -> "CellGrid":
        rows, batches, widest = iter(rows), [], 0
        widths: list[int] = []
        while batch := list(islice(rows, _BATCH)):
            widths += map(len, batch)
            widest = max(widest, *widths[-len(batch) :])
            limits.check_shape(max(len(widths) - 1, 1), widest)
            columns = list(zip_longest(*batch)) or [(None,) * len(batch)]
            batches.append(
                pa.table({str(k): pa.array(cells, pa.string()) for k, cells in enumerate(columns)})
            )
        joined = pa.concat_tables(batches, promote_options="default").columns if batches else []
        return cls([tidied(column) for column in joined], np.array(widths))

    def row(self, index: int) -> list[str | None]:
        return [column[index].as_py() for column in self.columns]

    def filled(self) -> Ints:
        """How many cells of each row hold something."""
        counts = np.zeros(len(self.columns[0]) if self.columns else 0, dtype=np.int64)
        for column in self.columns:
            counts += column.is_valid().to_numpy() if column.null_count else 1
        return counts


def tidied(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Without spaces around the text, and null where nothing is left."""
    cells = pc.utf8_trim_whitespace(cells)
    empty = pc.equal(pc.binary_length(cells), 0)
    return pc.if_else(empty, None, cells) if pc.any(empty).as_py() else cells
