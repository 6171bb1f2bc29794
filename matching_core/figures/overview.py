"""Cost, plan, gain and regret in small."""

import math

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from matching_core._utils.vocabulary import Words
from matching_core._utils.words import percent, points, signed
from matching_core.figures import eta_axis, style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.heatmaps import (
    contour_map,
    cost_colours,
    heatmap,
    long_table,
    plan_colours,
    rank_axis,
)
from matching_core.figures.labels import for_plot
from matching_core.figures.plans import UNIT, pattern
from matching_core.figures.regret import regret_curves
from matching_core.simulation.results import Results, ScoredPlan
from matching_core.simulation.settings import GAMMA
from matching_core.transport.blocks import shrink

HEIGHT = 226
MARGIN = {"l": 4, "r": 4, "t": 8, "b": 4, "pad": 0}

LONGEST_ON_A_CARD = 14
"""Characters of a typed term, on an axis as short as these."""

SCALE_MARKET_SIZE = 100
"""Scales come from a roster of at most this many, whose best plan takes no time to find."""


def _small_heatmap(trace: style.Layout, colours: style.Layout, words: Words) -> go.Figure:
    """Its scale is a strip along the top."""
    strip = {"orientation": "h", "thickness": 7, "len": 1, "y": 1, "yanchor": "bottom", "xpad": 0, "ypad": 4}
    strip |= {
        "title": {"text": ""},
        "ticklabelposition": "outside",
        "ticklabeloverflow": "allow",
        "tickangle": 0,
    }
    labels = for_plot(words, LONGEST_ON_A_CARD)
    return figure(
        [trace],
        HEIGHT,
        coloraxis=colours | {"colorbar": colours["colorbar"] | strip},
        xaxis=rank_axis(labels.fill("{Stronger} →"), showticklabels=False, ticks=""),
        yaxis=rank_axis(labels.fill("Better {provider} →"), showticklabels=False, ticks=""),
        margin=MARGIN | {"t": 34, "r": 12},
    )


def _at_ends_of_gamma(results: Results) -> list[Results]:
    """The truth at each end of gamma's slider, by which one scale serves all of it. No model is fitted."""
    scenario = results.scenario
    small = results.changed(market_size=min(scenario.market_size, SCALE_MARKET_SIZE))
    if not scenario.has_gamma:
        return [small]
    # A market of one's own may not exist at the slider's very ends.
    steps = GAMMA.stops
    ends = [
        next((gamma for gamma in inwards if scenario.can_have(gamma=gamma)), scenario.gamma)
        for inwards in (steps, steps[::-1])
    ]
    return [small.changed(gamma=gamma) for gamma in ends]


def _largest_gain(results: Results) -> float:
    """The most that a plan can gain at any gamma, in points."""
    return max(*(100 * end.baseline.attainable for end in _at_ends_of_gamma(results)), 0.1)


def _gain_range(results: Results, gains: list[float]) -> list[float]:
    """From a small loss to the largest gain, with room for labels. Only a bar beyond those widens it."""
    largest = _largest_gain(results)
    low, high = -0.2 * largest, 1.15 * largest
    if min(gains) < low / 2 or max(gains) > 1.05 * largest:
        needed = style.padded_range(gains, 0.2)
        return [min(low, needed[0]), max(high, needed[1])]
    return [low, high]


def cost_card(results: Results) -> Chart:
    cells, words = 100 * shrink(results.estimate), results.words
    colours = cost_colours(np.array([100 * end.cost for end in _at_ends_of_gamma(results)]), words)
    colours["colorbar"]["nticks"] = 5
    return Chart(
        "estimated-cost",
        f"Each pair's chance of {words.failure}. The estimate is off by "
        f"{points(results.bounds.l1_error, sign=False)}.",
        words.fill("A heatmap of the estimated chance of {failure}, by {person} and {provider}.{meaning}"),
        _small_heatmap(contour_map(cells, f"% chance of {words.failure}", colours, words), colours, words),
        lambda: long_table({"Estimated": cells}, "cost_points"),
    )


def plan_card(results: Results) -> Chart:
    outcome = results.outcome()
    return Chart(
        "learned-plan",
        f"{pattern(outcome, 'It', results.words)}.",
        "A heatmap of each pair's chance under the learned plan.",
        _small_heatmap(heatmap(outcome.picture, UNIT, results.words), plan_colours(), results.words),
        lambda: long_table({"Learned": outcome.picture}, "chance_against_random"),
    )


def _gain_caption(outcome: ScoredPlan) -> str:
    if outcome.relative_gain is None:
        return "There is no gain to capture."
    if round(outcome.gain_pp, 2) < 0:
        return f"It does {points(-outcome.gain, sign=False)} worse than {outcome.against.name}."
    return f"It captures {percent(outcome.relative_gain)} of what the best plan would gain."


def gain_card(results: Results) -> Chart:
    outcome = results.outcome()
    labels, values = ["Learned", "Best"], [outcome.gain_pp, 100 * results.baseline.attainable]
    texts = [signed(value) for value in values]
    return Chart(
        "gain",
        _gain_caption(outcome),
        "Bars of gain, in points: " + "; ".join(map(" ".join, zip(labels, texts, strict=True))),
        figure(
            [style.bars(labels, values, [style.LEARNED, style.BEST], texts)],
            HEIGHT,
            xaxis=style.axis(tickangle=0),
            yaxis=style.axis("Points", range=_gain_range(results, values), showgrid=False, nticks=7),
            margin=MARGIN,
        ),
        lambda: pd.DataFrame({"bar": labels, "points": values}),
    )


def regret_card(results: Results) -> Chart:
    """The curves of `regret_chart`, in small. A loose bound runs off the top."""
    (etas, curves), now = regret_curves(results), 100 * results.regret.realised
    short_names = {"Sharp bound": "Bound", "Estimation": "Variance", "Realised": "Regret"}
    lines = [
        eta_axis.curve(short_names.get(name, name), etas, row, colour, dash=_short(dash), width=2)
        for (name, colour, dash), row in curves.items()
    ]
    bound, variance, bias, regret = (
        ("<b>—</b>" if line["line"]["dash"] == "solid" else "<b>- -</b>", line["line"]["color"], line["name"])
        for line in lines
    )
    key = f"{style.key([regret, bound])}<br>{style.key([bias, variance])}"
    # Regret is the best gain plus any loss, and a loss is seldom more than a tenth of the scale.
    top = max(1.1 * _largest_gain(results), *lines[-1]["y"])
    ticks = (1, 100, math.inf)
    return Chart(
        "regret",
        f"It falls {points(results.regret.realised, sign=False)} short of the best plan.",
        "Lines of regret, its bias and variance terms and its bound against eta, with a dot for this plan.",
        figure(
            [
                *lines,
                style.dots([eta_axis.position(results.eta)], [now], style.LEARNED, size=11, hoverinfo="y"),
            ],
            HEIGHT,
            xaxis=eta_axis.eta_axis("Sharpness (η)", ticks) | {"showgrid": False, "tickangle": 0},
            yaxis=style.axis("Points", range=[-0.04 * top, top], showgrid=False),
            annotations=[style.note(key, 1, 1, xanchor="right", align="left", **style.ABOVE_PLOT)],
            showlegend=False,
            margin=MARGIN | {"t": 40},
        ),
        lambda: pd.DataFrame({"eta": etas, **{name: row for (name, *_), row in curves.items()}}),
    )


def _short(dash: str) -> str:
    """Plotly's own dashes are too long for so small a chart."""
    return dash if dash == "solid" else "5px,3px"
