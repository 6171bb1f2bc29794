"""What the gain comes to at one agency: in people, in money, and as a pilot."""

import numpy as np
import pandas as pd

from matching_core._utils.words import points, signed
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure

COUNSELLING = {"Counselling, private": (0.015, 0.008), "Counselling, public": (0.028, 0.012)}
"""Intention-to-treat effects and their standard errors, from Behaghel, Crépon and Gurgand (2014)."""

COUNSELLING_NOTE = (
    "Intensive counselling raised job finding by 1.5 points with private providers and 2.8 with public "
    "ones in a French experiment (Behaghel, Crépon and Gurgand, 2014, as cited in the paper; lines show "
    "one standard error). Those were measured on real people, at a cost for each. The figure for matching "
    "is simulated."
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
