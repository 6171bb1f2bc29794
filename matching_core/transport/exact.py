"""The exact plan: the one of least cost, with ties broken at random."""

import numpy as np
from scipy import optimize, sparse

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core.transport.entropic import EntropicSolver
from matching_core.transport.problem import Problem

OVERSAMPLING = 8
"""The linear programme starts from about this many times the pairs that a plan needs."""

LP_TOL = 1e-9

HEAD_START_SIZE = 300
"""From this size on, rough potentials save the assignment solver more than they take to find."""


def exact_plan(problem: Problem, rng: np.random.Generator) -> Floats:
    """The balanced plan of least cost.

    Solvers break ties by position, and rosters are sorted, so a constant cost would give the
    diagonal and look like a fine policy. Shuffling both sides breaks exact ties at random, and a
    jitter in the last digits breaks those that only rounding had settled.
    """
    n, m = problem.cost.shape
    shuffle = rows, columns = rng.permutation(n), rng.permutation(m)
    cost = problem.cost[np.ix_(*shuffle)]
    cost *= rng.uniform(1 - 4e-15, 1 + 4e-15, (n, m))
    rounding = 0.0
    for axis in (1, 0):
        least = cost.min(axis=axis, keepdims=True)
        cost -= least
        rounding += 1e-12 * np.abs(least).max()
    if n == m == problem.supply.sum():
        if n >= HEAD_START_SIZE:
            _subtract_rough_potentials(cost)
        (used_rows, used_columns), amounts = optimize.linear_sum_assignment(cost), np.ones(n)
    else:
        # The programme's tolerances are absolute, so make a typical real difference in cost 1.
        differences = cost[(cost > rounding) & (cost < np.inf)]
        cost /= np.median(differences) if differences.size else rounding * 1e12 or 1
        used_rows, used_columns, amounts = _transport(
            cost, problem.supply[rows], problem.demand[columns], rng
        )
    plan = np.zeros((n, m))
    plan[rows[used_rows], columns[used_columns]] = amounts / problem.supply.sum()
    return plan


def _subtract_rough_potentials(cost: Floats) -> None:
    """Row and column constants change no plan, and nearly right ones leave short augmenting paths."""
    # The cap keeps penalties from making the potentials so large that ordinary costs lose digits.
    cap = 20 * float(np.quantile(cost[:: len(cost) // 100], 0.5, method="lower"))
    if 0 < cap < np.inf:
        capped, ones = np.minimum(cost, cap), np.ones(len(cost))
        rough = EntropicSolver(capped, ones, ones).solve(2 * len(cost) / capped.max(), tol=1e-2, max_iter=60)
        cost -= rough.g
        cost -= rough.f[:, None]


def _transport(
    cost: Floats, supply: Ints, demand: Ints, rng: np.random.Generator
) -> tuple[Ints, Ints, Floats]:
    """Column generation: solve on a few likely pairs, add those that would lower the cost, repeat."""
    chosen = _likely_pairs(cost, supply, demand, rng)
    # Unmet supply or demand keeps every programme feasible, at a price that no optimum would pay.
    shortfall_price = 1 + min(cost.shape) * cost.max(initial=0, where=cost < np.inf)
    n, m = cost.shape
    while True:
        rows, columns = np.nonzero(chosen)
        pairs = np.tile(np.arange(rows.size), 2)
        sums = sparse.csc_array(
            (np.ones(pairs.size), (np.concatenate([rows, n + columns]), pairs)), shape=(n + m, rows.size)
        )
        result = optimize.linprog(
            np.concatenate([cost[rows, columns], np.full(n + m, shortfall_price)]),
            A_eq=sparse.hstack([sums, sparse.eye_array(n + m)]),
            b_eq=np.concatenate([supply, demand]),
            method="highs-ds",
            options={"dual_feasibility_tolerance": LP_TOL / 10},
        )
        if not result.success:
            raise RuntimeError(f"The exact solver failed: {result.message} A finite eta avoids it.")
        prices = result.eqlin.marginals
        saving = prices[:n, None] + prices[None, n:] - cost
        saving[chosen] = 0
        if saving.max() <= LP_TOL:
            return rows, columns, result.x[: rows.size].round()
        for best in ((np.arange(n), saving.argmax(axis=1)), (saving.argmax(axis=0), np.arange(m))):
            chosen[best] |= saving[best] > LP_TOL


def _likely_pairs(cost: Floats, supply: Ints, demand: Ints, rng: np.random.Generator) -> Mask:
    """A few pairs for each row and column, sampled from a sharp entropic plan."""
    plan = EntropicSolver(cost, supply, demand).solve(eta=1000.0, tol=1e-3, max_iter=1000).matrix
    chance = plan * supply.sum() / np.minimum.outer(supply, demand)
    return (chance * OVERSAMPLING > rng.random(cost.shape)) & (cost < np.inf)
