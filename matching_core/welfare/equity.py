"""Who gains and who loses, and plans that give priority to the worse off."""

from dataclasses import dataclass

import numpy as np
import scipy

from matching_core._utils.arrays import Floats
from matching_core.transport import Plan
from matching_core.transport.blocks import block_means
from matching_core.welfare.gains import baseline_costs

WORST_OFF_TENTHS = 3

UNCHANGED = 5e-4
"""A change in a person's chance below a twentieth of a point counts as neither gain nor loss."""


@dataclass(frozen=True, eq=False)
class Winners:
    """Each person's chance of success under the baseline, and what a plan adds to it."""

    prospects: Floats
    changes: Floats

    @classmethod
    def of(cls, plan: Plan, cost: Floats, practice: Floats | None = None) -> "Winners":
        return cls.under(plan.chances, cost, practice)

    @classmethod
    def under(cls, chances: Floats, cost: Floats, practice: Floats | None = None) -> "Winners":
        """Each row of `chances` holds one person's chance of getting each provider."""
        before = baseline_costs(cost, practice)
        return cls(1 - before, before - (chances * cost).sum(axis=1))

    @property
    def gain(self) -> float:
        return float(self.changes.mean())

    @property
    def by_tenth(self) -> Floats:
        """The mean change in each tenth, worst prospects first. A person on a boundary is split."""
        return block_means(self.changes[np.argsort(self.prospects, kind="stable")], 10)

    @property
    def worst_off_gain(self) -> float:
        """The mean change for the three tenths with the worst prospects."""
        return float(self.by_tenth[:WORST_OFF_TENTHS].mean())

    @property
    def worst_loss(self) -> float:
        """The most that anyone's chance falls: 0 if nobody's does."""
        return max(-float(self.changes.min()), 0.0)

    @property
    def share_gaining(self) -> float:
        return float(np.mean(self.changes > UNCHANGED))

    @property
    def share_losing(self) -> float:
        return float(np.mean(self.changes < -UNCHANGED))


def priority_weights(costs: Floats, priority: float) -> Floats:
    """How much each person's cost counts: `priority` times for the three tenths whose `costs` are highest.

    The weighted cost's exact plan is efficient: no other does better for them without doing worse overall.

    >>> priority_weights(np.arange(10.0), priority=2)
    array([1., 1., 1., 1., 1., 1., 1., 2., 2., 2.])
    """
    tenth = 10 * (scipy.stats.rankdata(-costs) - 0.5) / len(costs)
    return np.where(tenth < WORST_OFF_TENTHS, priority, 1.0)
