"""The charts of the lesson in which job seekers have a sector, and caseworkers a speciality."""

import numpy as np
import pandas as pd

from matching_core._utils.words import percent, points, signed
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.heatmaps import heatmap, plan_colours, rank_axis
from matching_core.figures.lessons import HEIGHT, VIOLETS, policy_bars
from matching_core.figures.plans import UNIT
from matching_core.figures.welfare import gain_title
from matching_core.simulation.lessons_sectors import CELLS_A_SECTOR, SECTORS, SectorPlans
from matching_core.simulation.scenario import AT_RANDOM

TITLES = {"xaxis": "Job seeker's sector", "yaxis": "Caseworker's speciality"}

TINT = "rgba(43,127,212,{:.2f})"
"""`style.LEARNED`, at some opacity."""

RATES_SHOWN = (25, 38)
"""The ends of the colour scale, in per cent. They hold the rates at every position of the slider."""


def sector_rates_chart(own: float, other: float) -> Chart:
    """The share who find work with a specialist in their `own` sector, and with any `other` caseworker."""
    names, rates = SECTORS.tolist(), 100 * np.where(np.eye(len(SECTORS)), own, other)
    title = f"With a shared sector {own:.1%} find work, without {other:.1%}"
    if f"{own:.1%}" == f"{other:.1%}":
        title = f"With a shared sector or without, {own:.1%} find work"
    trace = {
        "type": "heatmap",
        **{"x": names, "y": names, "z": rates.round(1).tolist(), "xgap": 3, "ygap": 3, "hoverinfo": "skip"},
        **{"colorscale": VIOLETS, "showscale": False, "zmin": RATES_SHOWN[0], "zmax": RATES_SHOWN[1]},
        **{"texttemplate": "%{z:.1f}%", "textfont": {"size": 16}},
    }
    axes = {name: style.axis(text, type="category", showgrid=False) for name, text in TITLES.items()}
    return Chart(
        "sector-rates",
        title,
        "A table of the share who find work, by the job seeker's sector and the caseworker's speciality.",
        figure([trace], HEIGHT, **axes),
        lambda: pd.DataFrame(rates, names, names).add_prefix("speciality_").reset_index(names="sector"),
    )


def blocks_chart(plans: SectorPlans) -> Chart:
    """The learned plan. Each block is tinted and labelled by the share of its job seekers who go there."""
    count, width = len(SECTORS), 100 / len(SECTORS)
    ticks = {"tickvals": [(place + 0.5) * width for place in range(count)], "ticktext": SECTORS.tolist()}
    blocks, labels = [], []
    for (sector, speciality), share in np.ndenumerate(plans.shares):
        left, low = sector * width, speciality * width
        blocks.append(
            {"type": "rect", "x0": left, "x1": left + width, "y0": low, "y1": low + width, "layer": "below"}
            | {"fillcolor": TINT.format(0.28 * share), "line": {"color": style.RANDOM, "width": 1}}
        )
        labels.append(style.note(percent(share), left, low + width, xanchor="left", yanchor="top"))
    return Chart(
        "sector-blocks",
        f"The learned plan gives {percent(plans.in_own_sector)} a specialist in their sector",
        "A heatmap of how many times as likely each pair is as at random, in a block for each sector and "
        "speciality. Within a block, both sides are in order of rank.",
        figure(
            [heatmap(plans.picture, UNIT) | {"hovertemplate": f"%{{z:.2f}}{UNIT}<extra></extra>"}],
            HEIGHT,
            coloraxis=plan_colours(),
            shapes=blocks,
            annotations=labels,
            xaxis=rank_axis(f"{TITLES['xaxis']}, then rank") | ticks,
            yaxis=rank_axis(TITLES["yaxis"]) | ticks | {"tickangle": -90},
        ),
        lambda: _cells_table(plans),
    )


def _cells_table(plans: SectorPlans) -> pd.DataFrame:
    bands = range(1, CELLS_A_SECTOR + 1)
    index = pd.MultiIndex.from_product(
        [SECTORS, bands, SECTORS, bands], names=["sector", "job_seeker_band", "speciality", "caseworker_band"]
    )
    return pd.DataFrame({"chance_against_random": plans.picture.ravel()}, index).reset_index()


def sector_gains_chart(plans: SectorPlans) -> Chart:
    gains = {
        "Ranking": plans.ranking,
        "Rule told of sectors": plans.told_rule,
        "Learned plan": plans.learned,
        "Best possible": plans.best,
    }
    title = f"The learned plan gains {points(plans.learned)}, and ranking {signed(100 * plans.ranking)}"
    return policy_bars("sector-gains", title, gain_title(AT_RANDOM), gains)
