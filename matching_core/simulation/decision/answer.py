"""Is the learned plan worth adopting, from which gamma would it be, and what pilot would settle it?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from matching_core.simulation.decision.reruns import NO_CHANGE, Reruns
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.results import Results
from matching_core.welfare.pilot import pilot_size, simulated_power

CLEAR_MAJORITY = 0.8
"""The share of histories that must agree on a yes or a no: the four in five that a pilot is planned for."""

NARROW_MARGIN = 0.1
"""A net gain or loss within this share of the cost is too close to call: nobody knows a cost better."""

SIMULATED_PILOTS = 10_000
"""They give a pilot's power to within a point."""

MONTHS_TO_AN_OUTCOME = 6
"""In the French market, success is a job within six months of the match."""

Verdict = Literal["worth_it", "not_worth_it", "too_close"]


@dataclass(frozen=True)
class Answer:
    """The verdict on the scenario's own history, given how its plan does on the other `histories`."""

    stakes: Stakes
    histories: Reruns

    @property
    def gain(self) -> float:
        return float(self.histories.gains[0])

    @property
    def paying(self) -> int:
        """On how many histories the plan is worth more than it costs."""
        return sum(self.stakes.net_per_year(gain) > 0 for gain in self.histories.gains.tolist())

    @property
    def is_narrow(self) -> bool:
        return abs(self.stakes.net_per_year(self.gain)) < NARROW_MARGIN * self.stakes.yearly_cost

    @property
    def verdict(self) -> Verdict:
        pays, count = self.stakes.net_per_year(self.gain) > 0, len(self.histories.gains)
        agreeing = self.paying if pays else count - self.paying
        if self.is_narrow or agreeing < CLEAR_MAJORITY * count:
            return "too_close"
        return "worth_it" if pays else "not_worth_it"


@dataclass(frozen=True)
class BreakEven:
    """The gamma at which the mean gain just covers the cost, and on which side of it the plan pays."""

    gamma: float
    pays_above: bool


def break_even(curve: Sequence[Reruns], stakes: Stakes, near: float) -> BreakEven | None:
    """Where the line through the curve's means crosses the cost, or None if it never does.

    A plan gains from a gamma of either sign, so there can be two crossings. The one `near` is given.
    """
    crossings = []
    for left, right in pairwise(curve):
        left_net, right_net = stakes.net_per_year(left.mean), stakes.net_per_year(right.mean)
        if (left_net > 0) != (right_net > 0):
            step = right.scenario.gamma - left.scenario.gamma
            gamma = left.scenario.gamma + step * left_net / (left_net - right_net)
            crossings.append(BreakEven(gamma, pays_above=right_net > 0))
    return min(crossings, key=lambda crossing: abs(crossing.gamma - near), default=None)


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

    def power(self, people: int | None = None) -> float:
        """The share of simulated pilots of this size, or of another, that confirm the gain."""
        return simulated_power(
            self.chance, self.gain, people=people or self.people, seed=self.seed, pilots=SIMULATED_PILOTS
        )


def pilot_for(results: Results, stakes: Stakes, gain: float) -> Pilot | None:
    """The pilot that would confirm a plan's `gain` in this market, or None if there is none to confirm."""
    chance, realised = 1 - results.baseline.cost, stakes.realised(gain)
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
