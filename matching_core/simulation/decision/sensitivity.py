"""Which other scenarios a policy is tried in: other gammas, the measured one among them, and more data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from matching_core._utils.limits import MAX_TRAIN_SIZE
from matching_core.markets.french import MEASURED_GAMMA, PAPER_GAMMAS
from matching_core.simulation.decision.policies import Policy, PolicyScore, count_of_histories, score_policies
from matching_core.simulation.effort import estimated_seconds
from matching_core.simulation.repeats import FEWEST_HISTORIES, Gains, Repeats, ShowProgress, quick_count
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario

MORE_DATA = 10
"""A longer history is this many times the scenario's."""

CURVE_HISTORIES, LONGER_HISTORIES = 10, 5
"""For a point of a curve whose figure is not quoted. Longer histories differ less, and so need fewer."""

SECONDS_FOR_A_POINT = 1.5
"""A curve has six to twelve points, and should not take longer than the options do."""

PATIENCE = 10.0
"""Seconds. Longer histories that would take more are left out, unless the reader asks for them."""

SECONDS_FOR_A_REMARK = 3.0
"""The most for a figure that is given in passing."""

GAMMAS = (0.0, MEASURED_GAMMA, *PAPER_GAMMAS)
"""The points of a curve. From one to the next the mean gain is close to a straight line."""

FAR_GAMMAS = (0.15, 0.2)
"""Up to the slider's end, for a break-even point that lies so far out. Histories differ little there, so
these get the fewest."""

SCOUTING_SIZE = 20
"""People a side: enough to find where the attainable gain is least, in no time."""

Point = Repeats[PolicyScore]


def _point(results: Results, policy: Policy, most: int) -> Point:
    seconds_each = policy.seconds(results.scenario)
    return Repeats(results, quick_count(seconds_each, most=most, seconds=SECONDS_FOR_A_POINT), policy)


def curve_points(results: Results, policy: Policy) -> list[Point]:
    """The points of the gain against gamma. Those that are quoted have all the decision's histories."""
    scenario, count = results.scenario, count_of_histories(results.scenario)
    if not scenario.has_gamma:
        return [Repeats(results, count, policy)]
    points, near = [], _curve_gammas(results)
    for gamma in near:
        if gamma == scenario.gamma or (scenario.is_french and gamma == MEASURED_GAMMA):
            points.append(Repeats(results.changed(gamma=gamma), count, policy))
        else:
            points.append(_point(results.changed(gamma=gamma), policy, min(count, CURVE_HISTORIES)))
    far = [gamma for gamma in FAR_GAMMAS if gamma > near[-1] and scenario.can_have(gamma=gamma)]
    return points + [_point(results.changed(gamma=gamma), policy, FEWEST_HISTORIES) for gamma in far]


def longer_points(results: Results, policy: Policy) -> list[Point]:
    """The same with longer histories. There are none if so long a history would pass the limit."""
    scenario = results.scenario
    if MORE_DATA * scenario.train_size > MAX_TRAIN_SIZE:
        return []
    longer = results.changed(train_size=MORE_DATA * scenario.train_size)
    gammas = _curve_gammas(results) if scenario.has_gamma else [scenario.gamma]
    return [_point(longer.changed(gamma=gamma), policy, LONGER_HISTORIES) for gamma in gammas]


def _curve_gammas(results: Results) -> list[float]:
    """Those of `GAMMAS`, and enough others to reach the scenario's without a long step.

    A market of one's own may not have room for them all.
    """
    scenario = results.scenario
    on_the_way = [gamma for gamma in FAR_GAMMAS if gamma < scenario.gamma]
    on_the_way += [-gamma for gamma in GAMMAS[1:] if -gamma > scenario.gamma]
    possible = [gamma for gamma in (*GAMMAS, *on_the_way) if scenario.can_have(gamma=gamma)]
    gammas = {*possible, scenario.gamma}
    if not scenario.is_french:
        gammas.add(_gamma_of_least_gain(results, min(gammas), max(gammas)))
    return sorted(gammas)


def _gamma_of_least_gain(results: Results, low: float, high: float) -> float:
    """The gamma, in steps of 0.01, with the least attainable gain. In a market of one's own it can lie far
    from 0, and a line that skipped it would show the plan paying where it does not."""
    hundredths = range(math.floor(100 * low), math.ceil(100 * high) + 1)
    between = [low, *(step / 100 for step in hundredths if low < step / 100 <= high)]
    small = results.changed(market_size=SCOUTING_SIZE)
    return min(between, key=lambda gamma: small.changed(gamma=gamma).reference_costs.attainable)


def seconds_for(points: Sequence[Point]) -> float:
    """Roughly how long these take from scratch."""
    seconds = 0.0
    for point in points:
        assert isinstance(point.measure, Policy)
        seconds += point.count * point.measure.seconds(point.results.scenario)
    return seconds


# The learned plan at the measured gamma, for pages that make no decision


def _measured_point(results: Results) -> Point:
    measured = results.changed(gamma=MEASURED_GAMMA)
    return Repeats(measured, count_of_histories(measured.scenario), Policy("learned"))


def at_measured(results: Results, track: ShowProgress = iter) -> Gains:
    """What the French market's learned plan gains if gamma is only what was measured."""
    return score_policies([_measured_point(results)], track)[0]


def is_measured_known(results: Results) -> bool:
    """Whether `at_measured` would return at once."""
    return _measured_point(results).is_known


def at_measured_with_more_data(results: Results, track: ShowProgress = iter) -> Gains | None:
    """The same for an exact plan from a longer history, or None if that is too slow for a remark."""
    size = min(MORE_DATA * results.scenario.train_size, MAX_TRAIN_SIZE)
    longer = results.changed(gamma=MEASURED_GAMMA, train_size=size, eta=math.inf)
    point = _point(longer, Policy("learned"), LONGER_HISTORIES)
    return score_policies([point], track)[0] if seconds_for([point]) <= SECONDS_FOR_A_REMARK else None


@dataclass(frozen=True)
class _GainAt:
    etas: tuple[float, ...]

    def __call__(self, history: Results) -> list[float]:
        return [
            history.reference_costs.gain(history.plan(eta=eta).expected(history.cost)) for eta in self.etas
        ]


def count_for_each_eta(scenario: Scenario, etas: int) -> int:
    """The histories of `measured_by_eta`: a decision's, or fewer where so many plans are slow."""
    seconds_each = estimated_seconds(scenario, plans=etas)
    return quick_count(seconds_each, most=count_of_histories(scenario), seconds=SECONDS_FOR_A_REMARK)


def measured_by_eta(results: Results, etas: Sequence[float]) -> dict[float, Gains]:
    """`at_measured` for each of `etas`, from one estimate for each history."""
    measured = results.changed(gamma=MEASURED_GAMMA)
    count = count_for_each_eta(measured.scenario, len(etas))
    gains = np.array(Repeats(measured, count, _GainAt(tuple(etas))).values())
    return {
        eta: Gains(replace(measured.scenario, eta=eta), gains[:, column]) for column, eta in enumerate(etas)
    }
