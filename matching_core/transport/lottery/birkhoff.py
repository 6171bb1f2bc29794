"""Birkhoff's decomposition: a plan written out as a lottery over whole assignments."""

import numpy as np
from scipy import optimize

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.limits import MAX_BIRKHOFF_PAIRS
from matching_core.errors import InputError

NEGLIGIBLE = 1e-13
"""A chance below this is what rounding leaves of one that has been used up."""


def decompose(chances: Floats, capacity: Ints) -> tuple[Floats, Ints]:
    """Weights, largest first, and for each an assignment: every row's column, or -1.

    Take an assignment among the pairs with the most chance left, give it the least chance among
    its pairs, and subtract. Each step empties a pair, so there is at most one term for each.
    """
    left, owner = _one_to_one(chances, capacity)
    everyone = np.arange(len(left))
    weights, assignments = [], []
    threshold = left.max() / 2
    while threshold > NEGLIGIBLE:
        places = _perfect_matching(left >= threshold)
        if places is None:
            threshold /= 2
            continue
        weights.append(left[everyone, places].min())
        left[everyone, places] -= weights[-1]
        assignments.append(owner[places[: len(chances)]])
    # Places of one column, like the dummies, are alike: terms that differ only in those are one.
    distinct, term = np.unique(assignments, axis=0, return_inverse=True)
    totals = np.bincount(term.ravel(), weights)
    order = np.argsort(-totals, kind="stable")
    return totals[order] / totals.sum(), distinct[order]


def _perfect_matching(allowed: Mask) -> Ints | None:
    """Each row's column, or None if the allowed pairs cannot serve every row.

    SciPy's `maximum_bipartite_matching` is no use here: on a banded graph it can take exponential time.
    """
    try:
        return optimize.linear_sum_assignment(np.where(allowed, 0.0, np.inf))[1]
    except ValueError:
        return None


def _one_to_one(chances: Floats, capacity: Ints) -> tuple[Floats, Ints]:
    """A square matrix with a column for each place, padded with dummies, and each place's owner."""
    n, places = len(chances), int(capacity.sum())
    size = max(n, places)
    pairs = int(np.count_nonzero(chances, axis=0) @ capacity) + abs(n - places) * size
    if pairs > MAX_BIRKHOFF_PAIRS:
        raise InputError(
            f"This plan gives a chance to {pairs:,} pairs, past the limit of {MAX_BIRKHOFF_PAIRS:,} for a "
            "whole decomposition. Use draw(), which has the same chances and no such limit."
        )
    owner = np.repeat(np.arange(capacity.size), capacity)
    square = np.zeros((size, size))
    square[:n, :places] = chances[:, owner] / capacity[owner]
    if n > places:
        square[:, places:] = np.maximum(1 - square.sum(axis=1, keepdims=True), 0) / (n - places)
    elif places > n:
        square[n:] = np.maximum(1 - square.sum(axis=0), 0) / (places - n)
    return square, np.pad(owner, (0, size - places), constant_values=-1)
