"""What an assignment does, in words. Its figures are the model's own predictions."""

import numpy as np
import pandas as pd

from matching_core._utils.vocabulary import PLAIN_WORDS, Words
from matching_core._utils.words import counted
from matching_core.empirical.assignment.draw import Assignment
from matching_core.empirical.assignment.winners import loses
from matching_core.empirical.verdict.evaluation import Evaluation
from matching_core.empirical.wording import forecast as forecast_wording
from matching_core.empirical.wording.findings import size, why_not_followed

_ROUNDING = 1e-6
"""A price below this share of the gain is within the solver's error."""

_SAMPLING = 1e-3
"""Below this share of the gain, a price from a sample can be out by half, and is not worth telling."""

HARDLY_MOVED = 0.005
"""A plan that moves a smaller share of the people would be told as moving 0%."""

_HARDLY_DIFFERS = 0.05
"""A picture whose cells are all this near the baseline's shows no pattern."""

PREDICTED = "Predicted figures are the model's own, not held-out evidence."

OVER_DRAWS = (
    "Each {person}'s change is the model's prediction, averaged over all the draws that the plan could give. "
    "True losses can be larger."
)
"""To be filled in by `Words.fill`."""


def assigned(assignment: Assignment, words: Words = PLAIN_WORDS) -> str:
    people = len(assignment.table)
    providers = assignment.rosters.providers.ids[assignment.assigned > 0].nunique()
    share = "" if assignment.matches == people else f"{assignment.matches:,} of "
    whom = counted(providers, words.provider, words.providers)
    return f"{share}{words.count_people(people)} assigned to {whom}"


def change(evaluation: Evaluation, assignment: Assignment) -> str:
    """What the plan changes."""
    whom = "its arm" if assignment.arms else f"the {evaluation.words.people}"
    if assignment.arms and not assignment.arms.in_plan.any():
        text = "Nobody in this batch was dealt to the plan."
    elif assignment.moved < HARDLY_MOVED:
        text = f"The plan is {assignment.baseline_name}, drawn by lot."
    elif forecast := forecast_wording.of_assignment(evaluation, assignment.forecast):
        text = f"The plan departs from {assignment.baseline_name} for {assignment.moved:.0%} of {whom}. "
        text += forecast
    else:
        text = (
            f"The plan departs from {assignment.baseline_name} for {assignment.moved:.0%} of {whom}, for a "
            f"predicted gain of {size(evaluation, assignment.predicted_gain, sign=True).removeprefix('+')}."
        )
    if assignment.no_choice:
        text += (
            f" Practice leaves {evaluation.words.count_people(assignment.no_choice)} no choice, and "
            "so does the plan."
        )
    if later := assignment.terms.still_to_come:
        left = int(assignment.rosters.capacity.sum()) - assignment.matches
        text += f" It keeps {counted(left, 'place')} for the {later:,} still to come."
    return text


def pilot(evaluation: Evaluation, assignment: Assignment) -> str:
    """Who is in which arm, and how many people it would take. Empty unless the assignment is a pilot."""
    if assignment.arms is None:
        return ""
    people, in_plan = assignment.arms.in_plan.size, int(assignment.arms.in_plan.sum())
    words, get = evaluation.words, "gets" if in_plan == 1 else "get"
    dealt = (
        f"This is a pilot: by lot, {words.count_people(in_plan)} {get} the plan, and "
        f"the rest get {assignment.baseline_name}. The gain is that of the plan's arm."
    )
    if not evaluation.eta:
        return f"{dealt} With η (eta) at 0 the arms are alike: to try the model out, set it above 0."
    if assignment.pilot_gain is None or assignment.pilot_people is None:
        return f"{dealt} No gain is forecast, so there is no number of {words.people} that would confirm it."
    unproven = "" if evaluation.gain_shown else ", which the history does not establish,"
    return (
        f"{dealt} To confirm a gain of {size(evaluation, assignment.pilot_gain)}{unproven} four times in "
        f"five takes {assignment.pilot_people:,} {words.people} in both arms together. This batch has "
        f"{people:,}."
    )


def pairing(assignment: Assignment, group: str, words: Words) -> str:
    """A title on what the picture of a group's plan shows."""
    picture, place = assignment.pictures[group], f" in {group}" if group else ""
    if np.nanmax(np.abs(picture.ratios - 1), initial=0) < _HARDLY_DIFFERS:
        return (
            f"By “{picture.person_feature}”, the plan{place} hardly differs from {assignment.baseline_name}"
        )
    providers = (
        f"{words.providers} by “{picture.provider_feature}”"
        if picture.provider_feature
        else f"particular {words.providers}"
    )
    return f"The plan{place} pairs {words.people} by “{picture.person_feature}” with {providers}"


def caution(evaluation: Evaluation, assignment: Assignment) -> list[str]:
    """A warning to go with an assignment that follows an unconfirmed model, or ignores a known practice."""
    warnings = []
    if not assignment.drawn_afresh:
        warnings.append(
            "These pairs are a record's, and are not what today's plan draws. What is said of the plan, and "
            "each pair's chance, is of today's."
        )
    elif reason := why_not_followed(evaluation):
        warnings.append(reason)
    if not evaluation.checks.random and assignment.baseline_name != "current practice":
        warnings.append(
            "Past matches were sorted, and this assignment ignores how. That may harm those whom practice "
            "protects: to stay near it, use current practice as the baseline (--baseline practice)."
        )
    if (
        not evaluation.gain_shown
        and evaluation.drivers
        and evaluation.eta
        and assignment.moved >= HARDLY_MOVED
    ):
        advice = "" if warnings else f" To keep to {assignment.baseline_name}, set η (eta) to 0."
        warnings.append(
            f"This assignment is not known to beat {assignment.baseline_name}, yet it sorts "
            f"{evaluation.words.people} by “{evaluation.drivers[0].person_feature}”.{advice}"
        )
    return warnings


def prices(evaluation: Evaluation, assignment: Assignment) -> list[str]:
    """What the rules and the cap cost in predicted gain, a sentence each."""

    def cost(price: float, *, roughly: bool = False) -> str:
        if price <= (_SAMPLING if roughly else _ROUNDING) * abs(assignment.predicted_gain):
            return "costs next to no" if roughly else "costs no"
        return f"costs {'about ' if roughly else ''}{size(evaluation, price)} of"

    lines = [
        f"The rule “{text}” {cost(price, roughly=assignment.prices_approximate)} predicted gain."
        for text, price in assignment.prices.items()
    ]
    if assignment.prices_approximate:
        lines.append(
            "Those prices are approximate: they come from a sample of the people, so small ones are rough."
        )
    if assignment.rules or assignment.terms.no_self_pairs or len(assignment.prices) > 1:
        rules, in_all = counted(assignment.rules_kept, "rule"), " in all" if lines else ""
        lines.append(f"Keeping {rules} {cost(assignment.price_of_rules)} predicted gain{in_all}.")
    if (cap := assignment.terms.max_loss) is not None:
        exempt = " The cap does not bind fixed pairs." if assignment.fixed.any() else ""
        lines.append(
            f"Capping each {evaluation.words.person}'s loss at {size(evaluation, cap)} "
            f"{cost(assignment.price_of_cap)} predicted gain.{exempt}"
        )
    return lines


def differences(evaluation: Evaluation, table: pd.DataFrame, column: str) -> str:
    """A title on a table of `Result.winners`, by a column of the roster."""
    changes = table["mean_change"]
    if table.empty or changes.max() - changes.min() <= evaluation.resolution:
        return f"The predicted change hardly differs by “{column}”"
    least, most = (
        f"{size(evaluation, changes[row], sign=True)} for “{table['band'][row]}”"
        for row in (changes.idxmin(), changes.idxmax())
    )
    return f"By “{column}”, the predicted change runs from {least} to {most}"


def losers(evaluation: Evaluation, assignment: Assignment) -> str:
    """A title on who is predicted to lose."""
    changes = assignment.changes[~np.isnan(assignment.changes)]
    losing, words = loses(changes, evaluation.resolution), evaluation.words
    if not losing.any():
        return f"Nobody is predicted to do worse than under {assignment.baseline_name}"
    share = (
        f"{losing.mean():.0%} of the {words.people} are"
        if losing.mean() >= 0.01
        else counted(int(losing.sum()), f"{words.person} is", f"{words.people} are")
    )
    title = f"{share} predicted to do worse than under {assignment.baseline_name}"
    worst, cap = -changes.min(), assignment.terms.max_loss
    if cap is not None and assignment.fixed[np.nanargmin(assignment.changes)] and worst > cap:
        return f"{title}. The worst loss, {size(evaluation, worst)}, is in a fixed pair, which no cap binds"
    return f"{title}, by {size(evaluation, worst)} at most"
