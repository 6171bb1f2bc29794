"""The providers' side of a plan: how each one's clients change, and so their record."""

from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core.transport.blocks import block_means


@dataclass(frozen=True, eq=False, kw_only=True)
class Staff:
    """One entry for each provider, or for each band of providers, the weakest first.

    `skill` is the share of clients who would succeed if they were dealt at random. `success_*` is the share
    who do, under the baseline and under the plan. `clients_*` is those clients' mean chance of success with
    a provider drawn at random, so it is high where the cases are easy.
    """

    skill: Floats
    success_before: Floats
    success_after: Floats
    clients_before: Floats
    clients_after: Floats

    @classmethod
    def of(
        cls, chances: Floats, cost: Floats, practice: Floats | None = None, *, by_skill: bool = True
    ) -> "Staff":
        """`chances` and `practice` hold each person's chance of getting each provider, in rows.

        Unless `by_skill`, the providers keep the order of the columns.

        >>> staff = Staff.of(np.eye(2), cost=np.array([[0.9, 0.8], [0.7, 0.4]]))
        >>> staff.success_before.round(2), staff.success_after.round(2)
        (array([0.2, 0.4]), array([0.1, 0.6]))
        """
        success = 1 - cost
        skill, prospects = success.mean(axis=0), success.mean(axis=1, keepdims=True)
        weakest_first = np.argsort(skill, kind="stable") if by_skill else np.arange(len(skill))
        baseline = np.ones_like(cost) if practice is None else practice

        def mean_over_clients(values: Floats, weights: Floats) -> Floats:
            return ((values * weights).sum(axis=0) / weights.sum(axis=0))[weakest_first]

        return cls(
            skill=skill[weakest_first],
            success_before=mean_over_clients(success, baseline),
            success_after=mean_over_clients(success, chances),
            clients_before=mean_over_clients(prospects, baseline),
            clients_after=mean_over_clients(prospects, chances),
        )

    def in_bands(self, bands: int) -> "Staff":
        """The means of equal bands, such as 5 for fifths. A provider on a boundary is split."""
        return Staff(**{name: block_means(values, bands) for name, values in vars(self).items()})
