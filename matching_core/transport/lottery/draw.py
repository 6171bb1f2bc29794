"""Draws an assignment with a plan's chances by dependent rounding, without listing its Birkhoff terms.

Chances are counted in whole units, `ONE` to a match. Mass is then moved around cycles of pairs, up
and down in turn, so that no row or column sum changes, and with odds that make every move zero on
average. When each pair holds 0 or `ONE`, what is left is an assignment, and the chance that it
holds a pair is what that pair started with.

Short cycles, which can be found all at once, empty most of a dense plan. The rest is cleared one
binary digit at a time (Doerr, Friedrich, Klein and Osbild, arXiv cs/0604068).
Entries are kept sorted by row and then by column.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from matching_core._utils.arrays import Floats, Ints, SparsePlan
from matching_core.errors import InputError
from matching_core.transport.entropic.kernel import row_strips
from matching_core.transport.lottery.knockout import knock_out

BITS = 40
ONE = 1 << BITS
"""A unit is 1e-12 of a match, far below a plan's error, and a million matches still fit in 64 bits."""


TALL_ROWS = 2_000
"""From this many rows, if they are twice the columns, a knockout is the quicker way to start."""


def draw_assignment(
    chances: Floats, capacity: Ints, matches: int, rng: np.random.Generator, *, shortcuts: bool = True
) -> Ints:
    """Each row's column, or -1. A column's load is its expected load, rounded up or down.

    With `shortcuts`, a tall plan starts with a knockout. That is as fair, but uses the seed differently.
    """
    n, m = chances.shape
    tall = shortcuts and n >= max(TALL_ROWS, 2 * m)
    by_column = _in_units(chances, capacity, row_strips(chances) if tall else [slice(n)])
    # The plan's own marginal error ends up as slack, which now and then takes a match: draw again.
    for _ in range(100):
        start = knock_out(by_column, rng) if tall else _entries(by_column.T)
        rows, columns, _ = _clear_bits(_thin(start, m + 1, rng), rng)
        real = (rows < n) & (columns < m)
        if np.count_nonzero(real) == matches:
            assignment = np.full(n, -1)
            assignment[rows[real]] = columns[real]
            return assignment
    raise InputError("The plan's chances do not add up to whole matches. Solve again with a smaller tol.")


def _in_units(chances: Floats, capacity: Ints, parts: list[slice]) -> Floats:
    """Whole units, transposed, with a slack row and column that bring every sum to whole matches."""
    n, m = chances.shape
    loads = chances.sum(axis=0)
    places = np.minimum(np.ceil(loads - 1e-7), capacity)
    within = np.minimum(1, places / np.maximum(loads, 1e-300))
    by_column, sums = np.empty((m + 1, n + 1)), np.zeros(m + 1, dtype=np.int64)
    for part in parts:
        scaled = chances[part] * within
        scaled *= (ONE - 1) / np.maximum(scaled.sum(axis=1, keepdims=True), 1)
        units = scaled.astype(np.int64)
        slack = -units.sum(axis=1) % ONE
        by_column[:m, :n][:, part], by_column[m, :n][part] = units.T, slack
        sums += np.append(units.sum(axis=0), slack.sum())
    by_column[:, n] = -sums % ONE
    return by_column


def _entries(units: Floats) -> SparsePlan:
    rows, columns = np.nonzero(units)
    return rows, columns, units[rows, columns].astype(np.int64)


def _thin(entries: SparsePlan, width: int, rng: np.random.Generator) -> SparsePlan:
    """Empty pairs by moves on cycles of four, for as long as those are plentiful."""
    rows, columns, units = entries[0], entries[1], entries[2].copy()
    while units.size > 16 * width:
        # A wedge is two neighbouring entries of a row. Two wedges on the same columns make a cycle.
        wedges = 2 * np.flatnonzero(rows[:-1:2] == rows[1::2])
        keys = columns[wedges] * width + columns[wedges + 1]
        order = np.argsort(keys, kind="stable")
        wedges, keys = wedges[order], keys[order]
        while (twins := 2 * np.flatnonzero(keys[:-1:2] == keys[1::2])).size > wedges.size / 10:
            _move_on_squares(units, wedges[twins], wedges[twins + 1], rng)
            whole = (units[wedges] > 0) & (units[wedges + 1] > 0)
            wedges, keys = wedges[whole], keys[whole]
        held = np.flatnonzero(units)
        plentiful = held.size < 0.9 * units.size
        rows, columns, units = rows[held], columns[held], units[held]
        if not plentiful:
            break
    return rows, columns, units


def _move_on_squares(units: Ints, top: Ints, bottom: Ints, rng: np.random.Generator) -> None:
    """Shift mass between each square's two diagonals, one way or the other, until a corner is empty."""
    rise = np.minimum(units[top + 1], units[bottom])
    fall = np.minimum(units[top], units[bottom + 1])
    move = np.where(rng.random(top.size) * (rise + fall) < fall, rise, -fall)
    units[top] += move
    units[bottom + 1] += move
    units[top + 1] -= move
    units[bottom] -= move


def _clear_bits(entries: SparsePlan, rng: np.random.Generator) -> SparsePlan:
    """Round every entry to whole matches, from the lowest binary digit up."""
    rows, columns, units = entries
    by_column = np.argsort(columns, kind="stable")
    for bit in range(BITS):
        # Sums are multiples of ONE, so each row and each column has an even number of odd entries.
        is_odd = (units >> bit & 1).astype(bool)
        odd = np.flatnonzero(is_odd)
        if odd.size:
            place = np.cumsum(is_odd) - 1
            units[odd] += _alternating_signs(place[by_column[is_odd[by_column]]], rng) << bit
    held = units > 0
    return rows[held], columns[held], units[held]


def _alternating_signs(by_column: Ints, rng: np.random.Generator) -> Ints:
    """Fair signs for entries 0, 1, 2, ... that cancel within every row and every column.

    Entries 2k and 2k + 1 are partners in a row, and so in a column are those that `by_column`
    lists side by side. Going to the row partner and on to its column partner visits every other
    entry of a cycle. Each such half draws a number, and of two halves the higher one goes up.
    """
    count = by_column.size
    row_partner = np.arange(count) ^ 1
    column_partner = np.empty(count, dtype=np.int32)
    column_partner[by_column] = by_column[row_partner]
    hops = sparse.csr_array(
        (np.ones(count), column_partner[row_partner], np.arange(count + 1, dtype=np.int32)),
        shape=(count, count),
    )
    halves, half = csgraph.connected_components(hops, connection="strong")
    number = rng.permutation(halves)[half]
    return np.where(number > number[row_partner], 1, -1)
