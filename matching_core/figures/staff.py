"""The providers' side of a plan: whom each one gets, and what that does to their record."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats
from matching_core._utils.vocabulary import Words
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.labels import for_plot
from matching_core.simulation.results import Results
from matching_core.transport.blocks import block_means
from matching_core.welfare.staff import Staff


class _Ends(NamedTuple):
    """What the two ends of the row of providers are called, and how an axis explains the order."""

    low: str
    low_fifth: str
    high: str
    order: str


def _staff(results: Results, priority: float, max_loss: float) -> Staff:
    """In the order of w, as on every other chart of the dashboard."""
    chances = results.fair_plan(priority, max_loss).chances
    return Staff.of(chances, results.cost, results.practice, by_skill=False)


def _ends(results: Results) -> _Ends:
    if results.ranking.higher_w_is_better:
        return _Ends("weakest", "weakest fifth", "strongest", "0 = weakest, 100 = strongest")
    return _Ends("lowest in w", "lowest fifth in w", "highest", "by w, not by success")


def clients_chart(results: Results, priority: float, max_loss: float) -> Chart:
    staff = _staff(results, priority, max_loss)
    first, *_, last = block_means(staff.clients_after - staff.clients_before, 5)
    words = results.words
    cases = words.people if words.are_typed else "cases"
    ends = _ends(results)
    title = f"The {ends.low} get {_cases(first, words)} {cases}, the {ends.high} {_cases(last, words)} ones"
    axis = "{Clients'} prospects"
    values = staff.clients_before, staff.clients_after
    return _before_and_after("caseworkers-clients", title, axis, values, order=ends.order, results=results)


def _cases(change: float, words: Words) -> str:
    """A change of under a point in the clients' prospects is not one that a provider would notice."""
    if abs(change) < 0.01:
        return "similar"
    if words.are_typed:
        return "stronger" if change > 0 else "weaker"
    return "easier" if change > 0 else "harder"


def success_chart(results: Results, priority: float, max_loss: float) -> Chart:
    staff = _staff(results, priority, max_loss)
    before, after = block_means(staff.success_before, 5), block_means(staff.success_after, 5)
    ends = _ends(results)
    title = (
        f"Success: {ends.low_fifth} {before[0]:.0%} → {after[0]:.0%}, "
        f"{ends.high} {before[-1]:.0%} → {after[-1]:.0%}"
    )
    axis = "Share who {succeed}"
    values = staff.success_before, staff.success_after
    return _before_and_after("caseworkers-success", title, axis, values, order=ends.order, results=results)


def _before_and_after(
    name: str, title: str, axis: str, values: tuple[Floats, Floats], *, order: str, results: Results
) -> Chart:
    """`axis` is to be filled in with the scenario's words."""
    words, labels = results.words, for_plot(results.words)
    before, after = values
    ranks = (np.arange(len(before)) + 0.5) * 100 / len(before)
    baseline, hover = results.scenario.baseline_words, "Rank %{x:.0f}: %{y:.1f}%"
    return Chart(
        name,
        title,
        f"{words.fill(axis)}, for each {words.provider} in the order of w, under {baseline.name} and "
        "under the plan.",
        figure(
            [
                style.line(baseline.label, ranks, 100 * before, style.RANDOM, width=2.5, hovertemplate=hover),
                style.line("With the plan", ranks, 100 * after, style.LEARNED, hovertemplate=hover)
                | {"fill": "tonexty", "fillcolor": style.FAINT},
            ],
            300,
            xaxis=style.axis(
                labels.fill("{Provider}'s rank") + f" ({order})",
                range=[0, 100],
                zeroline=False,
            ),
            yaxis=style.axis(
                labels.fill(axis),
                range=style.padded_range([100 * before.max(), 100 * after.max()], 0.06),
                ticksuffix="%",
            ),
            legend=style.LEGEND | {"traceorder": "normal"},
        ),
        lambda: pd.DataFrame(
            {"caseworker_rank": ranks, "before_pct": 100 * before, "after_pct": 100 * after}
        ),
    )
