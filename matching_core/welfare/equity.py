"""Who gains and who loses, and plans that give priority to the worse off."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from matching_core._utils.arrays import Floats
from matching_core.transport import Plan
from matching_core.transport.blocks import block_means

WORST_OFF_TENTHS = 3

UNCHANGED = 5e-4
"""A change in a person's chance below a twentieth of a point counts as neither gain nor loss."""


@dataclass(frozen=True, eq=False)
class Winners:
    """Each person's chance of success under random matching, and what a plan adds to it."""

    prospects: Floats
    changes: Floats

    @classmethod
    def of(cls, plan: Plan, cost: Floats) -> "Winners":
        at_random = cost.mean(axis=1)
        return cls(1 - at_random, at_random - (plan.chances * cost).sum(axis=1))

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
    def share_gaining(self) -> float:
        return float(np.mean(self.changes > UNCHANGED))

    @property
    def share_losing(self) -> float:
        return float(np.mean(self.changes < -UNCHANGED))


def with_priority(cost: Floats, priority: float) -> Floats:
    """The cost with the rows of the worst-off three tenths, by mean cost, counted `priority` times.

    Its exact plan is efficient: no other does better for them without doing worse overall.

    >>> with_priority(np.arange(10.0)[:, None], priority=2).ravel()
    array([ 0.,  1.,  2.,  3.,  4.,  5.,  6., 14., 16., 18.])
    """
    tenth = 10 * (stats.rankdata(-cost.mean(axis=1)) - 0.5) / len(cost)
    return cost * np.where(tenth < WORST_OFF_TENTHS, priority, 1.0)[:, None]
