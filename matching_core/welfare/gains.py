"""Gains over the baseline, in the cost's units and as a share of what can be attained."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from matching_core._utils.arrays import Floats
from matching_core.transport import Plan, solve
from matching_core.transport.inputs import read_matrix

ROUNDING = 1e-12
"""A gain below this share of the costs themselves is rounding error."""


@dataclass(frozen=True)
class ReferenceCosts:
    """The average cost of the plan that gains are measured against, and the least that any plan has."""

    cost: float
    least: float

    @classmethod
    def of(
        cls, cost: ArrayLike, exact: Plan | None = None, practice: Floats | None = None
    ) -> "ReferenceCosts":
        """`exact` is the cost's exact plan, if it has been solved already. Without `practice`, the
        baseline is random matching.

        >>> reference = ReferenceCosts.of([[0, 1], [1, 0]])
        >>> reference.gain(0.25), reference.relative_gain(0.25)
        (0.25, 0.5)
        """
        matrix = read_matrix(cost)
        return cls(
            solve(matrix, 0, base=practice).expected(matrix),
            (exact or solve(matrix, math.inf)).expected(matrix),
        )

    @property
    def attainable(self) -> float:
        """The gain of the exact plan: exactly 0 where no matching beats the baseline."""
        gain = self.cost - self.least
        return gain if gain > ROUNDING * abs(self.cost) else 0.0

    def gain(self, average_cost: float) -> float:
        """The fall in average cost against the baseline."""
        return self.cost - average_cost if self.attainable else 0.0

    def relative_gain(self, average_cost: float) -> float | None:
        """The gain as a share of the attainable gain; None where that is 0."""
        return self.gain(average_cost) / self.attainable if self.attainable else None


def baseline_costs(cost: Floats, practice: Floats | None) -> Floats:
    """Each person's expected cost at random, or under a practice whose rows are chances."""
    return cost.mean(axis=1) if practice is None else np.einsum("ij,ij->i", practice, cost)


def assignment_spread(cost: Floats) -> float:
    """The greatest less the least average of `cost` over all assignments."""
    return max(solve(-cost, math.inf).expected(cost) - solve(cost, math.inf).expected(cost), 0.0)
