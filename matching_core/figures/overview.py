"""Cost, plan, gain and regret in small."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from matching_core._utils.arrays import Floats
from matching_core._utils.words import percent, points, signed
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.heatmaps import heatmap, long_table, plan_colours, rank_axis
from matching_core.figures.plans import UNIT, pattern
from matching_core.simulation.results import Results
from matching_core.transport.blocks import shrink

HEIGHT = 210
MARGIN = {"l": 4, "r": 4, "t": 8, "b": 4, "pad": 0}


def _small_heatmap(cells: Floats, colours: style.Layout, unit: str) -> go.Figure:
    return figure(
        [heatmap(cells, unit)],
        HEIGHT,
        coloraxis=colours | {"showscale": False},
        xaxis=rank_axis("More employable →", showticklabels=False),
        yaxis=rank_axis("Better caseworker →", showticklabels=False),
        margin=MARGIN,
    )


def _small_bars(name: str, title: str, bars: Mapping[str, tuple[float, str]], sign: bool) -> Chart:
    values = [100 * share for share, _ in bars.values()]
    texts = [signed(value) if sign else f"{value:.2f}" for value in values]
    return Chart(
        name,
        title,
        f"Bars of {name}, in points: " + "; ".join(map(" ".join, zip(bars, texts, strict=True))),
        figure(
            [style.bars(list(bars), values, [colour for _, colour in bars.values()], texts)],
            HEIGHT,
            xaxis=style.axis(tickangle=0),
            yaxis=style.axis(
                "Points", range=style.padded_range(values, 0.2), showticklabels=False, showgrid=False
            ),
            margin=MARGIN,
        ),
        lambda: pd.DataFrame({"bar": list(bars), "points": values}),
    )


def overview_charts(results: Results) -> list[Chart]:
    outcome, regret, cells = results.outcome(), results.regret, 100 * shrink(results.estimate)
    cost = Chart(
        "estimated-cost",
        "Bright pairs are likelier to find work. The estimate is off by "
        f"{points(results.bounds.l1_error, sign=False)}.",
        "A heatmap of the estimated chance of no job, by job seeker and caseworker.",
        _small_heatmap(cells, {"colorscale": style.COST_SCALE}, "% chance of no job"),
        lambda: long_table({"Estimated": cells}, "cost_points"),
    )
    plan = replace(
        cost,
        name="learned-plan",
        title=f"{pattern(outcome, 'It')}.",
        alt="A heatmap of each pair's chance under the learned plan.",
        figure=_small_heatmap(outcome.picture, plan_colours(), UNIT),
        table=lambda: long_table({"Learned": outcome.picture}, "chance_against_random"),
    )
    share = outcome.relative_gain
    gain = _small_bars(
        "gain",
        "There is no gain to capture."
        if share is None
        else f"It captures {percent(share)} of what the best plan would gain.",
        {"Learned": (outcome.gain, style.LEARNED), "Best": (results.baseline.attainable, style.BEST)},
        sign=True,
    )
    shortfall = _small_bars(
        "regret",
        f"It falls {points(regret.realised, sign=False)} short of the best plan.",
        {"Realised": (regret.realised, style.LEARNED), "Bound": (regret.sharp_bound, style.BOUND)},
        sign=False,
    )
    return [cost, plan, gain, shortfall]
