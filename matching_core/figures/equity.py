"""Who gains and who loses, what priority costs, and the gain in people."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from matching_core._utils.words import points, signed
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.simulation.results import Results
from matching_core.transport.blocks import block_means
from matching_core.welfare.equity import Winners

COUNSELLING = {"Counselling, private": (0.015, 0.008), "Counselling, public": (0.028, 0.012)}
"""Intention-to-treat effects and their standard errors, from Behaghel, Crépon and Gurgand (2014)."""

COUNSELLING_NOTE = (
    "Intensive counselling raised job finding by 1.5 points with private providers and 2.8 with public "
    "ones in a French experiment (Behaghel, Crépon and Gurgand, 2014, as cited in the paper; lines show "
    "one standard error). Those were measured on real people, at a cost for each. The figure for matching "
    "is simulated."
)


def tenths_chart(winners: Winners, height: int = 320) -> Chart:
    changes, tenths = 100 * winners.by_tenth, list(range(1, 11))
    colours = [style.LOSS if change < 0 else style.LEARNED for change in changes]
    title = (
        f"The change in job chance runs from {signed(changes.min(), 1)} to {signed(changes.max(), 1)} points"
        if np.ptp(changes) >= 0.1
        else f"Every tenth sees about the same change: {signed(changes.mean(), 1)} points"
    )
    return Chart(
        "gain-by-tenth",
        title,
        "Bars of the change in job-finding chance for each tenth of job seekers, worst prospects first.",
        figure(
            [style.bars(tenths, changes, colours, [signed(change, 1) for change in changes])],
            height,
            xaxis=style.axis("Tenth of job seekers (1 = worst prospects)", dtick=1, showgrid=False),
            yaxis=style.bar_axis("Change (points)", changes),
        ),
        lambda: pd.DataFrame({"tenth": tenths, "change_pp": changes}),
    )


def priority_chart(by_priority: Mapping[float, Winners], priority: float) -> Chart:
    levels, chosen = list(by_priority), by_priority[priority]
    curves = {
        ("Everyone", style.LEARNED): [100 * winners.gain for winners in by_priority.values()],
        ("Worst-off three tenths", style.BOUND): [100 * each.worst_off_gain for each in by_priority.values()],
    }
    shown = priority if priority > 1 else 2.0
    price = by_priority[1].gain - by_priority[shown].gain
    verb = "costs" if price >= 0 else "adds"
    hover = "Priority %{x}×: %{y:+.2f} points"
    return Chart(
        "price-of-priority",
        f"A priority of {shown:g}× {verb} {points(abs(price), sign=False)} of total gain",
        "Lines of the gain for everyone and for the worst-off three tenths, against the degree of priority.",
        figure(
            [
                *(
                    style.line(name, levels, row, colour, hovertemplate=hover)
                    for (name, colour), row in curves.items()
                ),
                style.dots([priority], [100 * chosen.gain], style.LEARNED, hoverinfo="skip"),
                style.dots([priority], [100 * chosen.worst_off_gain], style.BOUND, hoverinfo="skip"),
            ],
            320,
            xaxis=style.axis("Priority to the worse off", ticksuffix="×"),
            yaxis=style.axis("Gain (points)", range=style.padded_range(np.ravel([*curves.values()]), 0.1)),
            shapes=[style.rule(x=priority)],
        ),
        lambda: pd.DataFrame({"priority": levels, **{name: row for (name, _), row in curves.items()}}),
    )


def person_chart(results: Results, priority: float, rank: int) -> Chart:
    """The chances, over tenths of caseworkers, of the job seeker whose prospects have this percentile."""
    winners, tenths = results.winners(priority), list(range(1, 11))
    person = np.argsort(winners.prospects, kind="stable")[round(rank / 100 * (len(winners.prospects) - 1))]
    chances = block_means(results.priority_plan(priority).matrix[person], 10)
    chances *= 100 / chances.sum()
    before = winners.prospects[person]
    return Chart(
        "one-job-seeker",
        f"Their chance of a job goes from {before:.1%} to {before + winners.changes[person]:.1%}",
        "Bars of one job seeker's chance of getting a caseworker from each tenth.",
        figure(
            [style.bars(tenths, chances, style.PLAN, [f"{chance:.0f}%" for chance in chances])],
            280,
            xaxis=style.axis("Tenth of caseworkers (10 = highest w)", dtick=1),
            yaxis=style.bar_axis("Chance of getting one", chances, ticksuffix="%"),
            annotations=[style.note("At random: 10% each", 1, 1, xanchor="right", **style.ABOVE_PLOT)],
        ),
        lambda: pd.DataFrame({"caseworker_tenth": tenths, "chance_pct": chances}),
    )


def agency_chart(gain: float, job_seekers: int, height: int = 280) -> Chart:
    """The gain in people a year, beside what intensive counselling for all of them would add."""
    effects = {"Matching (simulated)": (gain, 0.0), **COUNSELLING}
    shares, errors = np.array([*effects.values()]).T
    people = shares * job_seekers
    labels = [f"{label}<br>{points(share)}" for label, share in zip(effects, shares, strict=True)]
    colours = [style.LEARNED if gain >= 0 else style.LOSS, style.RANDOM, style.RANDOM]
    whiskers = {
        "type": "data",
        "array": errors * job_seekers,
        "color": style.RANDOM,
        "thickness": 1.5,
        "width": 0,
    }
    texts = [signed(count, 0) for count in people]
    ends = np.maximum(people + errors * job_seekers, 0)
    count = round(people[0])
    return Chart(
        "gain-in-people",
        f"Of {job_seekers:,} job seekers a year, {abs(count):,} {'more' if count >= 0 else 'fewer'} would "
        "find work",
        "Bars of extra people in work from matching, and from intensive counselling.",
        figure(
            [
                style.bars(labels, people, colours, texts, horizontal=True)
                | {"error_x": whiskers, "textposition": "none"}
            ],
            height,
            xaxis=style.bar_axis("More people in work a year", [*people, *ends], 0.25),
            yaxis=style.axis(showgrid=False, autorange="reversed"),
            annotations=[
                style.note(texts[row], end, row, xanchor="left", xshift=4) for row, end in enumerate(ends)
            ],
        ),
        lambda: pd.DataFrame({"policy": list(effects), "gain_pp": 100 * shares, "people": people}),
    )
