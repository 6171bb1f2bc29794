"""The exact plan: the one of least cost, with ties broken at random."""

import numpy as np
from scipy import optimize

from matching_core._utils.arrays import Floats, Ints, SparsePlan
from matching_core.transport.cap.constraint import Cap
from matching_core.transport.cap.interior import Programme
from matching_core.transport.entropic.stages import EntropicSolver
from matching_core.transport.exact.duplicates import distinct_rows, shared_out, totals
from matching_core.transport.exact.paths import shortest_path_flow
from matching_core.transport.exact.programme import cheapest_flow, likely_pairs
from matching_core.transport.exact.warm_start import cheapest_pairs, snapped_prices, split_flow, tied_flow
from matching_core.transport.problem import Problem

FEW_PAIRS = 10_000
"""Up to here, a plan with capacities is solved as a linear programme."""

PRICE_SHARPNESS, UNDECIDED_ROWS = tuple(2e3 * 16**step for step in range(10)), 5
"""Eta, in typical differences of cost, rises through these until so few rows a column are undecided.
Tuned on the benchmark's rosters of 10,000 by 300. Late steps serve where most costs are penalties."""

PRICE_TOL = 3e-3
"""Prices that miss the loads by this share are near enough for shortest paths."""

SPLIT_ROWS_OFF, SPLIT_UNDECIDED_ROWS = 0.3, 10
"""Where loads are fractions, a programme places those rows. It can take twice as many, but needs prices
that miss the loads by less than a row in all. Those are quick to find only if each stage has had them."""

NEAR_TIE = 8
"""Columns whose costs at the prices differ by less than this over eta may be tied."""

WARM_START_SIZE = 300
"""From this size on, rough potentials save the assignment solver more than they take to find."""


def exact_plan(problem: Problem, rng: np.random.Generator, *, shortcuts: bool = True) -> Floats:
    """The balanced plan of least cost. With `shortcuts`, a large one is not solved as a programme."""
    (n, m), margins = problem.cost.shape, (problem.supply, problem.demand)
    if n == m == problem.supply.sum():
        rows, columns, amounts = _one_to_one(problem.cost, rng)
    elif shortcuts and n * m > FEW_PAIRS:
        rows, columns, amounts = _by_distinct_rows(problem.cost, *margins, rng)
    else:
        rows, columns, amounts = _by_programme(problem.cost, *margins, rng)
    plan = np.zeros((n, m))
    np.add.at(plan, (rows, columns), amounts / problem.supply.sum())
    return plan


def _one_to_one(cost: Floats, rng: np.random.Generator) -> SparsePlan:
    rows, columns, cost, _ = _shuffled(cost, rng)
    if len(cost) >= WARM_START_SIZE:
        _subtract_rough_potentials(cost)
    return rows, columns[optimize.linear_sum_assignment(cost)[1]], np.ones_like(rows)


def _by_programme(cost: Floats, supply: Ints, demand: Ints, rng: np.random.Generator) -> SparsePlan:
    rows, columns, cost, rounding = _shuffled(cost, rng)
    cost /= _typical_difference(cost, rounding)
    margins = supply[rows], demand[columns]
    sharp = EntropicSolver(cost, *margins).solve(eta=1000.0, tol=1e-3, max_iter=1000).matrix
    flow = cheapest_flow(cost, *margins, likely_pairs(sharp, cost, *margins, rng))
    return rows[flow.rows], columns[flow.columns], flow.amounts.round().astype(np.int64)


def _by_distinct_rows(cost: Floats, supply: Ints, demand: Ints, rng: np.random.Generator) -> SparsePlan:
    """Solve for the distinct rows and columns alone, and share the result out among their duplicates."""
    distinct, row_kinds = distinct_rows(cost)
    cost = cost[distinct] if distinct.size < len(cost) else cost
    distinct, column_kinds = distinct_rows(cost.T)
    cost = cost[:, distinct] if distinct.size < cost.shape[1] else cost
    sent, taken = totals(row_kinds, supply), totals(column_kinds, demand)
    if sent.size >= taken.size:
        rows, columns, amounts = _by_shortest_paths(cost, sent, taken, rng)
    else:
        columns, rows, amounts = _by_shortest_paths(cost.T, taken, sent, rng)
    rows, columns, amounts = shared_out((rows, columns, amounts), row_kinds, supply, rng)
    columns, rows, amounts = shared_out((columns, rows, amounts), column_kinds, demand, rng)
    return rows, columns, amounts


def _by_shortest_paths(cost: Floats, supply: Ints, demand: Ints, rng: np.random.Generator) -> SparsePlan:
    """Sharpen an entropic plan until few rows are undecided, or only tied ones, and place those."""
    rows, columns, cost, rounding = _shuffled(cost, rng)
    (n, m), supply, demand = cost.shape, supply[rows], demand[columns]
    unit = _typical_difference(cost[:: max(n // 200, 1)], rounding)
    solver = EntropicSolver(cost, supply / supply.sum(), demand / demand.sum())
    has_splits = bool((demand % np.gcd.reduce(supply)).any())
    tie, start = rounding / 50, None
    for sharpness in PRICE_SHARPNESS:
        eta = sharpness / unit
        rough = solver.solve(eta, tol=PRICE_TOL, max_iter=300)
        prices = rough.g
        undecided = n - (rough.matrix.max(axis=1) / supply).sum() * supply.sum()
        too_many = undecided - UNDECIDED_ROWS * m
        if too_many > 0:
            snapped = snapped_prices(cost, prices, NEAR_TIE * unit / sharpness)
            # Snapped prices are sums along chains of columns, and gather the jitter of every link.
            # Huge penalties can swell either measure of scale, so the smaller one counts.
            snapped_tie = max(tie, min(rounding, 1e-12 * unit))
            cheapest = cheapest_pairs(cost, snapped, snapped_tie)
            # Snapping makes up to one tie a column, even where the costs have none.
            if np.count_nonzero(cheapest.sum(axis=1) > 1) - m >= too_many:
                prices, tie = snapped, snapped_tie
                start = tied_flow(cheapest, rough.matrix, supply, demand, rng)
                break
        if has_splits:
            prices = solver.solve(eta, tol=SPLIT_ROWS_OFF / n, max_iter=100).g
            if undecided <= SPLIT_UNDECIDED_ROWS * m:
                prices, start = split_flow(cost, supply, demand, prices, eta=eta, tie=tie)
                break
        elif too_many <= 0:
            break
    used_rows, used_columns, amounts = shortest_path_flow(cost, supply, demand, prices, tie, start)
    return rows[used_rows], columns[used_columns], amounts


def exact_capped_plan(problem: Problem, cap: Cap, rng: np.random.Generator) -> Floats:
    """The balanced plan of least cost within the cap. It is a lottery, not one assignment."""
    rows, columns, cost, rounding = _shuffled(problem.cost, rng)
    cost /= _typical_difference(cost, rounding)
    margins, excess = (problem.supply[rows], problem.demand[columns]), cap.excess[np.ix_(rows, columns)]
    with np.errstate(all="ignore"):
        amounts, proved = Programme(cost, *margins, excess).cheapest()
    mass = problem.supply.sum()
    if not proved:
        flow = cheapest_flow(cost, *margins, likely_pairs(amounts / mass, cost, *margins, rng), excess)
        amounts = np.zeros(cost.shape)
        amounts[flow.rows, flow.columns] = np.maximum(flow.amounts, 0)
    plan = np.empty(cost.shape)
    plan[np.ix_(rows, columns)] = amounts / mass
    return plan


def _shuffled(cost: Floats, rng: np.random.Generator) -> tuple[Ints, Ints, Floats, float]:
    """An order for each side, the cost in that order less its minima, and the rounding error left in it.

    Solvers break ties by position, and rosters are sorted, so a constant cost would give the
    diagonal and look like a fine policy. Shuffling both sides breaks exact ties at random, and a
    jitter in the last digits breaks those that only rounding had settled.
    """
    rows, columns = rng.permutation(cost.shape[0]), rng.permutation(cost.shape[1])
    cost = cost[np.ix_(rows, columns)]
    cost *= rng.uniform(1 - 4e-15, 1 + 4e-15, cost.shape)
    rounding = 0.0
    for axis in (1, 0):
        least = cost.min(axis=axis, keepdims=True)
        cost -= least
        rounding += 1e-12 * np.abs(least).max()
    return rows, columns, cost, rounding


def _typical_difference(cost: Floats, rounding: float) -> float:
    """The programme's tolerances are absolute, so its costs are given in this unit."""
    differences = cost[(cost > rounding) & (cost < np.inf)]
    return float(np.median(differences)) if differences.size else rounding * 1e12 or 1


def _subtract_rough_potentials(cost: Floats) -> None:
    """Row and column constants change no plan, and nearly right ones leave short augmenting paths."""
    # The cap keeps penalties from making the potentials so large that ordinary costs lose digits.
    cap = 20 * float(np.quantile(cost[:: len(cost) // 100], 0.5, method="lower"))
    if 0 < cap < np.inf:
        capped, ones = np.minimum(cost, cap), np.ones(len(cost))
        rough = EntropicSolver(capped, ones, ones).solve(2 * len(cost) / capped.max(), tol=1e-2, max_iter=60)
        cost -= rough.g
        cost -= rough.f[:, None]
