"""Long histories made short for XGBoost, without changing the trees that it grows.

XGBoost sees a feature only through its bin, and under squared loss it sees the rows that share every
bin only through their number and their mean. So those rows can be one weighted row.
"""

import math
from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core.learners.bins import Binner, quantile_edges, sample_rows
from matching_core.learners.columns import Columns
from matching_core.learners.history import History
from matching_core.learners.surface import CHUNK

BINS = 256
"""XGBoost's default `max_bin`."""

MIN_ROWS = 200_000
"""Shorter histories are never merged."""

_ROWS_A_CELL = 3
"""Merging pays only if a cell holds at least this many rows on average."""


@dataclass(frozen=True, eq=False)
class Cells:
    """The bins of every column. A category has no edges: each label is a bin."""

    columns: Columns
    edges: tuple[Floats | None, ...]

    @classmethod
    def of(cls, history: History, columns: Columns, seed: int) -> "Cells | None":
        """Quantile bins for `history`, or None if too few rows would share a cell for merging to pay."""
        if len(history) < MIN_ROWS or len(columns.levels) > 32:
            return None
        rows = sample_rows(len(history), seed)
        sample = columns.matrix(history.people[rows], history.providers[rows])
        shares = np.arange(1, BINS) / BINS
        edges: list[Floats | None] = []
        occupied = 1
        for j, levels in enumerate(columns.levels):
            cuts = quantile_edges(sample[:, j], shares, BINS) if levels is None else None
            edges.append(cuts)
            if j < len(columns.features):
                occupied *= max(levels or 1, 1 if cuts is None else cuts.size + 1)
            if occupied * _ROWS_A_CELL > len(history):
                return None
        cells = cls(columns, tuple(edges))
        return cells if math.prod(cells.sizes) <= 2**32 else None

    @property
    def sizes(self) -> list[int]:
        """Each column's number of bins. The last is for missing values."""
        return [
            (levels or 0) + 1 if edges is None else edges.size + 2
            for edges, levels in zip(self.edges, self.columns.levels, strict=True)
        ]

    def matrix(self, people: Floats, providers: Floats) -> np.ndarray:
        """`Columns.matrix`, with each number replaced by its bin."""
        matrix = self.columns.matrix(people, providers)
        for column, edges in zip(matrix.T, self.edges, strict=True):
            if edges is not None:
                column[:] = np.where(np.isnan(column), np.nan, Binner(edges)(column))
        return matrix

    def merge(self, people: Floats, providers: Floats, target: Floats) -> tuple[np.ndarray, Floats, Floats]:
        """A row of bins for each occupied cell, the mean of `target` in it, and its number of rows."""
        # With the cell in the high half of an integer and the target in the low half, a plain sort
        # groups the targets. It is several times as fast as an argsort.
        packed = np.empty(target.size, dtype="<u8")
        targets, keys = packed.view("<f4")[::2], packed.view("<u4")[1::2]
        binners = [None if edges is None else Binner(edges) for edges in self.edges]
        sizes = self.sizes
        for start in range(0, target.size, CHUNK):
            chunk = slice(start, start + CHUNK)
            matrix = self.columns.matrix(people[chunk], providers[chunk])
            key = np.zeros(len(matrix), dtype=np.uint32)
            for column, binner, size in zip(matrix.T, binners, sizes, strict=True):
                key *= size
                key += (binner(column) if binner else np.nan_to_num(column, nan=size - 1)).astype(np.uint32)
            keys[chunk], targets[chunk] = key, target[chunk]
        packed.sort()
        starts = np.append(0, np.flatnonzero(keys[1:] != keys[:-1]) + 1)
        counts = np.diff(starts, append=target.size).astype(np.float64)
        bins = np.column_stack(np.unravel_index(keys[starts], sizes)).astype(np.float32)
        bins[bins == np.array(sizes) - 1] = np.nan
        return bins, np.add.reduceat(targets, starts, dtype=np.float64) / counts, counts
