"""What the history shows, in words that are the same on the page, in the brief and in the terminal.

The text holds users' column names and ids, so whoever shows it must escape it.
"""

from collections.abc import Iterable

from matching_core._utils.words import counted, eta_text, listed
from matching_core.empirical.verdict.drivers import Driver
from matching_core.empirical.verdict.evaluation import Evaluation
from matching_core.empirical.verdict.outcomes import FIXED_HORIZON
from matching_core.empirical.wording import amounts
from matching_core.empirical.wording import forecast as forecast_wording
from matching_core.empirical.wording import over_time as time_wording
from matching_core.welfare.held_out import Forecast

NO_GAIN = "No gain can be shown from these data"

UNSEEN = (
    "No check can see sorting on what was not recorded, such as motivation, or changes over time in a table "
    "without dates. Only knowing how the matches were made can."
)

ONLY_RECORDED = "The verdict assumes that past matches depended only on what was recorded and chosen here."


def scale(evaluation: Evaluation) -> int:
    return amounts.scale(evaluation.outcome)


def unit(evaluation: Evaluation) -> str:
    return amounts.unit(evaluation.outcome)


def amount(evaluation: Evaluation, value: float) -> str:
    return amounts.amount(evaluation.outcome, evaluation.gain, value)


def size(evaluation: Evaluation, value: float, *, sign: bool = False) -> str:
    return amounts.size(evaluation.outcome, value, sign=sign)


def quoted(names: Iterable[str]) -> str:
    return " and ".join(f"“{name}”" for name in names)


def _asked_about(evaluation: Evaluation) -> str:
    return quoted(question.column for question in evaluation.questions)


def finding(evaluation: Evaluation, of_assignment: Forecast | None = None) -> str:
    """The headline. Where a gain is shown it is the forecast: the assignment's, if one is given."""
    if forecast := forecast_wording.leading(evaluation, of_assignment):
        return forecast_wording.headline(evaluation, forecast)
    gain, outcome, checks = evaluation.gain, evaluation.outcome, evaluation.checks
    if evaluation.questions:
        return f"No gain is claimed yet: the verdict hangs on {_asked_about(evaluation)}"
    if evaluation.faded:
        return f"{time_wording.title(evaluation.faded)}, so no gain is claimed"
    if checks.missing_by:
        return "Missing outcomes depend on the pair, so no gain can be trusted"
    if checks.leaks:
        return f"{quoted(checks.leaks[:1])} seems to come from these outcomes, so no gain can be trusted"
    if checks.correlated_errors:
        return f"The same {evaluation.words.people} seem to come back, so no gain can be trusted"
    if not checks.passed:
        return "These past matches were not random, so no gain can be trusted"
    if evaluation.gain_shown:
        verb = "raises" if outcome.higher_is_better else "lowers"
        change = amount(evaluation, gain.estimate).removeprefix("+") + unit(evaluation)
        over = " over current practice" if gain.baseline == "practice" else ""
        return f"On held-out matches, the plan {verb} “{outcome.name}” by {change}{over}"
    if gain.enough_data and gain.high < 0:
        return f"{NO_GAIN}: the plan does worse than {evaluation.baseline_name}"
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
        return f"{reason} the plan that was tested is {evaluation.baseline_name} itself"
    figures = amounts.with_interval(evaluation.outcome, gain, reservation(evaluation))
    if forecast_wording.leading(evaluation):
        plan = "a gentler plan, which can be measured well," if is_gentler(evaluation) else "such a plan"
        return f"The evidence: on held-out matches, {plan} beat {evaluation.baseline_name} by {figures}"
    return f"Gain over {evaluation.baseline_name}: {figures}"


def is_gentler(evaluation: Evaluation) -> bool:
    """Whether the plan that was tested is clearly gentler than the one that assigns."""
    return evaluation.eta > 2 * max(evaluation.gain.etas, default=0)


def reservation(evaluation: Evaluation) -> str:
    """What follows the interval wherever it stands, if it cannot be taken as it is."""
    if not evaluation.checks.passed:
        return ", not to be trusted"
    if evaluation.questions:
        return f", only if {_asked_about(evaluation)} can be ignored"
    if evaluation.faded:
        return ", for the past only"
    return ""


def meaning(evaluation: Evaluation, of_assignment: Forecast | None = None) -> str:
    """What a reader should do with the finding."""
    gain = evaluation.gain
    if not evaluation.checks.passed:
        return cure(evaluation)
    if evaluation.questions:
        return "The data cannot tell which result is right. Only someone who knows how matches were made can."
    if evaluation.faded:
        return time_wording.advice(evaluation.faded)
    if not evaluation.gain_shown:
        return _what_would_settle_it(evaluation)
    text = f"That is the change for an average {evaluation.words.person}."
    if forecast := forecast_wording.leading(evaluation, of_assignment):
        text = f"{forecast_wording.meaning(evaluation, forecast)} {forecast_wording.ASSUMES}"
    return f"{text} {ONLY_RECORDED}" if gain.baseline == "practice" else text


def _what_would_settle_it(evaluation: Evaluation) -> str:
    power = evaluation.power
    if evaluation.past.has_outliers:
        return "Check the outcomes that the warning names before gathering more data: they may hide a gain."
    if power is None:
        return "There may still be a gain, which more matches would show."
    text = (
        f"Had better matching been worth {size(evaluation, power.detectable)}, these matches would show a "
        f"gain four times in five; a smaller one may well be there. About {power.matches:,} matches would "
        f"settle whether it is worth {size(evaluation, power.target)}."
    )
    if evaluation.settings.eta == "auto" and has_interval(evaluation):
        gentle = (
            "The interval is for the plan that was tested, which stays gentle while patterns are unclear."
        )
        return f"{gentle} {text}"
    return text


def cure(evaluation: Evaluation) -> str:
    checks = evaluation.checks
    if checks.missing_by:
        return (
            "The matches that have one are no fair sample. If the others are cases that are still open, "
            f"{FIXED_HORIZON[0].lower()}{FIXED_HORIZON[1:]} If people were lost, find their outcomes."
        )
    if checks.leaks:
        return (
            f"Remove {quoted(checks.leaks)} from the features, and name the provider's id (--provider-id): "
            "each provider's own effect is then learned without the held-out outcomes."
        )
    if checks.correlated_errors:
        return "Name the person's id (--person-id), or the rows that belong together (--cluster)."
    return (
        "Measure against current practice (--baseline practice), or name the groups, strata or clusters "
        "within which matches were random (--group, --strata, --cluster)."
    )


def fault(evaluation: Evaluation) -> list[str]:
    """If a check failed, a warning to be shown prominently, with its cause and its cure."""
    checks = evaluation.checks
    return [] if checks.passed else [f"The interval cannot be trusted: {checks.cause}. {cure(evaluation)}"]


def objections(evaluation: Evaluation) -> list[str]:
    """Everything that keeps the interval from being taken as it is."""
    sentences = [*fault(evaluation), *map(str, evaluation.questions)]
    if faded := evaluation.faded:
        sentences.append(f"{time_wording.title(faded)}, by “{faded.date}”. {time_wording.advice(faded)}")
    return sentences


def setting(evaluation: Evaluation) -> str:
    direction = "higher" if evaluation.outcome.higher_is_better else "lower"
    structure, group = evaluation.structure, evaluation.past.roles.group
    parts = [
        counted(len(evaluation.past), "past match", "past matches"),
        f"{direction} “{evaluation.outcome.name}” is better",
    ]
    if group:
        parts.append(f"matched within {quoted(group)}")
    if structure.strata:
        parts.append(f"compared within {quoted(structure.strata)}")
    if structure.labels.clusters is not None:
        parts.append(counted(int(structure.labels.clusters.max()) + 1, "cluster"))
    if evaluation.past.roles.ignore:
        parts.append(f"ignoring {listed(map('“{}”'.format, evaluation.past.roles.ignore), 3, quoted=False)}")
    return " · ".join([*parts, f"against {evaluation.baseline_name}"])


def randomness(evaluation: Evaluation) -> str:
    """The result of the tests of random matching."""
    checks, within = evaluation.checks, (*evaluation.past.roles.group, *evaluation.structure.strata)
    where = f" within {quoted(within)}" if within else ""
    if not checks.tests:
        return f"Randomness could not be tested: the two sides vary too little{where}."
    if checks.random:
        return f"Past matches pass for random{where} ({counted(checks.tests, 'test')}, {checks.p_text})."
    allowed = " So the gain is measured against current practice." if checks.allowed_for else ""
    return f"Past matches were not random{where}: {checks.sorting}.{allowed}"


def practice(evaluation: Evaluation) -> str:
    """What current practice is. Empty where the baseline is random matching."""
    if (sorting := evaluation.sorting) is None:
        unclear = "No steady pattern shows in who went where, so current practice is taken to be random."
        return unclear if evaluation.gain.baseline == "practice" else ""
    (person, provider), (row, column) = sorting.pairs[0], sorting.strongest
    id_name, words = evaluation.past.roles.provider_id, evaluation.words
    whom = provider if provider == id_name else f"{words.providers} with {provider}"
    text = (
        f"In current practice, {words.people} with {person} “{sorting.person_bands[row]}” meet {whom} "
        f"“{sorting.provider_bands[column]}” {sorting.ratios[row, column]:.1f} times as often as by chance."
    )
    if others := "; ".join(f"“{first}” with “{second}”" for first, second in sorting.pairs[1:4]):
        text += f" It also pairs {others}."
    if sorting.no_choice >= 0.005:
        people = int(round(sorting.no_choice * len(evaluation.past), -1))
        text += (
            f" It left about {people:,} {words.people} ({sorting.no_choice:.0%}) no choice, and the plan "
            "leaves them be."
        )
    return text


def averages(evaluation: Evaluation) -> str:
    """A title on how providers differ on average. Empty without ids."""
    if (providers := evaluation.averages) is None:
        return ""
    if not providers.differ:
        return f"On average, no {evaluation.words.provider} is clearly better than another"
    measure = "" if evaluation.outcome.is_binary else f" in “{evaluation.outcome.name}”"
    if len(providers.table) == 2:
        best, other = providers.table["provider"]
        return (
            f"On average, “{best}” does {size(evaluation, providers.table['advantage'][0])} better than "
            f"“{other}”{measure}"
        )
    spread = size(evaluation, providers.spread)
    return f"On average, {evaluation.words.providers} differ by about {spread} either way{measure}"


def averages_meaning(evaluation: Evaluation) -> str:
    providers = evaluation.averages
    if providers is None or not providers.differ:
        return "Luck could explain the differences between their results."
    text = (
        "That is no part of the gain, which keeps every caseload. More places with the better "
        "would add to it."
    )
    if len(providers.table) == 2:
        low, high = (size(evaluation, providers.table[end][0], sign=True) for end in ("low", "high"))
        text = f"The 95% interval is {low} to {high}. {text}"
    if not evaluation.checks.random:
        text += " As matches were sorted, it may reflect who was sent."
    return text


def drivers(evaluation: Evaluation) -> str:
    if not evaluation.drivers:
        return "The model finds no pair of features that matters to a match"
    top = evaluation.drivers[0]
    pair = f"“{top.person_feature}” with “{top.provider_feature}”"
    doubt = "may be noise"
    if evaluation.questions or evaluation.faded:
        doubt = "is in question" if evaluation.questions else "has changed"
    return f"{pair} matters most" if evaluation.gain_shown else f"The model leans on {pair}, which {doubt}"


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


def why_not_followed(evaluation: Evaluation) -> str:
    """For an assignment that keeps to the baseline because the verdict is withheld. Empty otherwise."""
    if evaluation.trusted or evaluation.settings.eta != "auto":
        return ""
    return f"This assignment keeps to the baseline. {evaluation.eta_note}"
