"""What the history shows, in words that are the same on the page, in the brief and in the terminal.

The text holds users' column names and ids, so whoever shows it must escape it.
"""

import math
from collections.abc import Iterable

from matching_core._utils.words import counted, eta_text, signed
from matching_core.your_data.verdict.drivers import Driver
from matching_core.your_data.verdict.evaluation import Evaluation

NO_GAIN = "No gain can be shown from these data"

UNSEEN = (
    "No check can see sorting on what was not recorded, such as motivation, or changes over time in a table "
    "without dates. Only knowing how the matches were made can."
)

ONLY_RECORDED = "The verdict assumes that past matches depended only on what was recorded and chosen here."


def scale(evaluation: Evaluation) -> int:
    """Changes in a yes-or-no outcome are shown in percentage points."""
    return 100 if evaluation.outcome.is_binary else 1


def unit(evaluation: Evaluation) -> str:
    return " points" if evaluation.outcome.is_binary else ""


def quoted(names: Iterable[str]) -> str:
    return " and ".join(f"“{name}”" for name in names)


def amount(evaluation: Evaluation, value: float) -> str:
    """An end of the interval or its middle, with enough digits that no end is rounded to zero."""
    gain, factor = evaluation.gain, scale(evaluation)
    digits = _digits(factor * (gain.high - gain.low) / 2)
    for end in gain.low, gain.high:
        digits = max(digits, min(_digits(factor * abs(end)) - 1, digits + 4) if end else 0)
    return signed(factor * value, digits)


def size(evaluation: Evaluation, value: float, *, sign: bool = False) -> str:
    """Any other change in the outcome, to two figures and with its unit."""
    value *= scale(evaluation)
    text = signed(value, _digits(abs(value)))
    return (text if sign else text.lstrip("+−")) + unit(evaluation)


def _digits(value: float) -> int:
    return min(max(1 - math.floor(math.log10(value)), 0), 12) if value > 0 else 2


def finding(evaluation: Evaluation) -> str:
    gain, outcome, checks = evaluation.gain, evaluation.outcome, evaluation.checks
    if checks.leaks:
        return f"{quoted(checks.leaks[:1])} seems to come from these outcomes, so no gain can be trusted"
    if checks.shared_luck:
        return "The same people seem to come back, so no gain can be trusted"
    if not checks.passed:
        return "These past matches were not random, so no gain can be trusted"
    if evaluation.gain_shown:
        verb = "raises" if outcome.higher_is_better else "lowers"
        change = amount(evaluation, gain.estimate).removeprefix("+") + unit(evaluation)
        over = " over current practice" * (gain.baseline == "practice")
        return f"On held-out matches, the plan {verb} “{outcome.name}” by {change}{over}"
    if gain.enough_data and gain.high < 0:
        return f"{NO_GAIN}: the plan does worse than {evaluation.baseline}"
    return NO_GAIN


def has_interval(evaluation: Evaluation) -> bool:
    return evaluation.gain.enough_data and not evaluation.gain.low == evaluation.gain.high == 0


def interval(evaluation: Evaluation) -> str:
    gain = evaluation.gain
    if not gain.enough_data:
        return gain.note
    if not has_interval(evaluation):
        reason = (
            "Its models found no pattern to follow, so"
            if any(gain.etas) or evaluation.settings.eta
            else "At η = 0"
        )
        return f"{reason} the plan that was tested is {evaluation.baseline} itself"
    estimate, low, high = (amount(evaluation, value) for value in (gain.estimate, gain.low, gain.high))
    trust = "" if evaluation.checks.passed else ", not to be trusted"
    return (
        f"Gain over {evaluation.baseline}: {estimate}{unit(evaluation)} (95% interval {low} to {high}{trust})"
    )


def meaning(evaluation: Evaluation) -> str:
    """What a reader should do with the finding."""
    gain, power = evaluation.gain, evaluation.power
    if not evaluation.checks.passed:
        return cure(evaluation)
    if not evaluation.gain_shown:
        if power is None:
            return "There may still be a gain, which more matches would show."
        gentle = (
            "The interval is for the plan that was tested, which stays gentle while patterns are unclear. "
        )
        return gentle * (evaluation.settings.eta == "auto" and has_interval(evaluation)) + (
            f"Had better matching been worth {size(evaluation, power.detectable)}, these "
            "matches would show a "
            f"gain four times in five; a smaller one may well be there. About {power.matches:,} "
            "matches would "
            f"settle whether it is worth {size(evaluation, power.target)}."
        )
    whom = "new providers like these" if evaluation.for_new_providers else "the same providers"
    text = f"That is the change for an average person, with {whom}."
    if evaluation.outcome.is_binary:
        more, people = "more" if evaluation.outcome.higher_is_better else "fewer", 1000 * gain.estimate
        text = (
            f"That is about {people:.{0 if people >= 1 else 1}f} {more} of every 1,000 people, with {whom}."
        )
    if evaluation.eta > 2 * max(gain.etas):
        text += " The test uses a gentle plan, which can be measured well; assignments use a sharper one."
    return f"{text} {ONLY_RECORDED}" if gain.baseline == "practice" else text


def cure(evaluation: Evaluation) -> str:
    checks = evaluation.checks
    if checks.leaks:
        return (
            f"Remove {quoted(checks.leaks)} from the features, and name the provider's id (--provider-id): "
            "each provider's own effect is then learned without the held-out outcomes."
        )
    if checks.shared_luck:
        return "Name the person's id (--person-id), or the rows that belong together (--cluster)."
    return (
        "Measure against current practice (--baseline practice), or name the groups, strata or clusters "
        "within which matches were random (--group, --strata, --cluster)."
    )


def fault(evaluation: Evaluation) -> list[str]:
    """If a check failed, a warning to be shown prominently, with its cause and its cure."""
    checks = evaluation.checks
    return [] if checks.passed else [f"The interval cannot be trusted: {checks.cause}. {cure(evaluation)}"]


def setting(evaluation: Evaluation) -> str:
    direction = "higher" if evaluation.outcome.higher_is_better else "lower"
    structure, group = evaluation.structure, evaluation.past.roles.group
    parts = [
        counted(len(evaluation.past), "past match", "past matches"),
        f"{direction} “{evaluation.outcome.name}” is better",
        f"matched within {quoted(group)}" * bool(group),
        f"compared within {quoted(structure.strata)}" * bool(structure.strata),
        ""
        if structure.labels.clusters is None
        else counted(int(structure.labels.clusters.max()) + 1, "cluster"),
        f"against {evaluation.baseline}",
    ]
    return " · ".join(filter(None, parts))


def randomness(evaluation: Evaluation) -> str:
    """The result of the tests of random matching."""
    checks, within = evaluation.checks, (*evaluation.past.roles.group, *evaluation.structure.strata)
    where = f" within {quoted(within)}" if within else ""
    if not checks.tests:
        return f"Randomness could not be tested: the two sides vary too little{where}."
    if checks.random:
        return f"Past matches pass for random{where} ({counted(checks.tests, 'test')}, {checks.p_text})."
    allowed = " So the gain is measured against current practice." * checks.allowed_for
    return f"Past matches were not random{where}: {checks.sorting}.{allowed}"


def practice(evaluation: Evaluation) -> str:
    """What current practice is. Empty where the baseline is random matching."""
    if (sorting := evaluation.sorting) is None:
        unclear = "No steady pattern shows in who went where, so current practice is taken to be random."
        return unclear * (evaluation.gain.baseline == "practice")
    (person, provider), (row, column) = sorting.pairs[0], sorting.strongest
    id_name = evaluation.past.roles.provider_id
    whom = provider if provider == id_name else f"providers with {provider}"
    text = (
        f"In current practice, people with {person} “{sorting.person_bands[row]}” meet {whom} "
        f"“{sorting.provider_bands[column]}” {sorting.ratios[row, column]:.1f} times as often as by chance."
    )
    if others := "; ".join(f"“{first}” with “{second}”" for first, second in sorting.pairs[1:4]):
        text += f" It also pairs {others}."
    if sorting.no_choice >= 0.005:
        people = int(round(sorting.no_choice * len(evaluation.past), -1))
        text += (
            f" It left about {people:,} people ({sorting.no_choice:.0%}) no choice, and the plan "
            "leaves them be."
        )
    return text


def averages(evaluation: Evaluation) -> str:
    """A title on how providers differ on average. Empty without ids."""
    if (found := evaluation.averages) is None:
        return ""
    if not found.differ:
        return "On average, no provider is clearly better than another"
    measure = f" in “{evaluation.outcome.name}”" * (not evaluation.outcome.is_binary)
    if len(found.table) == 2:
        best, other = found.table["provider"]
        return (
            f"On average, “{best}” does {size(evaluation, found.table['advantage'][0])} better than "
            f"“{other}”{measure}"
        )
    return f"On average, providers differ by about {size(evaluation, found.spread)} either way{measure}"


def averages_meaning(evaluation: Evaluation) -> str:
    found = evaluation.averages
    if found is None or not found.differ:
        return "Luck could explain the differences between their results."
    text = (
        "That is no part of the gain, which keeps every caseload. More places with the better "
        "would add to it."
    )
    if len(found.table) == 2:
        low, high = (size(evaluation, found.table[end][0], sign=True) for end in ("low", "high"))
        text = f"The 95% interval is {low} to {high}. {text}"
    return text + " As matches were sorted, it may reflect who was sent." * (not evaluation.checks.random)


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
