"""Cost, plan, gain and regret in small."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from matching_core._utils.words import percent, points, signed
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.heatmaps import (
    contour_map,
    cost_colours,
    heatmap,
    long_table,
    plan_colours,
    rank_axis,
)
from matching_core.figures.plans import UNIT, pattern
from matching_core.simulation.results import Results
from matching_core.transport.blocks import shrink

HEIGHT = 226
MARGIN = {"l": 4, "r": 4, "t": 8, "b": 4, "pad": 0}


def _small_heatmap(trace: style.Layout, colours: style.Layout) -> go.Figure:
    """Its scale is a strip along the top."""
    strip = {"orientation": "h", "thickness": 7, "len": 1, "y": 1, "yanchor": "bottom", "xpad": 0, "ypad": 4}
    strip |= {
        "title": {"text": ""},
        "ticklabelposition": "outside",
        "ticklabeloverflow": "allow",
        "tickangle": 0,
    }
    return figure(
        [trace],
        HEIGHT,
        coloraxis=colours | {"colorbar": colours["colorbar"] | strip},
        xaxis=rank_axis("More employable →", showticklabels=False, ticks=""),
        yaxis=rank_axis("Better caseworker →", showticklabels=False, ticks=""),
        margin=MARGIN | {"t": 34, "r": 12},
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
            yaxis=style.bar_axis("Points", values, 0.2, showticklabels=False),
            margin=MARGIN,
        ),
        lambda: pd.DataFrame({"bar": list(bars), "points": values}),
    )


def overview_charts(results: Results) -> list[Chart]:
    outcome, regret, cells = results.outcome(), results.regret, 100 * shrink(results.estimate)
    colours = cost_colours(cells)
    ticks = np.interp([0.12, 0.5, 0.88], [0, 1], [colours["cmin"], colours["cmax"]])
    colours["colorbar"]["tickvals"] = ticks.round().tolist()
    cost = Chart(
        "estimated-cost",
        "Each pair's chance of no job. The estimate is off by "
        f"{points(results.bounds.l1_error, sign=False)}.",
        "A heatmap of the estimated chance of no job, by job seeker and caseworker.",
        _small_heatmap(contour_map(cells, "% chance of no job", colours), colours),
        lambda: long_table({"Estimated": cells}, "cost_points"),
    )
    plan = replace(
        cost,
        name="learned-plan",
        title=f"{pattern(outcome, 'It')}.",
        alt="A heatmap of each pair's chance under the learned plan.",
        figure=_small_heatmap(heatmap(outcome.picture, UNIT), plan_colours()),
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
