"""Numbers sorted into bins, quickly enough for millions of rows."""

import numpy as np
from numpy.typing import NDArray

from matching_core._utils.arrays import Floats, Ints
from matching_core.learners.surface import CHUNK

Codes = NDArray[np.int16]

_SAMPLE = 2**18
"""Rows from which the bins of a long history are found."""

_GRID = 2**15
"""Steps of the table in which a value's bin is looked up, which is quicker than a search."""


def sample_rows(rows: int, seed: int) -> Ints | slice:
    """Enough of `rows` rows to place quantiles well within one of 256 bins."""
    if rows <= _SAMPLE:
        return slice(None)
    return np.sort(np.random.default_rng(seed).integers(rows, size=_SAMPLE))


def quantile_edges(values: np.ndarray, shares: Floats, most_distinct: int) -> Floats:
    """The least value of each bin but the first. Up to `most_distinct` values get a bin each."""
    ordered = np.sort(values[~np.isnan(values)]).astype(np.float64, copy=False)
    rises = np.flatnonzero(ordered[1:] > ordered[:-1]) + 1
    if rises.size >= most_distinct:
        # Moving each quantile on to the next rise gives a much repeated value a bin to itself.
        after = np.searchsorted(rises, shares * ordered.size)
        rises = rises[np.unique(np.minimum(after, rises.size - 1))]
    return ordered[rises]


class Binner:
    """`np.searchsorted(edges, values, side="right")`, with len(edges) + 1 for NaN.

    A binary search mispredicts a branch at every step. So values are looked up on a fine even grid,
    and only those in a step that holds an edge are searched for.
    """

    def __init__(self, edges: Floats) -> None:
        self._edges = np.append(edges, np.nan)
        self._low, high = (float(edges[0]), float(edges[-1])) if edges.size else (0.0, 0.0)
        self._scale = (_GRID - 4) / max(high - self._low, 1e-30)
        self._table: Codes | None = None

    def __call__(self, values: np.ndarray) -> Codes:
        if values.size < _GRID // 8:
            return self._search(values)
        if self._table is None:
            self._table = self._lookup_table()
        codes = np.empty(values.size, dtype=np.int16)
        for start in range(0, values.size, CHUNK):
            chunk = values[start : start + CHUNK]
            looked_up = self._table.take(self._grid_steps(chunk))
            unsure = np.flatnonzero(looked_up < 0)
            looked_up[unsure] = self._search(chunk[unsure])
            codes[start : start + CHUNK] = looked_up
        return codes

    def _search(self, values: np.ndarray) -> Codes:
        return np.searchsorted(self._edges, values, side="right").astype(np.int16)

    def _grid_steps(self, values: np.ndarray) -> Ints:
        """Never decreasing in the value, whatever the rounding. NaN alone lands in the last step."""
        steps = np.subtract(values, self._low, dtype=np.float64)
        steps *= self._scale
        steps += 1
        np.clip(steps, 0, _GRID - 1, out=steps)
        return np.fmin(steps, _GRID, out=steps).astype(np.int64)

    def _lookup_table(self) -> Codes:
        steps = self._grid_steps(self._edges)
        table = np.repeat(np.arange(steps.size, dtype=np.int16), np.diff(steps, prepend=-1))
        table[steps] = -1
        return table
