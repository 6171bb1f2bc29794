"""What the gain comes to at one agency: in people, in money, and as a pilot."""

import numpy as np
import pandas as pd

from matching_core._utils.vocabulary import JOB_WORDS, Words, capital
from matching_core._utils.words import points, signed
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.labels import for_plot
from matching_core.simulation.decision.answer import Pilot
from matching_core.simulation.decision.reruns import Reruns
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.decision.wording import money, pilot_finding

COUNSELLING = {"Counselling, private": (0.015, 0.008), "Counselling, public": (0.028, 0.012)}
"""Intention-to-treat effects and their standard errors, from Behaghel, Crépon and Gurgand (2014)."""

COUNSELLING_NOTE = (
    "Intensive counselling raised job finding by 1.5 points with private providers and 2.8 with public "
    "ones in a French experiment (Behaghel, Crépon and Gurgand, 2014, as cited in the paper; lines show "
    "one standard error). Those were measured on real people, at a cost for each. The figure for matching "
    "is simulated."
)


def agency_chart(
    gain: float, agency_size: int, height: int = 280, *, counselling: bool = True, words: Words = JOB_WORDS
) -> Chart:
    """The gain in people a year, beside what intensive `counselling` for all of them added in France."""
    effects = {"Matching (simulated)": (gain, 0.0), **(COUNSELLING if counselling else {})}
    shares, errors = np.array([*effects.values()]).T
    people = shares * agency_size
    labels = [f"{label}<br>{points(share)}" for label, share in zip(effects, shares, strict=True)]
    colours = [style.LEARNED if gain >= 0 else style.LOSS, *[style.RANDOM] * (len(effects) - 1)]
    whiskers = {
        "type": "data",
        "array": errors * agency_size,
        "color": style.RANDOM,
        "thickness": 1.5,
        "width": 0,
    }
    texts = [signed(count, 0) for count in people]
    ends = np.maximum(people + errors * agency_size, 0)
    count = round(people[0])
    # A bar that stands alone is no thicker than one of three.
    rows: style.Layout = {"autorange": "reversed"} if counselling else {"range": [1.5, -1.5]}
    return Chart(
        "gain-in-people",
        f"Of {words.count_people(agency_size)} a year, {abs(count):,} "
        f"{'more' if count >= 0 else 'fewer'} {words.succeeds if abs(count) == 1 else words.succeed}",
        f"Bars of the yearly change in the number who {words.succeed}, from: {'; '.join(effects)}.",
        figure(
            [
                style.bars(labels, people, colours, texts, horizontal=True)
                | {"ids": list(effects), "error_x": whiskers, "textposition": "none"}
            ],
            height,
            xaxis=style.bar_axis(f"Extra {words.units} a year", [*people, *ends], 0.25),
            yaxis=style.axis(showgrid=False, **rows),
            annotations=[
                style.note(texts[row], end, row, xanchor="left", xshift=4) for row, end in enumerate(ends)
            ],
        ),
        lambda: pd.DataFrame({"policy": list(effects), "gain_pp": 100 * shares, "people": people}),
    )


def worth_chart(
    stakes: Stakes, gain: float, measured: Reruns | None, height: int = 280, words: Words = JOB_WORDS
) -> Chart:
    """What the gain is worth, beside the cost. `measured` adds its worth at the measured gamma."""
    value, extra = stakes.value_per_year(gain), f"Extra {words.units}"
    rows = {extra if measured is None else f"{extra},<br>as assumed": (value, style.LEARNED)}
    if measured is not None:
        rows[f"{extra},<br>as measured"] = (stakes.value_per_year(measured.mean), style.LEARNED)
    rows["Cost"] = (stakes.yearly_cost, style.LOSS)
    amounts, colours = zip(*rows.values(), strict=True)
    bars = style.bars(list(rows), amounts, colours, [money(amount) for amount in amounts], horizontal=True)
    ids = ["assumed", "cost"] if measured is None else ["assumed", "measured", "cost"]
    net = stakes.net_per_year(gain)
    return Chart(
        "worth-and-cost",
        f"The plan is worth {money(abs(net))} a year {'more' if net >= 0 else 'less'} than it costs"
        if round(net, 2)
        else "The plan is worth just what it costs",
        f"Bars of what the extra {words.units} are worth in a year, and of the yearly cost.",
        figure(
            [bars | {"ids": ids}],
            height,
            xaxis=style.bar_axis(
                "Money a year, at example prices" if stakes.has_example_money else "Money a year",
                amounts,
                0.4,
            ),
            yaxis=style.axis(showgrid=False, autorange="reversed"),
        ),
        lambda: pd.DataFrame({"item": [label.replace("<br>", " ") for label in rows], "per_year": amounts}),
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
