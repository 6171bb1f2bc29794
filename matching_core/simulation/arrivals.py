"""People who arrive over a period, and ways to place each batch before the next is seen."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats, Ints
from matching_core.markets import Market
from matching_core.transport import solve
from matching_core.transport.arrivals import place_arrivals

ETA = 2_000.0
"""Sharp enough, for costs that are chances, to give up under a hundredth of the exact plan's gain."""

Rule = Callable[[Floats, int, Ints], Ints]
"""From a batch's costs, the number already placed and the places left, to each person's provider."""


@dataclass(frozen=True, eq=False)
class Period:
    """`cost` has a row for each person, in order of arrival. Both it and `sample` are true costs.

    `sample` has a row for each person of an earlier period, and stands in for those still to come.
    """

    cost: Floats
    sample: Floats
    capacity: Ints
    seed: int

    @classmethod
    def of(
        cls, market: Market, providers: int, places: int, seed: int, earlier: int = 300, drift: float = 0.0
    ) -> "Period":
        """A person for each place. `drift` is how far their normal scores have moved by the period's end."""
        rng, size, w = np.random.default_rng(seed), providers * places, market.roster(providers)[1]
        scores = rng.normal(size=size) + np.linspace(0, drift, size), rng.normal(size=earlier)
        cost, sample = (market.cost(market.quantiles(special.ndtr(each))[0], w) for each in scores)
        return cls(cost, sample, np.full(providers, places), seed)

    def by_prices(self, expected: int | None = None) -> Rule:
        """A rule that keeps places for later arrivals.

        It reckons on `expected` people in the whole period: by default, the true number.
        """

        def rule(batch: Floats, placed: int, left: Ints) -> Ints:
            to_come = max((expected or len(self.cost)) - placed - len(batch), 0)
            return place_arrivals(
                batch, self.sample, to_come, left, ETA, share_evenly=True, seed=self.seed
            ).drawn

        return rule

    def place(self, rule: Rule, batch_ends: Sequence[int] | None = None) -> Ints:
        """Everyone's provider. By default people arrive one at a time."""
        left, drawn = self.capacity, np.zeros(0, dtype=np.int64)
        for batch in np.split(self.cost, len(self.cost) if batch_ends is None else batch_ends):
            drawn = np.append(drawn, rule(batch, drawn.size, left))
            left = self.places_left(drawn)
        return drawn

    def places_left(self, providers: Ints) -> Ints:
        return self.capacity - np.bincount(providers, minlength=self.capacity.size)

    def gain(self, providers: Ints) -> float:
        """Over random matching, when everyone has been placed."""
        return float(self.cost.mean() - self.cost[np.arange(len(self.cost)), providers].mean())

    @property
    def hindsight(self) -> Ints:
        """The best placement, had everyone been seen at once."""
        return solve(self.cost, math.inf, self.capacity).draw()

    def gains(self) -> dict[str, float]:
        """Each way's gain when people arrive one at a time. Random matching's is its average, 0."""
        placed = {
            "Greedy": self.place(greedy),
            "Prices": self.place(self.by_prices()),
            "Hindsight": self.hindsight,
        }
        return {"Random": 0.0} | {name: self.gain(providers) for name, providers in placed.items()}


def greedy(batch: Floats, placed: int, left: Ints) -> Ints:
    """The best of the free places, with no thought for those to come."""
    return solve(batch, math.inf, left, seed=placed).draw()


def batch_by_batch(batch: Floats, placed: int, left: Ints) -> Ints:
    """A plan for the batch alone, which shares it evenly over the free places."""
    return solve(batch, ETA, left, share_evenly=True).draw(placed)
