"""Plans, drawn as each pair's chance relative to random matching."""

import math
from collections.abc import Mapping

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core._utils.vocabulary import JOB_WORDS, Words, capital
from matching_core._utils.words import points, signed
from matching_core.figures.chart import Chart
from matching_core.figures.heatmaps import long_table, panels, plan_colours
from matching_core.simulation.results import Results, ScoredPlan
from matching_core.simulation.wording import practice_text

UNIT = "× as likely as at random"


def pattern(
    outcome: ScoredPlan,
    subject: str = "The learned plan",
    words: Words = JOB_WORDS,
    *,
    room: int | None = None,
) -> str:
    """A sentence on who goes with whom, from the correlation of the two ranks under the plan.

    The `subject` is left out if the sentence would otherwise be longer than its `room`, in characters.
    """
    ranks = np.linspace(-1, 1, len(outcome.picture))
    correlation = float(ranks @ outcome.picture @ ranks / (ranks @ ranks)) / len(ranks)
    if outcome.score.kl < 0.02:
        return f"{subject} is close to {outcome.against.name}"
    if abs(correlation) < 0.25:
        return f"{subject} follows no simple order of {words.prospects}"
    is_strict = abs(correlation) > 0.6
    providers, people = outcome.ranking.top_providers(words), outcome.ranking.people_at(correlation, words)
    sentence = f"{subject} {'sends' if is_strict else 'tends to send'} {providers} to {people}"
    if room is None or len(sentence) <= room:
        return sentence
    return f"{capital(providers)} {'go' if is_strict else 'tend to go'} to {people}"


def plan_chart(
    name: str,
    title: str,
    pictures: Mapping[str, Floats],
    height: int = 340,
    columns: int = 2,
    words: Words = JOB_WORDS,
) -> Chart:
    """Plans side by side, each under its label."""
    return Chart(
        name,
        title,
        "Heatmaps of how many times as likely each pair is as at random: "
        f"{'; '.join(filter(None, pictures)) or 'one plan'}.",
        panels(pictures, plan_colours(), UNIT, height, columns, words=words),
        lambda: long_table(pictures, "chance_against_random"),
    )


def four_plans_chart(results: Results, height: int = 420, columns: int = 2) -> Chart:
    outcomes = {
        results.scenario.baseline_words.label: results.outcome("oracle", 0),
        "Oracle, exact": results.outcome("oracle", math.inf),
        "Oracle, regularised": results.outcome("oracle"),
        "Learned": results.outcome(),
    }
    pictures = {label: outcome.picture for label, outcome in outcomes.items()}
    best = signed(100 * results.reference_costs.attainable)
    title = f"Learned: {points(results.outcome().gain)}. Best possible: {best}"
    return plan_chart("plans", title, pictures, height, columns, results.words)


def plans_to_compare(results: Results, learned: str) -> dict[str, Floats]:
    """Pictures of the best plan and the `learned` one, after current practice if that is not random."""
    pictures = {
        "Best possible": results.outcome("oracle", math.inf).picture,
        learned: results.outcome().picture,
    }
    if not results.scenario.sorting:
        return pictures
    return {results.scenario.baseline_words.label: results.outcome("oracle", 0).picture, **pictures}


def practice_chart(results: Results, height: int = 340) -> Chart:
    picture = results.outcome("oracle", 0).picture
    return plan_chart("practice", practice_text(results), {"": picture}, height, words=results.words)
