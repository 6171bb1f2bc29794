"""The forecast in words. It leads only where the held-out test has shown a gain."""

from matching_core.empirical.verdict.evaluation import Evaluation
from matching_core.empirical.wording import amounts
from matching_core.welfare.held_out import Forecast

ASSUMES = (
    "The range should hold the true gain 19 times in 20, if things go on as in the history, the pairs are "
    "made as planned, and nobody's result depends on the rest of a caseload."
)
ASSUMES_BRIEFLY = "It assumes that things go on as in the history."


def leading(evaluation: Evaluation, of_assignment: Forecast | None = None) -> Forecast | None:
    """The forecast to headline: the assignment's if there is one, and none unless a gain is shown."""
    return (of_assignment or evaluation.forecast) if evaluation.gain_shown else None


def headline(evaluation: Evaluation, forecast: Forecast) -> str:
    outcome, gains = evaluation.outcome, forecast.estimate >= 0
    # Rules can make an assignment worse than the baseline. The figures then follow the verb.
    told = forecast if gains else Forecast(-forecast.estimate, -forecast.high, -forecast.low)
    estimate, low, high = (figure.removeprefix("+") for figure in figures(evaluation, told))
    what = "the plan" if forecast is evaluation.forecast else "this assignment"
    verb = "raises" if outcome.higher_is_better == gains else "lowers"
    over = " against current practice" if evaluation.gain.baseline == "practice" else ""
    change = f"{estimate}{amounts.unit(outcome)} ({low} to {high})"
    return f"Forecast: {what} {verb} “{outcome.name}” by {change}{over}"


def figures(evaluation: Evaluation, forecast: Forecast) -> tuple[str, str, str]:
    """The estimate and the ends of its range, with their signs."""
    outcome = evaluation.outcome
    return (
        amounts.amount(outcome, forecast, forecast.estimate),
        amounts.amount(outcome, forecast, forecast.low),
        amounts.amount(outcome, forecast, forecast.high),
    )


def meaning(evaluation: Evaluation, forecast: Forecast) -> str:
    """Whom it is for, and for a yes-or-no outcome, how many people that makes."""
    outcome, words = evaluation.outcome, evaluation.words
    whom = f"{words.people} in this assignment"
    if forecast is evaluation.forecast:
        providers = "new {providers} like its own" if evaluation.for_new_providers else "the same {providers}"
        whom = f"{words.people} like the history's, with {words.fill(providers)}"
    if not outcome.is_binary:
        return f"That is the average change for {whom}."
    more = "more" if outcome.higher_is_better == (forecast.estimate >= 0) else "fewer"
    people = abs(1000 * forecast.estimate)
    return f"That is about {people:.{0 if people >= 1 else 1}f} {more} of every 1,000 {whom}."


def of_assignment(evaluation: Evaluation, forecast: Forecast | None) -> str:
    """A sentence to stand beside an assignment. Empty where no forecast is to be told."""
    if forecast is None or not evaluation.gain_shown:
        return ""
    estimate, low, high = figures(evaluation, forecast)
    return (
        f"For these pairs, the forecast gain over {evaluation.baseline_name} is "
        f"{estimate}{amounts.unit(evaluation.outcome)} ({low} to {high})."
    )
