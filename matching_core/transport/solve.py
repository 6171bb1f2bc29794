"""The entry points: check the input, pick the method for each eta, and return plans."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from matching_core._utils.arrays import Floats
from matching_core._utils.checks import check_count, check_eta, check_number, check_seed
from matching_core._utils.threads import one_blas_thread
from matching_core.errors import ConvergenceWarning, InputError
from matching_core.transport.entropic import EntropicSolver, Solution
from matching_core.transport.exact import exact_plan
from matching_core.transport.inputs import read_base, read_capacity, read_matrix
from matching_core.transport.plan import Plan
from matching_core.transport.problem import Problem, balance

MAX_ITER = 10_000


def solve(
    cost: ArrayLike,
    eta: float,
    capacity: ArrayLike | None = None,
    share_evenly: bool = False,
    tol: float = 1e-9,
    seed: int = 0,
    *,
    max_iter: int = MAX_ITER,
    base: ArrayLike | None = None,
) -> Plan:
    """The plan that minimises its average cost plus KL(plan, baseline) / eta.

    It makes min(people, places) matches. The baseline is random matching, unless `base` is given.

    Parameters
    ----------
    cost : array-like of shape (n, m)
        A row for each person and a column for each provider. inf forbids a pair.
    eta : float
        How sharp the plan is, in units of 1 / cost. 0 is the baseline, and `math.inf` the exact plan.
    capacity : int or array-like of shape (m,), optional
        Each column's places. By default one.
    share_evenly : bool, default False
        If False, capacities are ceilings and the cheapest matches are made. If True, everyone has the
        same chance of a place, and loads are in proportion to capacity.
    tol : float, default 1e-9
        The L1 error that is allowed in the marginals.
    seed : int, default 0
        Breaks the exact plan's ties.
    max_iter : int, default 10,000
        The most steps to take.
    base : array-like of shape (n, m), optional
        How likely each pair is under the practice that the plan should stay near. 0 forbids a pair.
        The scale of a row or a column does not matter, except on a side that has members to spare
        while capacities are ceilings: there it says who is used most.

    Returns
    -------
    Plan
        The chance of every pair. Its `draw` gives an assignment.

    Raises
    ------
    InputError
        If an argument is bad, or forbidden pairs leave no plan.

    Warns
    -----
    ConvergenceWarning
        If the error is still above `tol` after `max_iter` steps. The plan's `converged` is then false.

    Examples
    --------
    >>> import math
    >>> import matching_core as mc
    >>> mc.solve([[0, 1], [1, 0]], eta=math.log(3)).chances.round(2)
    array([[0.75, 0.25],
           [0.25, 0.75]])
    >>> mc.solve([[0, 1], [0, 3], [0, 2]], math.inf, capacity=[2, 1]).draw()
    array([1, 0, 0])
    >>> mc.solve([[0, 1], [1, 0]], eta=math.log(3), base=[[1, 3], [3, 1]]).chances.round(2)
    array([[0.5, 0.5],
           [0.5, 0.5]])
    """
    return next(sweep(cost, [eta], capacity, share_evenly, tol, seed, max_iter=max_iter, base=base))


def sweep(
    cost: ArrayLike,
    etas: Iterable[float],
    capacity: ArrayLike | None = None,
    share_evenly: bool = False,
    tol: float = 1e-9,
    seed: int = 0,
    *,
    max_iter: int = MAX_ITER,
    base: ArrayLike | None = None,
) -> Iterator[Plan]:
    """Solve one cost matrix at several etas, starting each plan from the last.

    Parameters
    ----------
    cost : array-like of shape (n, m)
        A row for each person and a column for each provider. inf forbids a pair.
    etas : iterable of float
        Each from 0 to `math.inf`. Any order works, and a rising one is fastest.
    capacity, share_evenly, tol, seed, max_iter, base
        As in `solve`.

    Returns
    -------
    iterator of Plan
        A plan for each eta in turn. The arguments are checked at once, and each plan is solved when it
        is asked for.

    Examples
    --------
    >>> import matching_core as mc
    >>> cost = [[0, 1], [1, 0]]
    >>> [round(plan.expected(cost), 2) for plan in mc.sweep(cost, [0, 1, float("inf")])]
    [0.5, 0.27, 0.0]
    """
    if not isinstance(etas, Iterable):
        raise InputError(f"etas must be a list of numbers; got {etas!r}.")
    grid = [check_eta(eta) for eta in etas]
    tol, seed = check_number("tol", tol, 0, 1, strict=True), check_seed(seed)
    max_iter = check_count("max_iter", max_iter, 0, 10**9)
    matrix = read_matrix(cost)
    problem = balance(
        matrix, read_capacity(capacity, matrix.shape[1]), share_evenly, read_base(base, matrix.shape)
    )
    return _plans(problem, grid, tol, seed, max_iter)


def _plans(problem: Problem, etas: list[float], tol: float, seed: int, max_iter: int) -> Iterator[Plan]:
    margins = problem.supply, problem.demand
    # Aim a little below tol, so that rounding in the final sums cannot lift the error above it.
    aim = 0.9 * tol / problem.mass
    solver = None
    for eta in etas:
        solution = None
        with one_blas_thread():
            if eta == math.inf:
                balanced = exact_plan(problem, np.random.default_rng(seed))
            elif eta == 0:
                balanced = EntropicSolver(problem.tilted(0), *margins).solve(1.0, aim, max_iter).matrix
            elif problem.log_base is not None:
                solution = _near_base(problem, eta, aim, max_iter)
                balanced = solution.matrix
            else:
                solver = solver or EntropicSolver(problem.cost, *margins)
                solution = solver.solve(eta, aim, max_iter)
                balanced = solution.matrix
        yield _finish(problem, eta, balanced, solution, tol, max_iter)


def _near_base(problem: Problem, eta: float, tol: float, max_iter: int) -> Solution:
    """The entropic plan of the tilted cost, which differs at each eta, so no start is carried over."""
    found = EntropicSolver(problem.tilted(eta), problem.supply, problem.demand).solve(1.0, tol, max_iter)
    return replace(found, f=found.f / eta, g=found.g / eta)


def _finish(
    problem: Problem, eta: float, balanced: Floats, solution: Solution | None, tol: float, max_iter: int
) -> Plan:
    """Measure the error on the matrix itself, so that no fault of a solver can hide."""
    a, b = problem.supply / problem.supply.sum(), problem.demand / problem.demand.sum()
    rows, columns = np.einsum("ij->i", balanced), np.einsum("ij->j", balanced)
    error = problem.mass * float(np.abs(rows - a).sum() + np.abs(columns - b).sum())
    if not error <= tol:
        warnings.warn(
            f"The plan for eta = {eta:g} has not converged: its marginals are off by {error:.1e}, "
            f"above tol = {tol:g}. Raise max_iter (now {max_iter:,}) or tol, lower eta, "
            "or use eta=math.inf for the exact plan.",
            ConvergenceWarning,
            stacklevel=4,
        )
    f = g = None
    if solution is not None:
        f, g = solution.f, solution.g
        if problem.log_base is not None:
            f, g = f + np.log(a * problem.mass) / eta, g + np.log(b) / eta
        level = g[: problem.providers].mean()
        f, g = f[: problem.people] + level, problem.real_columns(g - level)
    history = () if solution is None else solution.errors
    based = None if problem.log_base is None else problem
    return Plan(problem.real_plan(balanced), eta, f, g, error <= tol, error, problem.capacity, history, based)
