"""A start for the exact solver where loads are fractions, so that about one row a column must be split.

Shortest paths then move ever smaller pieces along ever longer chains. But nearly right prices leave few
rows in doubt, each between few columns, and a linear programme on those pairs alone settles them at once.
"""

import numpy as np
from scipy import optimize, sparse

from matching_core._utils.arrays import Floats, Ints
from matching_core.transport.exact.ties import cheapest_pairs

_REACH = 4.0
"""A pair is in doubt within this over eta of its row's cheapest: its chance is 1 in 55 of that one's."""

_SHORTFALL_PRICE = 10 * _REACH
"""Loads may be missed at this price over eta, so that the programme always has a solution."""


def split_flow(
    cost: Floats, supply: Ints, demand: Ints, prices: Floats, *, eta: float, tie: float
) -> tuple[Floats, sparse.csr_array | None]:
    """Better prices than the entropic plan's at `eta`, and a flow on pairs that are cheapest at them."""
    extra = cost - prices
    extra -= extra.min(axis=1, keepdims=True)
    rows, columns = np.nonzero(extra < _REACH / eta)
    pairs, ones, unit = np.arange(rows.size), np.ones(rows.size), float(supply.mean())
    by_row = sparse.csr_array((ones, (rows, pairs)), shape=(supply.size, rows.size))
    by_column = sparse.csr_array((ones, (columns, pairs)), shape=(demand.size, rows.size))
    missed = sparse.eye_array(demand.size)
    result = optimize.linprog(
        np.concatenate([eta * extra[rows, columns], np.full(2 * demand.size, _SHORTFALL_PRICE)]),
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
