"""Scenarios worth a first look, each with what to notice in it."""

from dataclasses import replace
from typing import NamedTuple

from matching_core.markets.french import MEASURED_GAMMA
from matching_core.simulation.scenario import Scenario


class StartingPoint(NamedTuple):
    label: str
    scenario: Scenario
    notice: str
    """True of nearly every sample, so that it outlives "Draw a new sample"."""


STARTING_POINTS = {
    "paper": StartingPoint(
        "The paper's own setting",
        Scenario(learner="xgboost", train_size=500_000),
        "With the paper's learner, half a million past matches give a real gain, yet still well short of "
        "the best plan's. Switch the learner to Automatic, and compare.",
    ),
    "measured": StartingPoint(
        "As measured in France",
        Scenario(gamma=MEASURED_GAMMA),
        "With the complementarity that was measured, 5,000 past matches barely show the pattern. Draw new "
        "samples: the gain is tiny, and some plans lose. Then raise N tenfold and drag η to its end, and the "
        "plan gains nearly all that can be gained.",
    ),
    "little_data": StartingPoint(
        "Too little data",
        Scenario(learner="xgboost", train_size=500),
        "From 500 past matches the paper's learner sees mostly noise, yet its plan looks sure of itself. "
        "Draw new samples: the gain is a matter of luck, and small on average.",
    ),
    "regularisation": StartingPoint(
        "Regularisation helps",
        Scenario(market="assortative", learner="xgboost", train_size=50_000, eta=10),
        "A gentle plan gains here, and the exact plan does worse than random matching, because it "
        "follows the estimate's errors. Drag η both ways.",
    ),
    "sorts": StartingPoint(
        "An agency that already sorts",
        Scenario(sorting=0.6),
        "This agency already tends to send better caseworkers to the more employable, which earns it over "
        "half of what matching can. The plan stays near that practice, and is credited only with what it "
        "adds. Change the practice under More settings.",
    ),
    "nothing": StartingPoint(
        "Nothing to gain",
        Scenario(market="no_complementarity", learner="xgboost"),
        "A good caseworker helps everyone equally, so every plan does the same. The model still finds a "
        "pattern, and on the Welfare page it promises a gain.",
    ),
}


def starting_point_of(scenario: Scenario) -> str | None:
    """The starting point that `scenario` is, on whatever sample."""
    first_sample = replace(scenario, seed=0)
    return next((name for name, point in STARTING_POINTS.items() if point.scenario == first_sample), None)
