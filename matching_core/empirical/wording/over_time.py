"""The test forward in time, in words."""

from matching_core.empirical.verdict.evaluation import Evaluation
from matching_core.empirical.verdict.over_time import OverTime
from matching_core.empirical.wording import amounts


def title(over_time: OverTime) -> str:
    if over_time.faded_since is not None:
        change = "reversed" if over_time.forward.reversed else "faded"
        return f"The pattern has {change} since about {over_time.faded_since}"
    if over_time.forward.confirmed:
        return "The pattern still holds in the latest matches"
    return "The latest matches neither confirm a pattern nor show a change"


def meaning(over_time: OverTime) -> str:
    return (
        f"Matches are dated by “{over_time.date}”. Those from {over_time.first_tested} on were tested with a "
        "model that saw only earlier ones."
    )


def advice(over_time: OverTime) -> str:
    """For a pattern that has faded."""
    return (
        "The interval is an average over the whole history, and is no guide to today. To see what holds "
        f"now, analyse only the matches since {over_time.faded_since}. If “{over_time.date}” is not the date "
        "of the match, ignore it (--ignore)."
    )


def lines(evaluation: Evaluation) -> list[str]:
    """For the summary. A pattern that has changed is shown period by period."""
    over_time = evaluation.over_time
    if over_time is None:
        return []
    shown = [f"{title(over_time)}. {meaning(over_time)}"]
    if over_time.faded_since is not None:
        table, width = over_time.table, max(map(len, over_time.periods))
        for period, *values in table[["period", "strength", "low", "high"]].itertuples(index=False):
            strength, low, high = (amounts.amount(evaluation.outcome, evaluation.gain, x) for x in values)
            shown.append(
                f"  {period:<{width}}  {strength:>7}{amounts.unit(evaluation.outcome)} ({low} to {high})"
            )
    return shown
