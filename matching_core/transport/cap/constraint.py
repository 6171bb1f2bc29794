"""A cap on each person's loss, written as one linear constraint a row.

Person i's expected cost, given that they have a place, may be at most ceiling[i]. That is

    sum over j of P[i, j] * excess[i, j] <= 0,    where excess[i, j] = cost[i, j] - ceiling[i].
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.limits import MAX_CAPPED_PROVIDERS
from matching_core._utils.words import listed
from matching_core.errors import InputError
from matching_core.transport.forbidden import NoPlanError
from matching_core.transport.problem import Problem

ROUNDING = 1e-13
"""Each ceiling is raised by this share of itself, so that rounding alone never breaks it."""


class CapError(NoPlanError):
    """No plan keeps every loss within the cap. `rows` holds people who cannot all be kept within it."""

    @classmethod
    def naming(cls, rows: Ints) -> CapError:
        word = "rows" if rows.size > 1 else "row"
        return cls(
            f"No plan keeps every loss within max_loss: the pairs and places that are open to "
            f"{word} {listed(rows, 20, quoted=False)} cost too much more than their "
            "baseline. Raise max_loss, or allow more pairs. (Counting starts at 0.)",
            tuple(rows.tolist()),
        )


@dataclass(frozen=True)
class Cap:
    """A problem's constraints, and the baseline that its capped plans stay near."""

    excess: Floats
    """Shaped like the problem's cost, with each row scaled into [-1, 1]. It is 0 for the dummy, for pairs
    that no plan can use, and for a row whose ceiling is inf."""
    log_baseline: Floats
    """The logarithm of the plan at eta = 0, up to a constant for each row; 0 where the cost is inf."""
    baseline_is_feasible: bool
    """Whether that plan keeps the cap, which proves that some plan does."""

    @classmethod
    def of(cls, problem: Problem, max_loss: float, baseline_cost: Floats | None) -> Cap:
        """Raises `CapError` if someone has no pair within their ceiling."""
        if problem.providers > MAX_CAPPED_PROVIDERS:
            raise InputError(
                f"max_loss takes at most {MAX_CAPPED_PROVIDERS:,} providers; got {problem.providers:,}. "
                "Split the market into groups."
            )
        real = np.s_[: problem.people, : problem.providers]
        baseline, cost = problem.baseline_plan(), problem.cost[real]
        if baseline_cost is None:
            baseline_cost = expected_costs(baseline.matrix[real], cost)
        ceilings = baseline_cost + max_loss
        ceilings += ROUNDING * np.abs(ceilings)
        cheapest = cost.min(axis=1)
        if (stuck := np.flatnonzero((cheapest > ceilings) & (cheapest < np.inf))).size:
            raise CapError.naming(stuck)
        excess, usable = np.zeros(problem.cost.shape), problem.cost < np.inf
        np.subtract(
            cost, ceilings[:, None], out=excess[real], where=usable[real] & (ceilings < np.inf)[:, None]
        )
        excess /= np.maximum(np.abs(excess).max(axis=1, keepdims=True), np.finfo(float).tiny)
        logs = np.where(usable, np.log(problem.demand) + baseline.g - problem.tilted(0), 0)
        return cls(excess, logs, cap_violation(baseline.matrix, excess) <= 1e-10)


def expected_costs(plan: Floats, cost: Floats) -> Floats:
    """Each row's expected cost given that it has a place. It is inf for a row that never has one.

    >>> expected_costs(np.array([[0.25, 0.75, 0], [0, 0, 0]]), np.array([[4, 8, np.inf], [1, 1, 1]]))
    array([ 7., inf])
    """
    placed = plan.sum(axis=1)
    totals = np.einsum("ij,ij->i", plan, cost if cost.max() < np.inf else np.where(plan > 0, cost, 0))
    return np.divide(totals, placed, out=np.full(len(plan), np.inf), where=placed > 0)


def cap_violation(balanced: Floats, excess: Floats) -> float:
    """How far the worst row is past its ceiling, as a share of the furthest that its costs are from it."""
    sums = np.maximum(balanced.sum(axis=1), np.finfo(float).tiny)
    return max(float((np.einsum("ij,ij->i", balanced, excess) / sums).max()), 0.0)
