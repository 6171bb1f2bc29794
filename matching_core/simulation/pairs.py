"""A few job seekers and caseworkers, paired by one draw from the learned plan, for a picture of people.

`Plan.draw` gives unrelated assignments for plans that are almost the same. Here one seed fixes each pair's
luck, whatever the plan, so the pairs change little by little as a slider moves. A roster that fits the
picture whole is shown with its real draw instead, so that the picture and the file agree.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from matching_core._utils.arrays import Floats, Ints
from matching_core.simulation.results import Results
from matching_core.simulation.settings import PEOPLE_IN_A_ROW

DAMPING = 0.5
"""Exponential sampling picks likely pairs too often, so their rates are damped by this power of 1 - chance.
Of those from 1/3 to 0.6, it came nearest to the plans of the five markets."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Pairs:
    """Job seekers and caseworkers are in the roster's order, from the lowest x or w to the highest."""

    chances: Floats
    """Each job seeker's chance of each caseworker, under the plan."""
    partners: Ints
    """Each job seeker's caseworker, in this draw."""
    before: Floats
    """Their true chance of a job under the baseline."""
    after: Floats
    """And with that caseworker."""
    is_whole_roster: bool
    """If not, these people stand in for a larger roster, whose numbers name other people."""

    @classmethod
    def of(cls, results: Results) -> "Pairs":
        """The scenario's model and eta, on a roster of at most `PEOPLE_IN_A_ROW`."""
        is_whole_roster = results.scenario.market_size <= PEOPLE_IN_A_ROW
        small = results if is_whole_roster else results.changed(market_size=PEOPLE_IN_A_ROW, eta=results.eta)
        chances = small.plan().chances
        partners = small.partners if is_whole_roster else coupled_draw(chances, results.scenario.seed)
        return cls(
            chances=chances,
            partners=partners,
            before=small.winners().prospects,
            after=1 - small.cost[np.arange(len(partners)), partners],
            is_whole_roster=is_whole_roster,
        )

    @property
    def gains(self) -> Floats:
        return self.after - self.before

    @property
    def order(self) -> float:
        """The rank correlation of the pairs: 1 if no two lines cross, and -1 if all do."""
        return float(np.corrcoef(np.arange(len(self.partners)), self.partners)[0, 1])


def coupled_draw(chances: Floats, seed: int) -> Ints:
    """Each row's column, drawn with common random numbers, so that near plans give near assignments.

    Each pair waits an exponential time, which is the shorter the likelier the pair, and the assignment with
    the least total wait is drawn. That gives a flat plan's chances and an exact plan's pairs. Between them a
    single pair can be a tenth off its chance, though the mean gain is kept. So this is for pictures: real
    pairs need `Plan.draw`.

    >>> coupled_draw(np.eye(3)[::-1], seed=0)
    array([2, 1, 0])
    """
    common_noise = np.random.default_rng(seed).exponential(size=chances.shape)
    # The floors keep every wait finite, and a pair with no chance far slower than a certain one.
    rates = np.maximum(chances, 1e-15) * np.maximum(1 - chances, 1e-4) ** DAMPING
    return linear_sum_assignment(common_noise / rates)[1]
