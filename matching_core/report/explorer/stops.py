"""Where the explorer's sliders stop. A scenario that is slow to compute gets fewer stops."""

from dataclasses import replace
from typing import NamedTuple

from matching_core.errors import InputError
from matching_core.simulation.decision.sensitivity import count_for_each_eta
from matching_core.simulation.effort import estimated_seconds
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import ETAS

MAX_MARKET_SIZE = 1_000

LADDERS = (
    (range(-10, 21, 2), (500, 5_000, 50_000, 500_000)),
    (range(-10, 21, 2), (500, 5_000, 50_000)),
    (range(-10, 21, 4), (500, 5_000, 50_000, 500_000)),
    (range(-10, 21, 4), (500, 5_000, 50_000)),
    ((-6, 2, 6, 10), (500, 5_000, 50_000)),
    ((2, 10), (500, 5_000, 50_000)),
    ((2, 10), (500, 5_000)),
)
"""Gammas in hundredths, and train sizes, from the finest choice to the coarsest."""

MOST_SECONDS = 55.0
"""By `_seconds_to_build`. An estimate and not a clock decides, so a scenario always gives the same file."""

_PLANS, _SORTED_PLANS = 20, 30
"""The time to solve one history at every eta, as a multiple of one plan's. More where practice sorts."""

_DRAWING_SECONDS = 0.4
"""To build and pack the charts of one history at every eta, on two cores."""


class Stops(NamedTuple):
    gamma: list[float]
    train_size: list[int]
    eta: list[float]


def _seconds_to_build(scenario: Scenario, stops: Stops) -> float:
    """Each history's fit, plans and charts; and in the French market, the reruns at the measured gamma."""
    plans = _SORTED_PLANS if scenario.sorting else _PLANS
    total = 0.0
    for size in stops.train_size:
        sized = replace(scenario, train_size=size, eta=ETAS[0])
        total += len(stops.gamma) * (estimated_seconds(sized, plans=plans) + _DRAWING_SECONDS)
        if scenario.is_french:
            histories = count_for_each_eta(sized, len(stops.eta))
            total += histories * estimated_seconds(sized, plans=len(stops.eta))
    return total


def check_size(scenario: Scenario) -> None:
    if scenario.market_size > MAX_MARKET_SIZE:
        raise InputError(
            f"The explorer solves hundreds of plans, so it takes at most {MAX_MARKET_SIZE:,} "
            f"{scenario.words.people}; got {scenario.market_size:,}. Choose a smaller market size."
        )


def stops_for(results: Results) -> Stops:
    """The finest of `LADDERS` within `MOST_SECONDS`. The scenario's own values are always among the stops."""
    scenario = results.scenario
    check_size(scenario)
    for hundredths, sizes in LADDERS:
        gammas = [step / 100 for step in hundredths if scenario.has_gamma]
        gammas = [gamma for gamma in gammas if scenario.can_have(gamma=gamma)]
        stops = Stops(
            sorted({*gammas, scenario.gamma}),
            sorted({*sizes, scenario.train_size}),
            sorted({*ETAS, results.eta}),
        )
        if _seconds_to_build(scenario, stops) <= MOST_SECONDS:
            break
    return stops
