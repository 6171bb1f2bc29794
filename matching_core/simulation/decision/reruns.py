"""The learned plan's gain over several histories: at the scenario's gamma, the measured one, and others."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core._utils.limits import MAX_TRAIN_SIZE
from matching_core.markets.french import MEASURED_GAMMA, PAPER_GAMMAS
from matching_core.simulation.effort import estimated_seconds
from matching_core.simulation.repeats import Track
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario

MORE_DATA = 10
"""A longer history is this many times the scenario's."""

HISTORIES, HISTORIES_AT_MEASURED, LONGER_HISTORIES = 10, 20, 5
"""Reruns for one point of a curve, so that the default scenario's curves take three seconds. The measured
gamma gets most, since its figure is quoted and its histories differ most. Longer histories differ least."""

FEWEST_HISTORIES = 3
SECONDS_FOR_A_POINT = 3.0
"""Where reruns are slow, a point has as many as fit in this time, but never fewer than the fewest."""

PATIENCE = 45.0
"""Seconds. Longer histories that would take more are left out, unless the reader asks for them."""

GAMMAS = (0.0, MEASURED_GAMMA, *PAPER_GAMMAS)
"""The points of a curve. From one to the next the mean gain is close to a straight line."""

FAR_GAMMAS = (0.15, 0.2)
"""Up to the slider's end, for a break-even point that lies so far out. No history loses there, and they
differ little, so these get the fewest."""

SCOUTING_SIZE = 20
"""People a side: enough to find where the attainable gain is least, in no time."""

NO_CHANGE = 5e-5
"""A gain or a loss below this reads as 0.00 points, and counts as neither."""


@dataclass(frozen=True, eq=False)
class Reruns:
    """One scenario's true gain on each of several histories, the scenario's own first."""

    scenario: Scenario
    gains: Floats

    @property
    def mean(self) -> float:
        return float(self.gains.mean())

    @property
    def losses(self) -> int:
        """How many of the histories gave a plan that does worse than the baseline."""
        return int(np.sum(self.gains < -NO_CHANGE))


@dataclass(frozen=True)
class AtMeasured:
    """The gain at the measured gamma, with the scenario's settings and with an exact plan on more data.

    `with_more_data` is None where a longer history would be too slow for a remark in passing.
    """

    same_settings: Reruns
    with_more_data: Reruns | None


Point = list[Results]
"""One scenario on each of its histories."""


def count_of_histories(scenario: Scenario, most: int, plans: int = 1) -> int:
    """`most`, or fewer if the scenario's reruns, each with so many `plans`, are slow."""
    affordable = int(SECONDS_FOR_A_POINT / estimated_seconds(scenario, plans=plans))
    return max(min(most, affordable), FEWEST_HISTORIES)


def histories_of(results: Results, most: int) -> Point:
    """The scenario on its own history and the next ones, at most `most` in all."""
    count = count_of_histories(results.scenario, most)
    return [results.changed(seed=results.scenario.fresh_sample(step).seed) for step in range(count)]


def own_point(results: Results) -> Point:
    """The scenario as it is."""
    scenario = results.scenario
    is_measured = scenario.is_french and scenario.gamma == MEASURED_GAMMA
    return histories_of(results, HISTORIES_AT_MEASURED if is_measured else HISTORIES)


def answer_points(results: Results) -> list[Point]:
    """The scenario as it is, and then at the measured gamma if it assumes another."""
    scenario = results.scenario
    if not scenario.is_french or scenario.gamma == MEASURED_GAMMA:
        return [own_point(results)]
    return [own_point(results), own_point(results.changed(gamma=MEASURED_GAMMA))]


def curve_points(results: Results) -> list[Point]:
    """The points of the gain against gamma, or the one point of a market that has no gamma."""
    if not results.scenario.has_gamma:
        return [own_point(results)]
    near = _gammas(results)
    points = [own_point(results.changed(gamma=gamma)) for gamma in near]
    far = [gamma for gamma in FAR_GAMMAS if gamma > near[-1] and results.scenario.can_have(gamma=gamma)]
    return points + [histories_of(results.changed(gamma=gamma), FEWEST_HISTORIES) for gamma in far]


def longer_points(results: Results) -> list[Point]:
    """The same with longer histories. There are none if so long a history would pass the limit."""
    scenario = results.scenario
    if MORE_DATA * scenario.train_size > MAX_TRAIN_SIZE:
        return []
    longer = results.changed(train_size=MORE_DATA * scenario.train_size)
    gammas = _gammas(results) if scenario.has_gamma else [scenario.gamma]
    return [histories_of(longer.changed(gamma=gamma), LONGER_HISTORIES) for gamma in gammas]


def _gammas(results: Results) -> list[float]:
    """Those of `GAMMAS`, and enough others to reach the scenario's without a long step.

    A market of one's own may not have room for them all.
    """
    scenario = results.scenario
    on_the_way = [gamma for gamma in FAR_GAMMAS if gamma < scenario.gamma]
    on_the_way += [-gamma for gamma in GAMMAS[1:] if -gamma > scenario.gamma]
    possible = [gamma for gamma in (*GAMMAS, *on_the_way) if scenario.can_have(gamma=gamma)]
    gammas = {*possible, scenario.gamma}
    if not scenario.is_french:
        gammas.add(_poorest_gamma(results, min(gammas), max(gammas)))
    return sorted(gammas)


def _poorest_gamma(results: Results, low: float, high: float) -> float:
    """The hundredth at which least is to be gained. In a market of one's own it can lie far from 0, and a
    line that skipped it would show the plan paying where it does not."""
    hundredths = range(math.floor(100 * low), math.ceil(100 * high) + 1)
    between = [low, *(step / 100 for step in hundredths if low < step / 100 <= high)]
    small = results.changed(market_size=SCOUTING_SIZE)
    return min(between, key=lambda gamma: small.changed(gamma=gamma).baseline.attainable)


def seconds_for(points: Sequence[Point]) -> float:
    """Roughly how long these take from scratch."""
    return sum(estimated_seconds(history.scenario) for point in points for history in point)


def is_known(points: Sequence[Point]) -> bool:
    """Whether `rerun` would return at once."""
    return not _unknown(points)


def _unknown(points: Sequence[Point]) -> list[Results]:
    return [run for point in points for run in point if not run.has_bare_gains((run.scenario.eta,))]


def rerun(points: Sequence[Point], track: Track = iter) -> list[Reruns]:
    """The gains at each point. `track` wraps the histories that are still to be learned from, if any are."""
    if unknown := _unknown(points):
        for history in track(unknown):
            _gain(history)
    return [Reruns(point[0].scenario, np.array([_gain(history) for history in point])) for point in points]


def _gain(history: Results) -> float:
    return history.bare_gains((history.scenario.eta,))[0]


def measured_points(results: Results) -> list[Point]:
    """The points of `at_measured`."""
    measured = results.changed(gamma=MEASURED_GAMMA)
    points = [own_point(measured)]
    longer_size = min(MORE_DATA * results.scenario.train_size, MAX_TRAIN_SIZE)
    longer = histories_of(measured.changed(train_size=longer_size, eta=math.inf), LONGER_HISTORIES)
    if seconds_for([longer]) <= SECONDS_FOR_A_POINT:
        points.append(longer)
    return points


def at_measured(results: Results, track: Track = iter) -> AtMeasured:
    """What the French market's scenario gains if gamma is only what was measured."""
    same_settings, *with_more_data = rerun(measured_points(results), track)
    return AtMeasured(same_settings, with_more_data[0] if with_more_data else None)


def measured_by_eta(results: Results, etas: Sequence[float]) -> dict[float, Reruns]:
    """The gain at the measured gamma for each of `etas`, from one estimate for each history."""
    most = count_of_histories(results.scenario, HISTORIES_AT_MEASURED, plans=len(etas))
    point = histories_of(results.changed(gamma=MEASURED_GAMMA), most)
    gains = np.array([history.bare_gains(tuple(etas)) for history in point])
    return {eta: Reruns(replace(point[0].scenario, eta=eta), gains[:, at]) for at, eta in enumerate(etas)}
