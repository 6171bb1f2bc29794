"""Scenarios worth a first look, each with what to notice in it."""

from typing import Any, NamedTuple

from matching_core.markets.french import MEASURED_GAMMA
from matching_core.simulation.scenario import Scenario


class StartingPoint(NamedTuple):
    """Its label and its notice are to be filled in by `Words.fill`."""

    label: str
    scenario: Scenario
    notice: str
    """True of nearly every sample, so that it outlives "Draw a new sample"."""


def _example(people_are: str, providers_are: str, success_is: str, **figures: Any) -> Scenario:
    return Scenario(
        market="own", people_are=people_are, providers_are=providers_are, success_is=success_is, **figures
    )


ASSUMED = "These figures are assumed, and calibrated to nothing"

EXAMPLES = {
    "pupils": StartingPoint(
        "Pupils and teachers",
        _example("pupils", "teachers", "pass the exam", alpha=6, beta=4, effect=0.06, gamma=0.04),
        f"{ASSUMED}: six in ten pass, and a good teacher adds 6 points for a weaker pupil and 10 for a "
        "stronger one. So more pass under the plan, but weaker pupils pay for it: see Who gains.",
    ),
    "patients": StartingPoint(
        "Patients and doctors",
        _example("patients", "doctors", "recover", alpha=7, beta=3, effect=0.1, gamma=-0.08),
        f"{ASSUMED}: seven in ten recover, and a good doctor adds 10 points for a weaker patient and 2 for a "
        "stronger one. So the plan sends better doctors to the weaker patients, who gain most.",
    ),
    "taxpayers": StartingPoint(
        "Taxpayers and collectors",
        _example(
            "taxpayers",
            "collectors",
            "pay in full",
            alpha=4,
            beta=6,
            effect=0.03,
            gamma=0.03,
            train_size=50_000,
            eta=500,
        ),
        f"{ASSUMED}: four in ten pay, and a good collector adds 3 points for a weaker taxpayer and 6 for a "
        "stronger one. The difference is slight, but with 50,000 past matches the plan captures most of it.",
    ),
}
"""Other fields, each with words and figures of its own."""


STARTING_POINTS = {
    "paper": StartingPoint(
        "The paper's own setting",
        Scenario(learner="xgboost", train_size=500_000),
        "With the paper's learner, half a million past matches give a real gain, yet still well short of "
        "the best plan's. Switch the learner to Automatic under More settings, and compare.",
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
        "An {agency} that already sorts",
        Scenario(sorting=0.6),
        "This {agency} already tends to send better {providers} to the {stronger}, which earns it over "
        "half of what matching can. The plan stays near that practice, and is credited only with what it "
        "adds. Change the practice under More settings.",
    ),
    "nothing": StartingPoint(
        "Nothing to gain",
        Scenario(market="no_complementarity", learner="xgboost"),
        "A good {provider} helps everyone equally, so every plan does the same. The model still finds a "
        "pattern, and on the Welfare page it promises a gain.",
    ),
    **EXAMPLES,
}


def starting_point_of(scenario: Scenario) -> str | None:
    """The starting point that `scenario` is, on whatever sample."""
    first_sample = scenario.untyped | {"seed": 0}
    for name, point in STARTING_POINTS.items():
        if point.scenario.untyped == first_sample and started_from(name, scenario).words == scenario.words:
            return name
    return None


def started_from(name: str, current: Scenario) -> Scenario:
    """A starting point, in the words that the reader has chosen.

    An example brings its own words, and they do not follow the reader into the French market.
    """
    point = STARTING_POINTS[name].scenario
    came_with_example = any(example.scenario.words == current.words for example in EXAMPLES.values())
    if name in EXAMPLES or (came_with_example and point.is_french):
        return point
    return point.in_words_of(current)
