"""What the gain comes to at one agency: in people, in money, and as a pilot."""

import numpy as np
import pandas as pd

from matching_core._utils.vocabulary import JOB_WORDS, Words, capital
from matching_core._utils.words import points
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.decision.whiskers import Whiskers
from matching_core.figures.labels import for_plot
from matching_core.simulation.decision.answer import Pilot
from matching_core.simulation.decision.decision import Decision
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.decision.wording import head_count, money, name_of, pilot_finding
from matching_core.simulation.repeats import Gains

COUNSELLING = {"Private counselling offered": (0.015, 0.008), "Public counselling offered": (0.028, 0.012)}
"""Intention-to-treat effects and their standard errors, from Behaghel, Crépon and Gurgand (2014)."""

COUNSELLING_NOTE = (
    "In a French experiment, being offered intensive counselling raised job finding by 1.5 points with "
    "private providers and 2.8 with public ones (Behaghel, Crépon and Gurgand, 2014, as cited in the paper; "
    "lines show one standard error). Those are means over all who were offered it, whether or not they took "
    "it up. The figure for matching is simulated."
)


def counselling_chart(stakes: Stakes, gains: Gains, height: int = 280) -> Chart:
    """The mean gain in people a year, beside what an offer of intensive counselling added in France."""
    gain, agency_size = stakes.realised(gains.mean), stakes.agency_size
    effects = {"Matching (simulated)": (gain, 0.0), **COUNSELLING}
    shares, errors = np.array([*effects.values()]).T
    people = shares * agency_size
    labels = [f"{label}<br>{points(share)}" for label, share in zip(effects, shares, strict=True)]
    colours = [style.LEARNED if gain >= 0 else style.LOSS, *[style.RANDOM] * len(COUNSELLING)]
    bars = style.bars(labels, people, colours, [head_count(count) for count in people], horizontal=True)
    whiskers = Whiskers.of(bars, low=people - errors * agency_size, high=people + errors * agency_size)
    return Chart(
        "gain-in-people",
        f"Of {JOB_WORDS.count_people(agency_size)} a year, matching changes the number who find work by "
        f"{head_count(people[0])} on average",
        f"Bars of the yearly change in the number who find work, from: {'; '.join(effects)}.",
        figure(
            [whiskers.bars | {"ids": list(effects)}],
            height,
            xaxis=whiskers.axis("Extra jobs a year", 0.25),
            yaxis=style.axis(showgrid=False, autorange="reversed"),
            annotations=whiskers.labels,
        ),
        lambda: pd.DataFrame({"policy": list(effects), "gain_pp": 100 * shares, "people": people}),
    )


def worth_chart(decision: Decision, height: int = 280) -> Chart:
    """What the mean gain is worth, as assumed and as measured, beside the cost."""
    answer, measured, words = decision.answer, decision.as_measured, decision.words
    stakes = answer.stakes

    def worth(gains: Gains) -> list[float]:
        return [stakes.value_per_year(gain) for gain in (gains.mean, gains.least, gains.most)]

    rows = {"assumed": ("Worth" if measured is None else "Worth,<br>as assumed", *worth(answer.gains))}
    if measured is not None:
        rows["measured"] = ("Worth,<br>as measured", *worth(measured))
    rows["cost"] = ("Cost", *[stakes.cost_per_year] * 3)
    labels, amounts, least, most = zip(*rows.values(), strict=True)
    colours = [style.LOSS if name == "cost" else style.LEARNED for name in rows]
    bars = style.bars(labels, amounts, colours, [money(amount) for amount in amounts], horizontal=True)
    whiskers, net = Whiskers.of(bars, low=least, high=most), answer.net_per_year
    margin = "just what"
    if round(net, 2):
        margin = f"{money(abs(net))} a year {'more' if net > 0 else 'less'} than"
    unit = "Money a year, at example prices" if stakes.has_example_money else "Money a year"
    return Chart(
        "worth-and-cost",
        f"On average, {name_of(decision.priced)} is worth {margin} it costs",
        f"Bars of what the extra {words.units} are worth in a year, with lines from the worst history to the "
        "best, and of the yearly cost.",
        figure(
            [whiskers.bars | {"ids": list(rows)}],
            height,
            xaxis=whiskers.axis(unit, 0.4),
            yaxis=style.axis(showgrid=False, autorange="reversed"),
            annotations=whiskers.labels,
        ),
        lambda: pd.DataFrame(
            {
                "item": [label.replace("<br>", " ") for label in labels],
                "per_year": amounts,
                "least_per_year": least,
                "most_per_year": most,
            }
        ),
    )


def pilot_chart(pilot: Pilot, height: int = 280, words: Words = JOB_WORDS) -> Chart:
    """The share of simulated pilots that confirm the gain, against their size."""
    sizes = [max(round(share * pilot.people), 2) for share in (0.1, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2)]
    powers, power = [100 * pilot.power(size) for size in sizes], 100 * pilot.power()
    people = for_plot(words).plain_people
    label = f"{money(pilot.people)} {people}: {power:.0f}%"
    hover = f"%{{x:,}} {people}: %{{y:.0f}}%<extra></extra>"
    return Chart(
        "pilot-size",
        pilot_finding(pilot, words),
        "A line of the share of simulated pilots that confirm the gain, against their size.",
        figure(
            [
                style.line("Simulated pilots", sizes, powers, style.LEARNED, hovertemplate=hover),
                style.dots([pilot.people], [power], style.LEARNED, hoverinfo="skip"),
            ],
            height,
            xaxis=style.axis(f"{capital(people)} in the pilot", range=[0, 1.03 * sizes[-1]], showgrid=False),
            yaxis=style.axis("Pilots that confirm the gain", range=[0, 100], ticksuffix="%"),
            shapes=[style.rule(x=pilot.people)],
            annotations=[style.note(label, pilot.people, power, xanchor="left", xshift=8, yshift=-16)],
            showlegend=False,
        ),
        lambda: pd.DataFrame({"people": sizes, "confirmed_pct": powers}),
    )
