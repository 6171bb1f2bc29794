"""A start for the exact solver where many rows have several cheapest columns.

Categories and rounded costs give such ties, and no sharpening of an entropic plan settles them. That plan's
prices miss the ties by a little, so they are moved onto them, and a maximum flow shares the tied rows out.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core.transport.forbidden import fullest_plan

OPTIONS = 12
"""About so many of a row's ties go into the flow. More would only slow it."""


def snapped_prices(cost: Floats, prices: Floats, slack: float) -> Floats:
    """Prices at which the closest calls between columns, of those within `slack`, are exact ties."""
    extra = cost - prices
    best = extra.argmin(axis=1)
    extra -= extra[np.arange(best.size), best, None]
    rows, columns = np.nonzero(extra < slack)
    calls = np.full((prices.size, prices.size), np.inf)
    np.minimum.at(calls, (best[rows], columns), extra[rows, columns])
    # SciPy takes a length of 0 for no edge.
    forest = csgraph.minimum_spanning_tree(np.where(calls < np.inf, calls + slack, 0))
    roots = np.unique(csgraph.connected_components(forest, directed=False)[1], return_index=True)[1]
    depth, parent, _ = csgraph.dijkstra(
        forest, directed=False, indices=roots, unweighted=True, return_predecessors=True, min_only=True
    )
    shift = np.zeros(prices.size)
    for k in np.argsort(depth, kind="stable")[roots.size :]:
        j = parent[k]
        shift[k] = shift[j] + (calls[j, k] if calls[j, k] <= calls[k, j] else -calls[k, j])
    return prices + shift


def cheapest_pairs(cost: Floats, prices: Floats, tie: float) -> Mask:
    """Each row's cheapest columns at the prices, up to `tie` and the prices' own rounding."""
    net = cost - prices
    return net <= net.min(axis=1, keepdims=True) + tie + 1e-13 * np.ptp(prices)


def tied_flow(
    cheapest: Mask, plan: Floats, supply: Ints, demand: Ints, rng: np.random.Generator
) -> sparse.csr_array:
    """As much as can be sent along a sample of the cheapest pairs, drawn by their mass in `plan`."""
    sample = cheapest.copy()
    sample[cheapest] = rng.random(np.count_nonzero(cheapest)) < OPTIONS * len(plan) * plan[cheapest]
    return fullest_plan(sample, supply, demand)
