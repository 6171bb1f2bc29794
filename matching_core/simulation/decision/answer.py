"""Is a policy worth adopting, from which gamma would it be, and what pilot would settle it?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.repeats import NO_CHANGE, Gains
from matching_core.simulation.results import Results
from matching_core.welfare.pilot import pilot_size, simulated_power

CLEAR_MAJORITY = 0.8
"""The share of histories that must agree on a yes or a no: the four in five that a pilot is planned for."""

NARROW_MARGIN = 0.1
"""A net gain or loss within this share of the cost is too close to call: nobody knows a cost better."""

SIMULATED_PILOTS = 10_000
"""They give a pilot's power to within a point."""

LONGEST_PILOT = 120
"""Months of intake. Nobody would wait longer, so such a pilot is called out of reach, and not planned."""

MONTHS_TO_AN_OUTCOME = 6
"""In the French market, success is a job within six months of the match."""

Verdict = Literal["worth_it", "not_worth_it", "too_close"]


@dataclass(frozen=True)
class Answer:
    """The verdict on a policy's `gains`. A yes or a no needs their mean and most of them to agree."""

    stakes: Stakes
    gains: Gains

    @property
    def more_per_year(self) -> float:
        return self.stakes.more_per_year(self.gains.mean)

    @property
    def net_per_year(self) -> float:
        return self.stakes.net_per_year(self.gains.mean)

    @property
    def paying(self) -> int:
        """On how many histories the policy is worth more than it costs."""
        return sum(self.stakes.net_per_year(gain) > 0 for gain in self.gains.values.tolist())

    @property
    def is_narrow(self) -> bool:
        return abs(self.net_per_year) < NARROW_MARGIN * self.stakes.cost_per_year

    @property
    def verdict(self) -> Verdict:
        pays, count = self.net_per_year > 0, self.gains.count
        agreeing = self.paying if pays else count - self.paying
        if self.is_narrow or agreeing < CLEAR_MAJORITY * count:
            return "too_close"
        if not pays:
            return "not_worth_it"
        return "worth_it" if self.gains.is_clear else "too_close"


@dataclass(frozen=True)
class BreakEven:
    """The gamma at which the mean gain just covers the cost, and on which side of it the policy pays."""

    gamma: float
    pays_above: bool
    until: float | None = None
    """The gamma on that side at which it stops paying, if it does."""


def break_even(curve: Sequence[Gains], stakes: Stakes, near: float) -> BreakEven | None:
    """Where the line through the curve's means crosses the cost, or None if it never does.

    A plan gains from a gamma of either sign, so there can be several crossings. The one `near` is given.
    """
    crossings = []
    for left, right in pairwise(curve):
        left_net, right_net = stakes.net_per_year(left.mean), stakes.net_per_year(right.mean)
        if (left_net > 0) != (right_net > 0):
            step = right.scenario.gamma - left.scenario.gamma
            gamma = left.scenario.gamma + step * left_net / (left_net - right_net)
            crossings.append(BreakEven(gamma, pays_above=right_net > 0))
    if not crossings:
        return None
    nearest = min(crossings, key=lambda crossing: abs(crossing.gamma - near))
    beyond = crossings.index(nearest) + (1 if nearest.pays_above else -1)
    return replace(nearest, until=crossings[beyond].gamma) if 0 <= beyond < len(crossings) else nearest


@dataclass(frozen=True, kw_only=True)
class Pilot:
    """A trial in which half of an agency's intake gets the plan, and half today's practice.

    `chance` is today's, and `gain` is what the plan's arm adds once some assignments are ignored.
    """

    people: int
    chance: float
    gain: float
    people_a_month: float
    seed: int

    @property
    def months(self) -> int:
        """Of intake. The last outcomes take longer."""
        return math.ceil(self.people / self.people_a_month)

    @property
    def is_in_reach(self) -> bool:
        return self.months <= LONGEST_PILOT

    def power(self, people: int | None = None) -> float:
        """The share of simulated pilots of this size, or of another, that confirm the gain."""
        return simulated_power(
            self.chance, self.gain, people=people or self.people, seed=self.seed, pilots=SIMULATED_PILOTS
        )


def pilot_for(results: Results, stakes: Stakes, gains: Gains) -> Pilot | None:
    """The pilot that would confirm the mean gain, or None if there is none that can be told from zero."""
    if not gains.is_clear:
        return None
    chance, realised = 1 - results.reference_costs.cost, stakes.realised(gains.mean)
    # The two arms' variances add up to about twice that at the chance midway between them.
    midway = chance + realised / 2
    people = pilot_size(realised, math.sqrt(midway * (1 - midway))) if realised > NO_CHANGE else None
    if people is None:
        return None
    return Pilot(
        people=people,
        chance=chance,
        gain=realised,
        people_a_month=stakes.agency_size / 12,
        seed=results.scenario.seed,
    )
