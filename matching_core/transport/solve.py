"""The entry points: check the input, and return plans."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import pandas as pd
from numpy.typing import ArrayLike

from matching_core._utils.alignment import check_order, labels_of
from matching_core._utils.checks import check_count, check_eta, check_max_loss, check_number, check_seed
from matching_core.errors import InputError
from matching_core.transport.inputs import read_base, read_baseline_cost, read_capacity, read_matrix
from matching_core.transport.plan import Plan
from matching_core.transport.planner import MAX_ITER, TOL, Planner
from matching_core.transport.problem import balance


def solve(
    cost: ArrayLike,
    eta: float,
    capacity: ArrayLike | None = None,
    share_evenly: bool = False,
    tol: float = TOL,
    seed: int = 0,
    *,
    max_iter: int = MAX_ITER,
    base: ArrayLike | None = None,
    max_loss: float | None = None,
    baseline_cost: ArrayLike | None = None,
) -> Plan:
    """The plan that minimises its average cost plus KL(plan, baseline) / eta.

    It makes min(people, places) matches. The baseline is random matching, unless `base` is given.

    Parameters
    ----------
    cost : array-like of shape (n, m)
        A row for each person and a column for each provider. inf forbids a pair. So does a cost of 1e15
        or more, if it is 1e9 times all the others.
    eta : float
        How sharp the plan is, in units of 1 / cost. 0 is the baseline, as nearly as capacities and
        forbidden pairs allow, and `math.inf` is the exact plan.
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
    max_loss : float, optional
        No person's expected cost may pass their cost under the baseline by more than this, in the cost's
        units. Where places are short, both costs are given that the person has one. The capped exact
        plan is a lottery, not one assignment.
    baseline_cost : array-like of shape (n,), optional
        The costs from which `max_loss` counts, if not those of the plan at eta = 0: for instance, each
        person's before any pair was forbidden. inf leaves a person without a cap.

    Returns
    -------
    Plan
        The chance of every pair. Its `draw` gives an assignment.

    Raises
    ------
    InputError
        If an argument is bad, or forbidden pairs or `baseline_cost` leave no plan. The message names the
        rows or columns that are in the way.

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
    >>> mc.solve([[0, 4], [0, 2]], math.inf, max_loss=0.5).chances.round(2)
    array([[0.75, 0.25],
           [0.25, 0.75]])
    """
    plans = sweep(
        cost,
        [eta],
        capacity,
        share_evenly,
        tol,
        seed,
        max_iter=max_iter,
        base=base,
        max_loss=max_loss,
        baseline_cost=baseline_cost,
    )
    return next(plans)


def sweep(
    cost: ArrayLike,
    etas: Iterable[float],
    capacity: ArrayLike | None = None,
    share_evenly: bool = False,
    tol: float = TOL,
    seed: int = 0,
    *,
    max_iter: int = MAX_ITER,
    base: ArrayLike | None = None,
    max_loss: float | None = None,
    baseline_cost: ArrayLike | None = None,
) -> Iterator[Plan]:
    """Solve one cost matrix at several etas, starting each plan from the last.

    Parameters
    ----------
    cost : array-like of shape (n, m)
        A row for each person and a column for each provider. inf forbids a pair.
    etas : iterable of float
        Each from 0 to `math.inf`. Any order works, and a rising one is fastest.
    capacity, share_evenly, tol, seed, max_iter, base, max_loss, baseline_cost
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
    max_loss = check_max_loss(max_loss)
    matrix = read_matrix(cost)
    places, baseline_costs = (
        read_capacity(capacity, matrix.shape[1]),
        read_baseline_cost(baseline_cost, len(matrix)),
    )
    problem = balance(matrix, places, share_evenly, read_base(base, matrix.shape))
    rows, columns = labels_of("cost", cost), labels_of("cost", cost, "columns")
    check_order(rows, labels_of("base", base), labels_of("baseline_cost", baseline_cost))
    check_order(columns, labels_of("base", base, "columns"), labels_of("capacity", capacity))
    plans = map(Planner(problem, tol, seed, max_iter, max_loss, baseline_costs).plan, grid)
    if not isinstance(cost, pd.DataFrame):
        return plans
    return (replace(plan, _labels=(cost.index, cost.columns)) for plan in plans)
