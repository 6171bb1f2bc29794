"""Who gains and who loses, and plans that give priority to the worse off."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from matching_core.arrays import Floats
from matching_core.transport import Plan
from matching_core.transport.blocks import block_means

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
        return float(self.by_tenth[:3].mean())

    @property
    def share_gaining(self) -> float:
        return float(np.mean(self.changes > UNCHANGED))

    @property
    def share_losing(self) -> float:
        return float(np.mean(self.changes < -UNCHANGED))


def with_priority(cost: Floats, priority: float) -> Floats:
    """The cost with each row weighted, so that people count `priority` times those a tenth better off.

    People are ranked by their mean cost. The weights average 1, so that eta keeps its scale.

    >>> weights = with_priority(np.arange(1.0, 11)[:, None], priority=2).ravel() / np.arange(1, 11)
    >>> float(weights[1] / weights[0]), float(weights.mean().round(9))
    (2.0, 1.0)
    """
    weights = priority ** (10 * stats.rankdata(cost.mean(axis=1)) / len(cost))
    return cost * (weights / weights.mean())[:, None]
