"""Warm starts for the shortest-path solver, in the two cases where it would otherwise be slow.

Ties. Categories and rounded costs give many rows several cheapest columns, and no larger eta separates them.
The entropic plan's prices (column potentials) miss the ties by a little, so they are moved onto them, and a
maximum flow shares the tied rows out.

Fractional loads. About one row a column must be split, and shortest paths move ever smaller pieces along ever
longer chains. But nearly optimal prices leave few rows undecided, each between few columns, and a linear
programme on those pairs alone places them at once.
"""

import numpy as np
from scipy import optimize, sparse
from scipy.sparse import csgraph

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core.transport.forbidden import maximum_flow

TIES_A_ROW = 12
"""About so many of a row's ties go into the flow. More would only slow it."""

_REACH = 4.0
"""A pair is a candidate within this over eta of its row's cheapest: its chance is 1 in 55 of that one's."""

_SHORTFALL_PRICE = 10 * _REACH
"""Loads may be missed at this price over eta, so that the programme always has a solution."""


def snapped_prices(cost: Floats, prices: Floats, slack: float) -> Floats:
    """Prices that turn the smallest reduced costs, of those within `slack`, into exact ties."""
    reduced_cost = cost - prices
    best = reduced_cost.argmin(axis=1)
    reduced_cost -= reduced_cost[np.arange(best.size), best, None]
    rows, columns = np.nonzero(reduced_cost < slack)
    gaps = np.full((prices.size, prices.size), np.inf)
    np.minimum.at(gaps, (best[rows], columns), reduced_cost[rows, columns])
    # SciPy takes a length of 0 for no edge.
    forest = csgraph.minimum_spanning_tree(np.where(gaps < np.inf, gaps + slack, 0))
    roots = np.unique(csgraph.connected_components(forest, directed=False)[1], return_index=True)[1]
    depth, parent, _ = csgraph.dijkstra(
        forest, directed=False, indices=roots, unweighted=True, return_predecessors=True, min_only=True
    )
    shift = np.zeros(prices.size)
    for k in np.argsort(depth, kind="stable")[roots.size :]:
        j = parent[k]
        shift[k] = shift[j] + (gaps[j, k] if gaps[j, k] <= gaps[k, j] else -gaps[k, j])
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
    sample[cheapest] = rng.random(np.count_nonzero(cheapest)) < TIES_A_ROW * len(plan) * plan[cheapest]
    return maximum_flow(sample, supply, demand)


def split_flow(
    cost: Floats, supply: Ints, demand: Ints, prices: Floats, *, eta: float, tie: float
) -> tuple[Floats, sparse.csr_array | None]:
    """Better prices than the entropic plan's at `eta`, and a flow on pairs that are cheapest at them."""
    reduced_cost = cost - prices
    reduced_cost -= reduced_cost.min(axis=1, keepdims=True)
    rows, columns = np.nonzero(reduced_cost < _REACH / eta)
    pairs, ones, unit = np.arange(rows.size), np.ones(rows.size), float(supply.mean())
    by_row = sparse.csr_array((ones, (rows, pairs)), shape=(supply.size, rows.size))
    by_column = sparse.csr_array((ones, (columns, pairs)), shape=(demand.size, rows.size))
    missed = sparse.eye_array(demand.size)
    result = optimize.linprog(
        np.concatenate([eta * reduced_cost[rows, columns], np.full(2 * demand.size, _SHORTFALL_PRICE)]),
        A_eq=sparse.block_array([[by_row, None, None], [by_column, missed, -missed]]),
        b_eq=np.concatenate([supply, demand]) / unit,
        method="highs-ds",
    )
    if not result.success:
        return prices, None
    prices = prices + result.eqlin.marginals[supply.size :] / eta
    amounts = np.round(unit * result.x[: rows.size]).clip(min=0).astype(np.int64)
    # What the programme got wrong, by its tolerance or for lack of a pair, is left to the paths.
    kept = cheapest_pairs(cost, prices, tie)[rows, columns] & (np.bincount(rows, amounts) <= supply)[rows]
    return prices, sparse.csr_array((amounts[kept], (rows[kept], columns[kept])), shape=cost.shape)
