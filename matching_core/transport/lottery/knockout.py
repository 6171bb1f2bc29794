"""Thins a tall plan before it is drawn from, by a knockout between its columns.

Columns meet in pairs. A row that holds mass in both, a wedge, gives all of it to one: two wedges on the same
two columns make a square, and a fair move on that square settles one of them. The survivors meet each other
until few are left. Then the pairs meet in pairs, and so on. Each step works on a column or two, which fit the
processor's cache, where the search for squares in `draw` sorts the whole plan.

Units are whole numbers held as floats. That is exact, since no row holds more than 2^41.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from matching_core._utils.arrays import Floats, Ints, Mask, SparsePlan

FEW_WEDGES = 16
"""So few are not worth another round."""


class _Bracket(NamedTuple):
    """Columns `first` to `first + width`, in one of which each row holds its `units`, if any."""

    first: int
    width: int
    offsets: NDArray[np.int32]
    units: Floats


def knock_out(by_column: Floats, rng: np.random.Generator) -> SparsePlan:
    """From the transposed units to a few entries, in order, with the same sums and expected values."""
    spilled: list[tuple[Ints, NDArray, Floats]] = []
    zeros = np.zeros(by_column.shape[1], dtype=np.int32)

    def play(first: int, width: int) -> _Bracket:
        if width == 1:
            return _Bracket(first, 1, zeros, by_column[first])
        half = width // 2
        return _meet(play(first, half), play(first + half, width - half), spilled, rng)

    last = play(0, len(by_column))
    spilled.append((np.arange(zeros.size), last.offsets, last.units))
    rows, columns, units = map(np.concatenate, zip(*spilled, strict=True))
    order = np.flatnonzero(units)
    order = order[np.argsort(rows[order] * len(by_column) + columns[order])]
    return rows[order], columns[order].astype(np.int64), units[order].astype(np.int64)


def _meet(
    left: _Bracket, right: _Bracket, spilled: list[tuple[Ints, NDArray, Floats]], rng: np.random.Generator
) -> _Bracket:
    """Join two brackets. An unsettled wedge stays on the left, and its right part is `spilled`."""
    units, goes_right = left.units + right.units, left.units == 0
    rows = np.flatnonzero(~goes_right & (right.units > 0))
    keys = None
    if left.width * right.width > 1:
        keys = (left.offsets * right.width + right.offsets)[rows]
        order = np.argsort(keys.astype(np.min_scalar_type(left.width * right.width - 1)), kind="stable")
        rows, keys = rows[order], keys[order]
    rows, kept = _settle(rows, keys, left.units[rows], units[rows], goes_right, rng)
    spilled.append((rows, right.first + right.offsets[rows], units[rows] - kept))
    units[rows], goes_right[rows] = kept, False
    offsets = left.offsets + goes_right * (right.offsets + left.width - left.offsets)
    return _Bracket(left.first, left.width + right.width, offsets, units)


def _settle(
    rows: Ints,
    keys: NDArray | None,
    on_left: Floats,
    total: Floats,
    goes_right: Mask,
    rng: np.random.Generator,
) -> tuple[Ints, Floats]:
    """Neighbours with equal keys play until few are left. Returns those, and what each holds on the left."""
    plentiful = True
    while plentiful and rows.size > FEW_WEDGES:
        tops, bottoms = slice(0, rows.size - 1, 2), slice(1, None, 2)
        top, bottom = on_left[tops], on_left[bottoms]
        fall = np.minimum(top, total[bottoms] - bottom)
        span = fall + np.minimum(total[tops] - top, bottom)
        move = span * (rng.random(span.size) * span < fall) - fall
        if keys is not None:
            move *= keys[tops] == keys[bottoms]
        top += move
        bottom -= move
        goes_right[rows] = emptied = on_left == 0
        live = np.flatnonzero(~emptied & (on_left < total))
        plentiful = live.size < 0.9 * rows.size
        rows, on_left, total = rows[live], on_left[live], total[live]
        keys = None if keys is None else keys[live]
    return rows, on_left
