"""Levels of the outcome that belong to a group or a period, and not to any match.

Where groups differ in level, and in their people and providers too, a learner that is not told of
them sees an interaction. So the levels are taken out before it is fitted.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import centred_within
from matching_core.learners.features import Side
from matching_core.learners.history import History
from matching_core.learners.regressors import Design
from matching_core.learners.surface import CHUNK, mean_square, standardised

_SIGNIFICANCE = 0.01
"""Levels that are no clearer than this are left in, so that a yes-or-no outcome stays one."""


def net_of_features(costs: Floats, cells: Ints, sides: Sequence[tuple[Side, Floats]]) -> Floats:
    """`costs` less the linear effects of these sides' features, as measured within cells."""
    rows = slice(None, None, -(-costs.size // CHUNK))
    designs = [(Design.of(side, values[rows]), values) for side, values in sides]

    def matrix(some: slice) -> Floats:
        return np.hstack([design.matrix(values[some])[:, 1:] for design, values in designs])

    within = centred_within(cells[rows], matrix(rows))
    ridge = np.eye(within.shape[1])
    slopes = np.linalg.solve(within.T @ within + ridge, within.T @ costs[rows])
    chunks = (slice(start, start + CHUNK) for start in range(0, costs.size, CHUNK))
    effects = np.concatenate([matrix(chunk) @ slopes for chunk in chunks])
    return costs - (effects - effects.mean())


def cell_levels(history: History) -> Floats | None:
    """Each cell's level, shrunk towards zero as far as it is noise. None if no cell stands out."""
    if history.cells is None:
        return None
    plain, cells, sizes = history.without_id(), history.cells, np.bincount(history.cells)
    count = int(np.count_nonzero(sizes))
    if not 1 < count < cells.size:
        return None
    costs, _, spread = standardised(history.costs)
    sides = (plain.person_side, plain.people), (plain.provider_side, plain.providers)
    residuals = net_of_features(costs, cells, sides)
    means = np.bincount(cells, residuals) / np.maximum(sizes, 1)
    noise = mean_square(residuals - means[cells]) * cells.size / (cells.size - count)
    between = float(sizes @ means**2)
    if special.fdtrc(count - 1, cells.size - count, between / (count - 1) / (noise + 1e-12)) > _SIGNIFICANCE:
        return None
    variance = (between - (count - 1) * noise) / (cells.size - sizes @ sizes / cells.size)
    return spread * means * sizes * variance / (sizes * variance + noise + 1e-12)
