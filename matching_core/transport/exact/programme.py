"""The exact plan as a linear programme, solved on a growing set of pairs."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse

from matching_core._utils.arrays import Floats, Ints, Mask

OVERSAMPLING = 8
"""The programme starts from about this many times the pairs that a plan needs."""

LP_TOL = 1e-9
"""A pair that would save less than this, in typical differences of cost, is not worth adding."""


@dataclass(frozen=True)
class Flow:
    """What each pair in the last programme carries."""

    rows: Ints
    columns: Ints
    amounts: Floats


def likely_pairs(plan: Floats, cost: Floats, supply: Ints, demand: Ints, rng: np.random.Generator) -> Mask:
    """A few pairs for each row and column, sampled from a sharp entropic plan."""
    chance = plan * supply.sum() / np.minimum.outer(supply, demand)
    return (chance * OVERSAMPLING > rng.random(cost.shape)) & (cost < np.inf)


def cheapest_flow(
    cost: Floats, supply: Ints, demand: Ints, chosen: Mask, excess: Floats | None = None
) -> Flow:
    """Column generation: solve on the `chosen` pairs, add those that would lower the cost, repeat.

    Costs are 0 or more, and a typical difference between them is 1. With `excess`, no row's total of it may
    be above 0.
    """
    # Unmet supply or demand keeps every programme feasible, at a price that no optimum would pay.
    shortfall_price = 1 + min(cost.shape) * cost.max(initial=0, where=cost < np.inf)
    n, m = cost.shape
    # A cap can make a place worth more than any chain of costs, so there the price may have to rise.
    rises = 0 if excess is None else 3
    while True:
        rows, columns = np.nonzero(chosen)
        pairs = np.tile(np.arange(rows.size), 2)
        sums = sparse.csc_array(
            (np.ones(pairs.size), (np.concatenate([rows, n + columns]), pairs)), shape=(n + m, rows.size)
        )
        options, caps = {"dual_feasibility_tolerance": LP_TOL / 10}, {}
        if excess is not None:
            totals = (excess[rows, columns], (rows, np.arange(rows.size)))
            caps = {"A_ub": sparse.csc_array(totals, shape=(n, rows.size + n + m)), "b_ub": np.zeros(n)}
            options |= {"primal_feasibility_tolerance": LP_TOL / 10, "presolve": False}
        result = optimize.linprog(
            np.concatenate([cost[rows, columns], np.full(n + m, shortfall_price)]),
            A_eq=sparse.hstack([sums, sparse.eye_array(n + m)]),
            b_eq=np.concatenate([supply, demand]),
            method="highs-ds",
            options=options,
            **caps,
        )
        if not result.success:
            raise RuntimeError(f"The exact solver failed: {result.message} A finite eta avoids it.")
        prices = result.eqlin.marginals
        saving = prices[:n, None] + prices[None, n:] - cost
        if excess is not None:
            saving += result.ineqlin.marginals[:, None] * excess
        saving[chosen] = 0
        if saving.max() <= LP_TOL:
            if not rises or result.x[rows.size :].sum() <= LP_TOL:
                return Flow(rows, columns, result.x[: rows.size])
            shortfall_price, rises = 1e3 * shortfall_price, rises - 1
        for best in ((np.arange(n), saving.argmax(axis=1)), (saving.argmax(axis=0), np.arange(m))):
            chosen[best] |= saving[best] > LP_TOL
