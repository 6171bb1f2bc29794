"""The entropic plan under a cap on each person's loss.

Each row's constraint has a multiplier l[i] >= 0, and the row's chances are in proportion to

    baseline[i, j] * exp(y[j] - eta * cost[i, j] - l[i] * excess[i, j]).

Given y, each l[i] is the root of an equation of its own. With those solved out, y minimises a convex
function phi, as in `kernel`, and damped Newton steps find it. What is kept from step to step is the
exponents themselves, so that a large eta loses no digits.
"""

from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core.transport.cap.constraint import Cap, CapError
from matching_core.transport.entropic.kernel import ROUNDING
from matching_core.transport.entropic.laplacian import cholesky_solver
from matching_core.transport.entropic.newton import LONGEST_STEP
from matching_core.transport.entropic.stages import eta_stages
from matching_core.transport.problem import Problem

LOWEST_EXPONENT = -150.0
"""Chances stop at about 1e-65, so that their products stay clear of slow, denormal numbers."""

EASY_SHARPNESS, STAGE_TOL = 30.0, 3e-2
"""As in `stages`. Tuned for the fewest steps on the French market's true and XGBoost costs."""

MOST_ROW_STEPS, ROW_TOL = 60, 1e-12
"""Where the search for a row's multiplier stops: well below the tolerance of the plan."""

TINY = 1e-300
"""Stands for 0 in a divisor or a logarithm."""


@dataclass(slots=True)
class _Iterate:
    """A plan whose rows are right and keep their caps. Each row of `exponents` has a maximum of 0."""

    exponents: Floats
    chances: Floats
    log_sums: Floats
    y: Floats
    multipliers: Floats
    columns: Floats
    error: float


class CappedSolver:
    """Solves one problem for a series of etas, each starting from the last."""

    def __init__(self, problem: Problem, cap: Cap, tol: float, max_iter: int) -> None:
        """Raises `CapError` if no plan keeps the cap."""
        self._a, self._b = problem.supply / problem.supply.sum(), problem.demand / problem.demand.sum()
        self._cap, self._max_iter, self._usable = cap, max_iter, problem.cost < np.inf
        self._cost = problem.cost - problem.cost.min(axis=1, keepdims=True)
        self._cost -= self._cost.min(axis=0)
        self._range = float(self._cost.max(initial=0, where=self._usable))
        self._eta = 0.0
        self._last: _Iterate | None = None
        if not cap.baseline_is_feasible:
            self._converge(self._start(0.0), tol, [], may_be_infeasible=True)

    def solve(self, eta: float, tol: float) -> tuple[Floats, tuple[float, ...]]:
        """The plan, with total mass 1, and the marginal error after each step."""
        errors: list[float] = []
        for stage in eta_stages(eta, self._range, EASY_SHARPNESS, self._eta):
            # What a stage leaves misplaced has ever further to go, so sharper stages may leave less.
            stage_tol = max(STAGE_TOL / max(stage * self._range / (3 * EASY_SHARPNESS), 1), 1e-7)
            solution = self._converge(self._start(stage), tol if stage == eta else stage_tol, errors)
            self._eta, self._last = stage, solution
        return np.where(solution.exponents > LOWEST_EXPONENT, solution.chances, 0) * self._a[:, None], tuple(
            errors
        )

    def _start(self, eta: float) -> _Iterate:
        baseline, last = self._cap.log_baseline, self._last
        if last is None or not self._eta or not eta:
            exponents = baseline - eta * self._cost if eta else np.where(self._usable, baseline, -np.inf)
            return self._solve_multipliers(exponents, np.zeros(self._b.size), np.zeros(self._a.size), 1e-3)[0]
        ratio = eta / self._eta
        exponents = baseline + ratio * (last.exponents - baseline)
        return self._solve_multipliers(exponents, ratio * last.y, ratio * last.multipliers, 1e-3)[0]

    def _converge(
        self, current: _Iterate, tol: float, errors: list[float], may_be_infeasible: bool = False
    ) -> _Iterate:
        """Levenberg-Marquardt steps as in `newton`. The rows are solved more exactly as the error falls."""
        damping_factor, row_tol = 0.1, 1e-3
        while (current.error > tol or row_tol > tol) and len(errors) < self._max_iter:
            row_tol = max(min(1e-3 * current.error, 1e-2 * current.error**2), ROW_TOL)
            direction, row_direction = self._newton_direction(
                current, max(damping_factor * current.error, 1e-11)
            )
            slope = float((current.columns - self._b) @ direction)
            length = LONGEST_STEP / max(np.abs(direction).max(), LONGEST_STEP)
            for _ in range(30):
                change = np.maximum(length * row_direction, -current.multipliers)
                exponents = current.exponents + length * direction
                exponents -= change[:, None] * self._cap.excess
                trial, logs = self._solve_multipliers(
                    exponents, current.y + length * direction, current.multipliers + change, row_tol
                )
                if self._a @ (logs - current.log_sums) <= 0.1 * length * slope + ROUNDING:
                    break
                length /= 2
            current, damping_factor = (
                trial,
                max(damping_factor / 4, 1e-4) if length == 1 else min(damping_factor * 4, 1e4),
            )
            errors.append(current.error)
            if may_be_infeasible:
                self._raise_if_infeasible(current)
            if row_tol == ROW_TOL:
                row_tol = 0
        return current

    def _newton_direction(self, current: _Iterate, damping: float) -> tuple[Floats, Floats]:
        """The step in y, and what it does to the multipliers to first order.

        The Hessian is the sum of the rows' covariances. A row at its cap loses the part along its excess.
        """
        bound = np.flatnonzero(current.multipliers > 0)
        chances, excess = current.chances[bound], self._cap.excess[bound]
        excess -= np.einsum("ij,ij->i", chances, excess)[:, None]
        chances *= excess
        variances = np.einsum("ij,ij->i", chances, excess) + 1e-30
        factors = np.vstack([current.chances, chances])
        factors *= np.sqrt(np.concatenate([self._a, self._a[bound] / variances]))[:, None]
        direction = cholesky_solver(factors.T @ factors, damping * self._b + 1e-15)(self._b - current.columns)
        direction -= self._b @ direction
        row_direction = np.zeros(self._a.size)
        row_direction[bound] = chances @ direction / variances
        return direction, np.clip(row_direction, -current.multipliers - 1e3, current.multipliers + 1e3)

    def _solve_multipliers(
        self, exponents: Floats, y: Floats, multipliers: Floats, tol: float
    ) -> tuple[_Iterate, Floats]:
        """Move each multiplier to its root, in place. Also returns the logarithm of each row's sum.

        Newton's method runs on the logarithm of expected excess over expected shortfall, which stays
        nearly linear however sharp the row is. A step that leaves the root's bracket halves it instead.
        """
        n = len(exponents)
        rows, part, excess = np.arange(n), exponents, self._cap.excess
        tops, low, high = np.zeros(n), np.full(n, -1.0), np.full(n, np.inf)
        for step in range(MOST_ROW_STEPS + 1):
            top = part.max(axis=1)
            part -= top[:, None]
            tops[rows] += top
            weights = np.maximum(part, LOWEST_EXPONENT)
            np.exp(weights, out=weights)
            if step == 0:
                chances = weights
            else:
                chances[rows], exponents[rows] = weights, part
            mean, now = np.einsum("ij,ij->i", weights, excess) / weights.sum(axis=1), multipliers[rows]
            off = (mean > tol) | ((mean < -tol) & (now > 0))
            if step == MOST_ROW_STEPS or not off.any():
                break
            rows, part, excess, mean, now = rows[off], part[off], excess[off], mean[off], now[off]
            low[rows], high[rows] = np.where(mean > 0, now, low[rows]), np.where(mean < 0, now, high[rows])
            change = np.maximum(_row_steps(weights[off], excess), -now)
            outside = (now + change < low[rows]) | (now + change > high[rows])
            change[outside] = ((np.maximum(low[rows], 0) + high[rows]) / 2 - now)[outside]
            part -= change[:, None] * excess
            multipliers[rows] += change
        sums = chances.sum(axis=1)
        chances /= sums[:, None]
        columns, log_sums = self._a @ chances, np.log(sums)
        error = float(np.abs(columns - self._b).sum())
        return _Iterate(exponents, chances, log_sums, y, multipliers, columns, error), tops + log_sums

    def _raise_if_infeasible(self, current: _Iterate) -> None:
        """By Farkas's lemma: at prices y, the rows' best values add up to less than the places are worth."""
        values = current.y - current.multipliers[:, None] * self._cap.excess
        best = values.max(axis=1, initial=-np.inf, where=self._usable)
        if self._a @ best < self._b @ current.y - 1e-11 * (1 + current.multipliers.max()):
            raise CapError.naming(np.flatnonzero(current.multipliers > current.multipliers.max() / 100))


def _row_steps(weights: Floats, excess: Floats) -> Floats:
    """Newton's step for each row. Overwrites `weights`."""
    weights *= excess
    above = np.maximum(weights, 0)
    weights -= above
    over, under = above.sum(axis=1) + TINY, TINY - weights.sum(axis=1)
    slope = np.einsum("ij,ij->i", above, excess) / over + np.einsum("ij,ij->i", weights, excess) / under
    return (np.log(over) - np.log(under)) / (slope + TINY)
