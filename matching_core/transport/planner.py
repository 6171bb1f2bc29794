"""Picks the method for each eta of one problem, and checks the plan that comes out."""

import math
import warnings
from dataclasses import replace
from functools import cached_property

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core._utils.threads import one_blas_thread
from matching_core.errors import ConvergenceWarning
from matching_core.transport.cap.constraint import Cap, cap_violation
from matching_core.transport.cap.entropic import CappedSolver
from matching_core.transport.entropic.stages import EntropicSolver, Solution
from matching_core.transport.exact.method import exact_capped_plan, exact_plan
from matching_core.transport.plan import Plan
from matching_core.transport.problem import Problem

TOL, MAX_ITER = 1e-9, 10_000
"""The defaults of `solve`."""


class Planner:
    """Gives one problem's plans. Its solvers start each eta from the last.

    The `shortcuts` for large rosters find an equally good exact plan, but break its ties differently.
    """

    def __init__(
        self,
        problem: Problem,
        tol: float,
        seed: int,
        max_iter: int = MAX_ITER,
        max_loss: float | None = None,
        baseline_cost: Floats | None = None,
        *,
        shortcuts: bool = True,
    ) -> None:
        self._shortcuts = shortcuts
        self._problem, self._tol, self._seed, self._max_iter = problem, tol, seed, max_iter
        # Aim a little below tol, so that rounding in the final sums cannot lift the error above it.
        self._aim = 0.9 * tol / problem.mass
        with one_blas_thread():
            self._cap = None if max_loss is None else Cap.of(problem, max_loss, baseline_cost)

    def plan(self, eta: float) -> Plan:
        """The plan without the cap is tried first: where it keeps the cap, the cap changes nothing."""
        with one_blas_thread():
            balanced, solution = self._without_cap(eta)
            errors = () if solution is None else solution.errors
            if self._cap is not None and cap_violation(balanced, self._cap.excess) > self._tol / 10:
                solution, (balanced, errors) = None, self._with_cap(eta, self._cap)
        error = self._error(balanced)
        if not error <= self._tol:
            warnings.warn(
                f"The plan for eta = {eta:g} has not converged: its marginals are off by {error:.1e}, "
                f"above tol = {self._tol:g}. Raise max_iter (now {self._max_iter:,}) or tol, lower eta, "
                "or use eta=math.inf for the exact plan.",
                ConvergenceWarning,
                stacklevel=3,
            )
        problem = self._problem
        f, g = (None, None) if solution is None else self._potentials(solution, eta)
        return Plan(
            matrix=problem.real_plan(balanced),
            eta=eta,
            f=f,
            g=g,
            converged=error <= self._tol,
            marginal_error=error,
            capacity=problem.capacity,
            errors=errors,
            _based=None if problem.log_base is None else problem,
        )

    def _without_cap(self, eta: float) -> tuple[Floats, Solution | None]:
        problem, limits = self._problem, (self._aim, self._max_iter)
        if eta == math.inf:
            return exact_plan(problem, np.random.default_rng(self._seed), shortcuts=self._shortcuts), None
        if eta == 0:
            return problem.baseline_plan(*limits).matrix, None
        if problem.log_base is None:
            solution = self._entropic.solve(eta, *limits)
        else:
            # The tilted cost differs at each eta, so no start is carried over.
            solution = EntropicSolver(problem.tilted(eta), problem.supply, problem.demand).solve(1.0, *limits)
            solution = replace(solution, f=solution.f / eta, g=solution.g / eta)
        return solution.matrix, solution

    def _with_cap(self, eta: float, cap: Cap) -> tuple[Floats, tuple[float, ...]]:
        solver = self._capped  # Building it refuses a cap that no plan can keep.
        if eta < math.inf:
            return solver.solve(eta, self._aim)
        return exact_capped_plan(self._problem, cap, np.random.default_rng(self._seed)), ()

    @cached_property
    def _entropic(self) -> EntropicSolver:
        return EntropicSolver(self._problem.cost, self._problem.supply, self._problem.demand)

    @cached_property
    def _capped(self) -> CappedSolver:
        assert self._cap is not None
        return CappedSolver(self._problem, self._cap, self._aim, self._max_iter)

    @property
    def _marginals(self) -> tuple[Floats, Floats]:
        supply, demand = self._problem.supply, self._problem.demand
        return supply / supply.sum(), demand / demand.sum()

    def _error(self, balanced: Floats) -> float:
        """Measured on the matrix itself, so that no fault of a solver can hide."""
        (a, b), rows, columns = self._marginals, np.einsum("ij->i", balanced), np.einsum("ij->j", balanced)
        error = self._problem.mass * float(np.abs(rows - a).sum() + np.abs(columns - b).sum())
        return error if self._cap is None else max(error, cap_violation(balanced, self._cap.excess))

    def _potentials(self, solution: Solution, eta: float) -> tuple[Floats, Floats]:
        problem, (a, b), f, g = self._problem, self._marginals, solution.f, solution.g
        if problem.log_base is not None:
            f, g = f + np.log(a * problem.mass) / eta, g + np.log(b) / eta
        level = g[: problem.providers].mean()
        return f[: problem.people] + level, problem.real_columns(g - level)
