"""The findings in words, the same on the page, in the brief and in the terminal.

The text holds users' column names and ids, so whoever shows it must escape it.
"""

import math

from matching_core._utils.words import counted, eta_text, signed
from matching_core.your_data.assignment import Assignment
from matching_core.your_data.drivers import Driver
from matching_core.your_data.evaluation import Evaluation

NO_GAIN = "No gain can be shown from these data"

ASSUMPTIONS = (
    "The model needs past matches to be unrelated to anything unrecorded. The held-out gain needs more: that "
    "they were random, at least within groups."
)

UNRECORDED = (
    "Passing cannot rule out selection on what was not recorded, such as motivation. Only knowing how the "
    "matches were made can."
)


def scale(evaluation: Evaluation) -> int:
    """Changes in a yes-or-no outcome are shown in percentage points."""
    return 100 if evaluation.outcome.is_binary else 1


def unit(evaluation: Evaluation) -> str:
    return " points" if evaluation.outcome.is_binary else ""


def amount(evaluation: Evaluation, value: float, extra_digits: int = 0) -> str:
    """A signed change in the outcome, to the precision that the interval warrants."""
    margin = scale(evaluation) * (evaluation.gain.high - evaluation.gain.low) / 2
    digits = min(max(1 - math.floor(math.log10(margin)), 0), 12) if margin > 0 else 2
    return signed(scale(evaluation) * value, digits + extra_digits)


def finding(evaluation: Evaluation) -> str:
    gain, outcome = evaluation.gain, evaluation.outcome
    if not evaluation.randomness.passed:
        return "These past matches were not random, so no gain can be trusted"
    if evaluation.gain_shown:
        verb = "raises" if outcome.higher_is_better else "lowers"
        size = amount(evaluation, gain.estimate).removeprefix("+") + unit(evaluation)
        return f"On held-out matches, the plan {verb} “{outcome.name}” by {size}"
    if gain.enough_data and gain.high < 0:
        return f"{NO_GAIN}: the plan does worse than random"
    return NO_GAIN


def interval(evaluation: Evaluation) -> str:
    gain = evaluation.gain
    if not gain.enough_data:
        return gain.note
    estimate, low, high = (amount(evaluation, value) for value in (gain.estimate, gain.low, gain.high))
    return f"Gain over random matching: {estimate}{unit(evaluation)} (95% interval {low} to {high})"


def meaning(evaluation: Evaluation) -> str:
    """What a reader should do with the finding."""
    if not evaluation.randomness.passed:
        return "Match at random for a while, or name the group within which matches were random."
    if not evaluation.gain_shown:
        return "There may still be a gain, which more matches or better features would show."
    if evaluation.outcome.is_binary:
        people = round(1000 * evaluation.gain.estimate)
        more = "more" if evaluation.outcome.higher_is_better else "fewer"
        return f"That is about {people} {more} of every 1,000 people, with the same providers."
    return "That is the change for an average person, with the same providers."


def setting(evaluation: Evaluation) -> str:
    direction = "higher" if evaluation.outcome.higher_is_better else "lower"
    parts = [
        counted(evaluation.rows_used, "past match", "past matches"),
        f"{direction} “{evaluation.outcome.name}” is better",
    ]
    if evaluation.group:
        parts.append(f"matched within “{evaluation.group}”")
    return " · ".join(parts)


def randomness(evaluation: Evaluation) -> str:
    """The result of the check. If it failed, this is a warning to be shown prominently."""
    check = evaluation.randomness
    where = f" within “{evaluation.group}”" if evaluation.group else ""
    if not check.pairs:
        return f"Randomness could not be tested: the two sides' features vary too little{where}."
    p_value = "p < 0.001" if check.p_value < 0.001 else f"p = {check.p_value:#.2g}"
    if check.passed:
        pairs = counted(check.pairs, "pair")
        return f"People's and providers' features look unrelated{where} ({pairs} tested, {p_value})."
    related = "; ".join(f"“{person}” with “{provider}”" for person, provider in check.related[:3])
    return (
        f"The interval cannot be trusted. It needs past matches to have been random{where}, but the two "
        f"sides' features are related: {related} ({p_value}). If people were also sorted on something "
        "unrecorded, the predictions are biased too."
    )


def drivers(evaluation: Evaluation) -> str:
    if not evaluation.drivers:
        return "The model finds no pair of features that matters to a match"
    top = evaluation.drivers[0]
    pair = f"“{top.person_feature}” with “{top.provider_feature}”"
    return (
        f"{pair} matters most" if evaluation.gain_shown else f"The model leans on {pair}, which may be noise"
    )


def pairing(driver: Driver) -> str:
    person, provider = driver.suits
    return f"{driver.person_feature} “{person}” with {driver.provider_feature} “{provider}”"


def best_pairings(evaluation: Evaluation) -> str:
    """For the pairs of features that carry real weight, and only if held-out matches back the model."""
    if not (evaluation.gain_shown and evaluation.drivers):
        return "Nothing confirms these patterns, so do not read them as findings."
    main = [driver for driver in evaluation.drivers[1:3] if driver.share >= 0.1]
    return f"In the model's view, these pair best: {'; '.join(map(pairing, [evaluation.drivers[0], *main]))}."


def method(evaluation: Evaluation) -> str:
    chosen = f" {evaluation.eta_note}" if evaluation.eta_note else ""
    return f"Model: {evaluation.model.description}. Assignments use η = {eta_text(evaluation.eta)}.{chosen}"


def assigned(assignment: Assignment) -> str:
    people, providers = len(assignment.table), int((assignment.assigned > 0).sum())
    share = "" if assignment.matches == people else f"{assignment.matches:,} of "
    return f"{share}{counted(people, 'person', 'people')} assigned to {counted(providers, 'provider')}"


def caution(evaluation: Evaluation) -> list[str]:
    """A warning to go with an assignment that follows an unconfirmed model."""
    if evaluation.gain_shown or not (evaluation.drivers and evaluation.eta):
        return []
    return [
        "This assignment is not known to beat a random one, yet it sorts people by "
        f"“{evaluation.drivers[0].person_feature}”. For a random assignment, set η (eta) to 0."
    ]


def rules_cost(evaluation: Evaluation, assignment: Assignment) -> str:
    """Empty without rules."""
    if not assignment.rules:
        return ""
    rules = counted(len(assignment.rules), "rule")
    cost, after, before = (
        amount(evaluation, value, extra_digits=1)
        for value in (
            assignment.gain_without_rules - assignment.predicted_gain,
            assignment.predicted_gain,
            assignment.gain_without_rules,
        )
    )
    price = f"{cost[1:]}{unit(evaluation)} of" if cost.startswith("+") else "no"
    return (
        f"Keeping {rules} costs {price} predicted gain: {after} instead of {before}. Those are the model's "
        "own figures, not held-out evidence."
    )
