"""In words: what a gain assumes and, in the French market, what is left of it at the measured gamma.

A director reads "match effect", in points, where the sidebar and the code have the complementarity gamma.
"""

import math

from matching_core.markets.french import LOW_EFFECT, MEASURED_GAMMA, PAPER_GAMMAS
from matching_core.simulation.decision.reruns import AtMeasured, Reruns
from matching_core.simulation.scenario import Scenario

SOURCE = "Dromundo and Haramboure, 2022"

SLIDER_NOTE = (
    f"Measured in France: about {MEASURED_GAMMA:g} ({SOURCE}). "
    f"The paper tries {PAPER_GAMMAS[0]:.2f} to {PAPER_GAMMAS[-1]:.2f}."
)

PAPERS_VIEW = "The paper thinks that the true value is above the measured one"

HOW_TO_READ = (
    "Each line is an average over simulated histories, and its bars run from the worst of them to the best."
)

_TIMES = {2: "twice", 3: "three times", 4: "four times", 5: "five times", 6: "six times", 10: "ten times"}


def times(ratio: float) -> str:
    """
    >>> times(0.06 / 0.01), times(2.5)
    ('six times', '2.5 times')
    """
    whole = round(ratio)
    return _TIMES[whole] if whole in _TIMES and math.isclose(ratio, whole) else f"{ratio:.3g} times"


def in_points(gamma: float) -> str:
    """
    >>> in_points(0.06), in_points(0.01), in_points(-0.0172)
    ('6 points', '1 point', '−1.7 points')
    """
    number = f"{round(100 * gamma, 1) + 0.0:g}".replace("-", "−")
    return f"{number} point" if number in ("1", "−1") else f"{number} points"


def against_measured(gamma: float) -> str:
    """
    >>> against_measured(0.06), against_measured(-0.02)
    ('six times what was measured in France', 'the reverse of what was measured in France')
    """
    if gamma == MEASURED_GAMMA:
        return "as measured in France"
    if gamma < 0:
        return "the reverse of what was measured in France"
    # A little above the measured value, the ratio would read as "1 times".
    if gamma < 1.1 * MEASURED_GAMMA:
        return f"{'less' if gamma < MEASURED_GAMMA else 'a little more'} than was measured in France"
    return f"{times(gamma / MEASURED_GAMMA)} what was measured in France"


def standing(scenario: Scenario) -> str:
    """How the scenario's gamma stands to the evidence."""
    return against_measured(scenario.gamma) if scenario.is_french else "which is calibrated to nothing"


def per_thousand(gain: float) -> str:
    """
    >>> per_thousand(0.0008), per_thousand(-0.0021), per_thousand(0.0002)
    ('gains about 1 in 1,000', 'loses about 2 in 1,000', 'gains less than 1 in 1,000')
    """
    people = round(1000 * gain)
    if people == 0:
        return "gains less than 1 in 1,000" if gain > 0 else "gains nothing"
    return f"{'gains' if people > 0 else 'loses'} about {abs(people)} in 1,000"


def rests_on(scenario: Scenario) -> str:
    """For a reader who has the gamma slider before them."""
    gamma = f"{scenario.gamma:g}".replace("-", "−")
    return f"This rests on an assumed γ of {gamma}, {standing(scenario)}."


def plainly_rests_on(scenario: Scenario) -> str:
    """The same for a director."""
    return f"This rests on an assumed match effect of {in_points(scenario.gamma)}, {standing(scenario)}."


def measured_gain(reruns: Reruns) -> str:
    """The gain at the measured gamma, which is what `reruns` are for."""
    return (
        f"At the measured value the plan {per_thousand(reruns.mean)}, "
        f"on average over {len(reruns.gains)} histories."
    )


def other_side(measured: AtMeasured) -> str:
    """Why the gain at the measured gamma may be too gloomy."""
    longer = measured.with_more_data
    if longer is None or round(1000 * longer.mean) <= max(round(1000 * measured.same_settings.mean), 0):
        return f"{PAPERS_VIEW}."
    return (
        f"{PAPERS_VIEW}. Even as measured, an exact plan from {longer.scenario.train_size:,} past matches "
        f"{per_thousand(longer.mean)}."
    )


def assumption_line(scenario: Scenario, measured: AtMeasured) -> str:
    """All that stands under a French headline on the overview."""
    return f"{rests_on(scenario)} {measured_gain(measured.same_settings)} {other_side(measured)}"


def match_effect(scenario: Scenario) -> str:
    """What gamma means, with the scenario's own figures, and where it comes from."""
    effect = scenario.market_arguments.get("effect", LOW_EFFECT)
    source = _measured_source() if scenario.is_french else "These figures are assumed, not measured."
    words = scenario.words
    return (
        f"Here a good {words.provider} changes the chance of {words.success} by {_change(effect)} for "
        f"{words.a_weaker}, and by {_change(effect + scenario.gamma)} for {words.a_stronger}. The difference "
        f"is the match effect. {source}"
    )


def _change(chance: float) -> str:
    return f"{'+' if chance > 0 else ''}{in_points(chance)}"


def _measured_source() -> str:
    tried = ", ".join(f"{100 * gamma:g}" for gamma in PAPER_GAMMAS[:-1])
    return (
        f"In French job centres it was measured at about {in_points(MEASURED_GAMMA)} ({SOURCE}). "
        f"The paper tries {tried} and {in_points(PAPER_GAMMAS[-1])}."
    )


def other_names(scenario: Scenario) -> str:
    gamma = f"{scenario.gamma:g}".replace("-", "−")
    measured = f", and {MEASURED_GAMMA:g} was measured" if scenario.is_french else ""
    return (
        "The paper and the settings call the match effect complementarity, or gamma, and give it as a "
        f"chance: {gamma} is assumed{measured}."
    )
