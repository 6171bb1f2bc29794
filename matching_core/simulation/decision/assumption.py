"""In words: what a gain assumes and, in the French market, what is left of it at the measured gamma.

A director reads gamma by the name and in the unit of its slider: a complementarity of 0.06.
"""

import math

from matching_core.markets.french import LOW_EFFECT, MEASURED_GAMMA, PAPER_GAMMAS
from matching_core.simulation.repeats import NO_CHANGE, Gains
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

NO_DISPLACEMENT = "It is assumed that no {unit} is taken from someone outside the {agency}."
"""To be filled in by `Words.fill`."""

_TIMES = {2: "twice", 3: "three times", 4: "four times", 5: "five times", 6: "six times", 10: "ten times"}


def times(ratio: float) -> str:
    """
    >>> times(0.06 / 0.01), times(2.5)
    ('six times', '2.5 times')
    """
    whole = round(ratio)
    return _TIMES[whole] if whole in _TIMES and math.isclose(ratio, whole) else f"{ratio:.3g} times"


def gamma_text(gamma: float) -> str:
    """
    >>> gamma_text(0.06), gamma_text(-0.01724), gamma_text(-0.00001)
    ('0.06', '−0.0172', '0')
    """
    return f"{round(gamma, 4) + 0.0:g}".replace("-", "−")


def in_points(chance: float) -> str:
    """
    >>> in_points(0.06), in_points(0.01), in_points(-0.0172)
    ('6 points', '1 point', '−1.7 points')
    """
    number = f"{round(100 * chance, 1) + 0.0:g}".replace("-", "−")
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
        if abs(gain) < NO_CHANGE:
            return "gains nothing"
        return f"{'gains' if gain > 0 else 'loses'} less than 1 in 1,000"
    return f"{'gains' if people > 0 else 'loses'} about {abs(people)} in 1,000"


def rests_on(scenario: Scenario) -> str:
    """For a reader who knows the symbol."""
    return f"This rests on an assumed γ of {gamma_text(scenario.gamma)}, {standing(scenario)}."


def plainly_rests_on(scenario: Scenario) -> str:
    """The same for a director."""
    return f"This rests on an assumed complementarity of {gamma_text(scenario.gamma)}, {standing(scenario)}."


def in_one_line(scenario: Scenario, measured: Gains | None) -> str:
    """What stands under a headline of one history. `measured` are the gains at that gamma, once known."""
    if not scenario.is_french:
        return "This market's figures are assumed, not measured."
    assumed = f"Assumed complementarity: {against_measured(scenario.gamma)}."
    if measured is None:
        return assumed
    where = f"Over {measured.count} simulations" if scenario.gamma == MEASURED_GAMMA else "As measured"
    if measured.is_clear:
        return f"{assumed} {where}, the plan {per_thousand(measured.mean)} on average."
    if round(1000 * measured.mean) > 0:
        return f"{assumed} {where}, the mean gain is about {round(1000 * measured.mean)} in 1,000, or nil."
    return f"{assumed} {where}, there is no clear gain on average."


def measured_gain(gains: Gains, name: str = "the plan") -> str:
    """`gains` are at the measured gamma."""
    mean = f"{name} {per_thousand(gains.mean)}, on average over {gains.count} histories"
    if gains.is_clear:
        return f"At the measured value {mean}."
    return f"At the measured value {mean}, which cannot be told from zero."


def other_side(with_more_data: Gains | None, measured: Gains) -> str:
    """The other side of the argument: why the gain at the `measured` gamma may understate the true one."""
    longer = with_more_data
    if (
        longer is None
        or not longer.is_clear
        or round(1000 * longer.mean) <= max(round(1000 * measured.mean), 0)
    ):
        return f"{PAPERS_VIEW}."
    return (
        f"{PAPERS_VIEW}. Even as measured, an exact plan from {longer.scenario.train_size:,} past matches "
        f"{per_thousand(longer.mean)}."
    )


def gamma_in_short(scenario: Scenario) -> str:
    if scenario.gamma < 0:
        return scenario.words.fill(
            "Negative complementarity means that good {providers} help the {weaker} more."
        )
    return scenario.words.fill("Complementarity is how much more a good {provider} helps the {stronger}.")


def what_gamma_means(scenario: Scenario) -> str:
    """With the scenario's own figures."""
    effect, words = scenario.market_arguments.get("effect", LOW_EFFECT), scenario.words
    return (
        f"Here a good {words.provider} changes the chance of {words.success} by {_change(effect)} for "
        f"{words.a_weaker}, and by {_change(effect + scenario.gamma)} for {words.a_stronger}. The "
        f"difference, {gamma_text(scenario.gamma)} as a chance, is the complementarity."
    )


def _change(chance: float) -> str:
    return f"{'+' if chance > 0 else ''}{in_points(chance)}"


def source_of_gamma(scenario: Scenario) -> str:
    if not scenario.is_french:
        return "The market's figures are assumed, not measured."
    tried = ", ".join(map(gamma_text, PAPER_GAMMAS[:-1]))
    return (
        f"In French job centres complementarity was measured at about {MEASURED_GAMMA:g} ({SOURCE}). "
        f"The paper tries {tried} and {gamma_text(PAPER_GAMMAS[-1])}."
    )


def borrowed_market(scenario: Scenario) -> str:
    """A warning where other words have been put on the French market's numbers, or else nothing."""
    if not (scenario.is_french and scenario.words.are_typed):
        return ""
    return "The numbers are still those of French job centres. To set your own, choose “Your own market”."
