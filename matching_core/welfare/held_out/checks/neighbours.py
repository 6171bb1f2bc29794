"""Do people who are nearly alike share a provider more often than chance?

They do when the same person comes back with slightly changed features, and under rules too fine to show
in any one feature. Each unit is linked to the nearest other one in its cell, and the links whose ends
share a provider are counted.
"""

import numpy as np
from scipy import spatial, special

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import crossed
from matching_core.learners import History
from matching_core.learners.regressors import Design
from matching_core.welfare.held_out.checks.units import Units
from matching_core.welfare.held_out.labels import Labels

_MOST_UNITS, _MOST_LINKS = 30_000, 3_000
_MOST_DIMENSIONS = 10
_APART = 1e4
"""Cells lie this far from each other, in standard deviations."""

_FURTHER = 9
_LEAST_CORRELATION, _STANDARD_ERRORS = 0.06, 3.5


def neighbour_p_value(units: Units, history: History, rng: np.random.Generator) -> float | None:
    """None if no two units could have shared a provider, or had to."""
    chosen = rng.permutation(units.cells.size)[:_MOST_UNITS]
    cells, providers = crossed(units.cells[chosen]), units.providers[chosen]
    sizes, pairs = np.bincount(cells), crossed(cells, providers)
    others = np.bincount(pairs)[pairs] - 1
    # In each cell, the chances that two units share a provider, and that three do.
    two = np.bincount(cells, others) / np.maximum(sizes * (sizes - 1), 1)
    three = np.bincount(cells, others * (others - 1)) / np.maximum(sizes * (sizes - 1) * (sizes - 2), 1)
    starts = np.flatnonzero((two * (1 - two))[cells] > 0)[:_MOST_LINKS]
    if not starts.size:
        return None
    points = _points(history, units.first_rows[chosen], cells, rng)
    ends = spatial.KDTree(points).query(points[starts], k=[2])[1][:, 0]
    links = np.unique(np.sort([starts, ends], axis=0), axis=1)
    chances, degrees = two[cells[links[0]]], np.bincount(links.ravel(), minlength=cells.size)
    mean = float(chances.sum())
    variance = float(chances @ (1 - chances) + degrees * (degrees - 1) @ np.maximum(three - two**2, 0)[cells])
    observed = np.count_nonzero(providers[links[0]] == providers[links[1]])
    return float(special.chdtrc(2 * mean**2 / variance, 2 * mean * max(observed - 0.5, 0) / variance))


def have_correlated_errors(
    history: History, labels: Labels, rows: Ints, residuals: Floats, rng: np.random.Generator
) -> bool:
    """Whether a provider's most alike people have alike residuals, as one person's rows have.

    A pattern that the model has missed would show in those who are a little less alike too.
    """
    providers = labels.provider_codes[rows]
    chosen = rng.permutation(np.flatnonzero(np.bincount(providers)[providers] > _FURTHER))
    chosen = chosen[np.argsort(providers[chosen], kind="stable")][:_MOST_UNITS]
    if chosen.size <= _FURTHER:
        return False
    points = _points(history, rows[chosen], providers[chosen], rng)
    starts = rng.permutation(chosen.size)[: 2 * _MOST_LINKS]
    near, far = spatial.KDTree(points).query(points[starts], k=[2, _FURTHER])[1].T
    errors = residuals[chosen] / (residuals[chosen].std() or 1)
    products = errors[starts] * (errors[near] - errors[far])
    if labels.clusters is not None:
        products = products[labels.clusters[rows[chosen[starts]]] != labels.clusters[rows[chosen[near]]]]
    if products.size < 2:
        return False
    # Most nearest neighbours are each other's, and so are counted twice.
    error = products.std() * np.sqrt(1.5 / products.size)
    return bool(products.mean() > max(_LEAST_CORRELATION, _STANDARD_ERRORS * error))


def _points(history: History, rows: Ints, parts: Ints, rng: np.random.Generator) -> Floats:
    """These rows' people in a space in which different `parts` lie far apart."""
    people = history.people[rows]
    points = Design.of(history.person_side, people).matrix(people)[:, 1:]
    if points.shape[1] > _MOST_DIMENSIONS:
        points = points @ rng.standard_normal((points.shape[1], _MOST_DIMENSIONS)) / _MOST_DIMENSIONS**0.5
    # The last coordinate breaks ties at random, where the file's order would follow the provider.
    return np.column_stack([points, _APART * parts, 1e-4 * rng.random(rows.size)])
