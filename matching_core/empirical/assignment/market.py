"""One group's market, as arrays. People and providers are known by their position within it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.stages import cached_property
from matching_core.transport.planner import TOL


@dataclass(frozen=True, eq=False, kw_only=True)
class Restrictions:
    """The pairs that rules forbid: some one by one, and the rest by requirements.

    Requirement k sends `people[k]`, and `later[k]` of those still to come, only to `providers[k]`.
    """

    forbidden: Mask
    people: Mask
    later: Mask
    providers: Mask

    @cached_property
    def at_hand(self) -> Mask:
        return self._added_to(self.forbidden.copy(), self.people)

    @cached_property
    def to_come(self) -> Mask:
        return self._added_to(np.zeros((self.later.shape[1], self.forbidden.shape[1]), bool), self.later)

    @property
    def binding(self) -> Ints:
        """The requirements that bar any pair here."""
        applies = self.people.any(axis=1) | self.later.any(axis=1)
        return np.flatnonzero(applies & ~self.providers.all(axis=1))

    def among(self, people: Ints) -> Restrictions:
        return replace(self, forbidden=self.forbidden[people], people=self.people[:, people])

    def without(self, requirement: int) -> Restrictions:
        providers = self.providers.copy()
        providers[requirement] = True
        return replace(self, providers=providers)

    def lifted(self) -> Restrictions:
        return replace(self, forbidden=np.zeros_like(self.forbidden), providers=np.ones_like(self.providers))

    def _added_to(self, barred: Mask, people: Mask) -> Mask:
        for requirement in self.binding:
            barred[people[requirement]] |= ~self.providers[requirement]
        return barred


@dataclass(frozen=True, eq=False, kw_only=True)
class FutureArrivals:
    """`count` people are still to come. The rows of the arrays are a sample who stand for them."""

    count: int
    cost: Floats
    base: Floats | None


@dataclass(frozen=True, eq=False, kw_only=True)
class GroupMarket:
    """All that a plan depends on. `fixed` has each person's provider, or -1.

    `base` has the chances of current practice, and is None for random matching. `baseline_cost` is each
    person's under the baseline without rules. With `classes`, each provider keeps as many people of each
    class as practice gives them. `weights` says how many people a row stands for, which is 1 but in a sample.
    """

    cost: Floats
    capacity: Ints
    weights: Ints
    eta: float
    seed: int
    share_evenly: bool
    restrictions: Restrictions
    fixed: Ints
    baseline_cost: Floats
    base: Floats | None = None
    classes: Ints | None = None
    max_loss: float | None = None
    future: FutureArrivals | None = None
    tol: float = TOL

    @property
    def has_rules(self) -> bool:
        return bool(
            self.restrictions.binding.size or self.restrictions.forbidden.any() or (self.fixed >= 0).any()
        )

    def among(self, people: Ints, capacity: Ints) -> GroupMarket:
        """Some of the people, with other places."""
        return replace(
            self,
            cost=self.cost[people],
            capacity=capacity,
            weights=self.weights[people],
            restrictions=self.restrictions.among(people),
            fixed=self.fixed[people],
            baseline_cost=self.baseline_cost[people],
            base=None if self.base is None else self.base[people],
            classes=None if self.classes is None else self.classes[people],
        )

    def without_rules(self) -> GroupMarket:
        return replace(self, restrictions=self.restrictions.lifted(), fixed=np.full_like(self.fixed, -1))

    def as_usual(self) -> GroupMarket:
        """The same people, places and rules, for the baseline's plan."""
        return replace(self, eta=0.0, max_loss=None, classes=None)
