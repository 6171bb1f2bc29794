"""The overview's four charts: cost, plan, gain and regret. Each takes the height of its frame."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from matching_core._utils.words import eta_text, percent, points, signed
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
from matching_core.simulation.results import Results, ScoredPlan
from matching_core.simulation.settings import ETAS, GAMMA
from matching_core.transport.blocks import shrink

MARGIN = {"l": 4, "r": 8, "t": 6, "b": 4, "pad": 0}

ROOM_FOR_COLOURS = 84
"""Pixels beside both maps, so that the two are equally wide whatever their scales say."""

LONGEST_ON_AN_AXIS = 18
"""Characters of a typed term, on an axis as short as these."""

LONGEST_TITLE = 56
"""Characters on one line, on a laptop. A second line would push the lower views off the screen."""

SCALE_MARKET_SIZE = 100
"""Scales come from a roster of at most this many, whose best plan takes no time to find."""

LEAST_REGRET, MOST_REGRET = 0.01, 30_000
"""The ends of the regret's scale, in points. Less reads as 0.00, and the bias term starts below the top."""


def _map(trace: style.Layout, colours: style.Layout, results: Results) -> go.Figure:
    labels, ranking = for_plot(results.words, LONGEST_ON_AN_AXIS), results.outcome().ranking
    across = "{Stronger} →" if ranking.higher_x_is_better else "{Person}: higher x →"
    upwards = "Better {provider} →" if ranking.higher_w_is_better else "{Provider}: higher w →"
    bar = colours["colorbar"] | {
        "title": {"text": ""},
        "thickness": 9,
        "len": 0.88,
        "ypad": 0,
        "ticklabeloverflow": "allow",
        "xpad": 6,
        "x": 1,
        "y": 0.5,
        "yanchor": "middle",
    }
    return figure(
        [trace],
        None,
        coloraxis=colours | {"colorbar": bar},
        xaxis=rank_axis(labels.fill(across), showticklabels=False, ticks=""),
        yaxis=rank_axis(labels.fill(upwards), showticklabels=False, ticks=""),
        margin=MARGIN | {"r": ROOM_FOR_COLOURS},
    )


def _at_ends_of_gamma(results: Results) -> list[Results]:
    """The truth at each end of gamma's slider, by which one scale serves all of it. No model is fitted."""
    scenario = results.scenario
    small = results.changed(market_size=min(scenario.market_size, SCALE_MARKET_SIZE))
    if not scenario.has_gamma:
        return [small]
    # A market of one's own may not exist at the slider's very ends.
    ends = [
        next((gamma for gamma in inwards if scenario.can_have(gamma=gamma)), scenario.gamma)
        for inwards in (GAMMA.stops, GAMMA.stops[::-1])
    ]
    return [small.changed(gamma=gamma) for gamma in ends]


def cost_view(results: Results) -> Chart:
    costs, words = 100 * shrink(results.estimate), results.words
    colours = cost_colours(np.array([100 * end.cost for end in _at_ends_of_gamma(results)]), words, nticks=5)
    return Chart(
        "estimated-cost",
        f"Cost: each pair's chance of {words.failure}, learned from the past",
        words.fill("A heatmap of the estimated chance of {failure}, by {person} and {provider}.{meaning}"),
        _map(contour_map(costs, f"% chance of {words.failure}", colours, words), colours, results),
        lambda: long_table({"Estimated": costs}, "cost_points"),
    )


def plan_view(results: Results) -> Chart:
    outcome, colours = results.outcome(), plan_colours()
    colours["colorbar"] |= {
        "tickvals": [1, 4, style.PLAN_CEILING],
        "ticktext": [
            "As likely as<br>at random",
            "4 times<br>as likely",
            f"{style.PLAN_CEILING}+ times<br>as likely",
        ],
    }
    return Chart(
        "learned-plan",
        pattern(outcome, "The plan", results.words, room=LONGEST_TITLE),
        "A heatmap of each pair's chance under the learned plan.",
        _map(heatmap(outcome.picture, UNIT, results.words), colours, results),
        lambda: long_table({"Learned": outcome.picture}, "chance_against_random"),
    )


def _gain_title(outcome: ScoredPlan) -> str:
    if outcome.relative_gain is None:
        return "No plan gains anything in this market"
    if round(outcome.gain_pp, 2) < 0:
        return f"The plan does {points(-outcome.gain, sign=False)} worse than {outcome.against.name}"
    if outcome.gain <= 0:
        return f"The plan does no better than {outcome.against.name}"
    return f"The plan gains {percent(outcome.relative_gain)} of what the best one would"


def _gain_range(results: Results, gains: list[float]) -> list[float]:
    """From a small loss to the most that any gamma allows, with room for labels, unless a bar needs more."""
    largest = max(*(100 * end.reference_costs.attainable for end in _at_ends_of_gamma(results)), 0.1)
    # The ends of gamma are solved on a smaller roster, and may fall a little short of this one's gain.
    largest = max(largest, max(gains) / 1.03, -min(gains))
    return [min(-0.04 * largest, 1.05 * min(gains)), 1.2 * largest]


def gain_view(results: Results) -> Chart:
    labels = [results.scenario.baseline_words.manner.capitalize(), "Learned plan", "Best possible"]
    gains = [0.0, results.outcome().gain_pp, 100 * results.reference_costs.attainable]
    low, high = _gain_range(results, gains)

    def label(gain: float) -> str:
        """In the headline's unit too, where the bar leaves room."""
        has_room = gain > 0.05 and high - gain > 0.55 * (high - low)
        return f"{signed(gain)}, or {round(10 * gain)} in 1,000" if has_room else signed(gain)

    texts = [f"Starting point: {1 - results.reference_costs.cost:.1%}", *map(label, gains[1:])]
    bars = style.bars(labels, gains, [style.RANDOM, style.LEARNED, style.BEST], texts, horizontal=True)
    # A loss has its label on the right too, where there is always room.
    beside = {
        "type": "scatter",
        "mode": "text",
        "meta": "labels",
        "y": labels,
        "text": [f" {text}" for text in texts],
        "x": [max(gain, 0) for gain in gains],
        "textposition": "middle right",
        "hoverinfo": "skip",
        "cliponaxis": False,
    }
    succeed = for_plot(results.words, LONGEST_ON_AN_AXIS).succeed
    return Chart(
        "gain",
        _gain_title(results.outcome()),
        "Bars of gain, in points: " + "; ".join(map(" ".join, zip(labels, texts, strict=True))),
        figure(
            [bars | {"textposition": "none"}, beside],
            None,
            xaxis=style.axis(
                f"Points added to the % who {succeed}", range=[low, high], showgrid=False, zeroline=True
            ),
            yaxis=style.axis(showgrid=False, range=[2.5, -0.5]),
            bargap=0.35,
            showlegend=False,
            margin=MARGIN,
        ),
        lambda: pd.DataFrame({"bar": labels, "points": gains}),
    )


def _height(regret_points: float) -> float:
    """On the logarithmic scale. What lies below its foot is drawn there."""
    return math.log10(max(regret_points, LEAST_REGRET))


def _line(name: str, etas: list[float], regrets: list[float], colour: str, **look: object) -> style.Layout:
    trace = eta_axis.curve(name, etas, [round(_height(regret), 3) for regret in regrets], colour, **look)
    hover = [f"η = {eta_text(eta)}: {regret:,.2f} points" for eta, regret in zip(etas, regrets, strict=True)]
    return trace | {"text": hover, "hovertemplate": "%{text}"}


class _LineLabel(NamedTuple):
    """Words beside a point of a line. The page sets the colour of text, so a mark has the line's."""

    text: str
    colour: str | None
    eta: float
    regret_points: float
    side: str


def _labels_trace(names: list[_LineLabel]) -> style.Layout:
    """One trace, which Plotly redraws sooner than several, or than annotations."""
    return {
        "type": "scatter",
        "mode": "text",
        "meta": "labels",
        "x": [eta_axis.position(name.eta) for name in names],
        "y": [_height(name.regret_points) for name in names],
        "text": [
            style.key([("<b>—</b>", name.colour, name.text)]) if name.colour else name.text for name in names
        ],
        "textposition": [name.side for name in names],
        "cliponaxis": False,
        "hoverinfo": "skip",
    }


Curves = dict[str, tuple[list[float], list[float]]]
"""By name, values of eta and of regret in points."""


def _theorem_1(results: Results) -> tuple[Curves, list[style.Layout], list[_LineLabel]]:
    """The two terms of (31) and their sum, with their lines and their names."""
    bounds = results.bounds
    # The variance term grows as exp(2 eta), so it has left any scale by eta = 12.
    small_etas, finite_etas = np.geomspace(ETAS[0], 12, 40).round(4).tolist(), list(ETAS[:-1])
    curves: Curves = {
        name: (etas, [100 * math.exp(log_term(eta)) for eta in etas])
        for name, etas, log_term in (
            ("Variance term", small_etas, bounds.log_variance_term),
            ("Bias term", finite_etas, bounds.log_bias_term),
            ("Their sum", small_etas, bounds.log_theorem_bound),
        )
    }
    lines = [
        _line("Variance term", *curves["Variance term"], style.ESTIMATION, dash="5px,3px", width=2),
        _line("Bias term", *curves["Bias term"], style.ORACLE, dash="5px,3px", width=2),
        _line("Their sum", *curves["Their sum"], style.BOUND),
    ]

    def where_variance_reaches(regret_points: float) -> tuple[float, float]:
        passed = [
            (eta, term) for eta, term in zip(*curves["Variance term"], strict=True) if term > regret_points
        ]
        return next(((eta, term) for eta, term in passed if eta > 0.7), (small_etas[-1], regret_points))

    rising_eta, _ = where_variance_reaches(MOST_REGRET)
    bias_eta = 20.0
    bias = 100 * math.exp(bounds.log_bias_term(bias_eta))
    names = [
        _LineLabel("Variance", style.ESTIMATION, *where_variance_reaches(25), "top left"),
        _LineLabel("Bias, from caution", style.ORACLE, bias_eta, 1.3 * bias, "top right"),
        _LineLabel(
            "Their sum: Theorem 1's<br>ceiling on regret",
            style.BOUND,
            1.1 * rising_eta,
            MOST_REGRET,
            "bottom right",
        ),
    ]
    return curves, lines, names


def _sharp_bound(results: Results) -> tuple[Curves, list[style.Layout], list[_LineLabel]]:
    """Theorem 1 is stated for plans near random matching. The sharp bound holds near any practice."""
    path = results.regret_path
    etas, bounds = [regret.eta for regret in path], [100 * regret.sharp_bound for regret in path]
    names = [
        _LineLabel("A ceiling that still holds", style.BOUND, ETAS[0], 1.3 * max(bounds), "top right"),
        _LineLabel(
            "Theorem 1 does not apply: past<br>matches were not random", None, 1, MOST_REGRET, "bottom right"
        ),
    ]
    return {"Sharp bound": (etas, bounds)}, [_line("Sharp bound", etas, bounds, style.BOUND)], names


def regret_view(results: Results) -> Chart:
    curves, lines, names = (_sharp_bound if results.scenario.sorting else _theorem_1)(results)

    def regret_of(plan: ScoredPlan) -> float:
        return 100 * max(results.reference_costs.attainable - plan.gain, 0)

    path, realised = results.path(), regret_of(results.outcome())
    etas, regrets = curves["Real regret"] = [plan.eta for plan in path], list(map(regret_of, path))
    # The line's name keeps to the end that the dot is far from, and above the foot of the scale.
    eta_position, label_eta = eta_axis.position(results.eta), 2 if results.eta >= 20 else 200
    regret_at_label = regrets[etas.index(label_eta)]
    side = "bottom" if regret_at_label > 10 * LEAST_REGRET else "top"
    # Past the middle the line falls, so the room is below and to its left.
    side += " center" if label_eta == 2 else " left"
    names.append(
        _LineLabel(
            "Real regret",
            style.LEARNED,
            label_eta,
            regret_at_label * (0.45 if "bottom" in side else 1.3),
            side,
        )
    )
    dot = style.dots([eta_position], [_height(realised)], style.LEARNED, hoverinfo="skip", cliponaxis=False)
    corner = (
        f"{'bottom' if realised > 10 * LEAST_REGRET else 'top'} {'left' if results.eta >= 20 else 'right'}"
    )
    powers = range(-2, 5, 2)
    title = f"Regret: the plan falls {points(realised / 100, sign=False)} short of the best"
    return Chart(
        "regret",
        title if results.reference_costs.attainable else "Every plan is a best one here, so none falls short",
        f"Lines against eta, on logarithmic axes, with a dot for this plan: {', '.join(curves).lower()}.",
        figure(
            [
                _labels_trace(names),
                *lines,
                _line("Real regret", etas, regrets, style.LEARNED),
                dot | {"mode": "markers+text", "text": ["This plan"], "textposition": corner},
            ],
            None,
            xaxis=eta_axis.eta_axis("← cautious · Sharpness (η) · bold →")
            | {"showgrid": False, "tickangle": 0},
            yaxis=style.axis(
                "Points (log scale)",
                range=[_height(LEAST_REGRET) - 0.15, _height(MOST_REGRET)],
                tickvals=list(powers),
                ticktext=[f"{10.0**power:,g}" for power in powers],
                showgrid=False,
                zeroline=False,
            ),
            shapes=[
                style.rule(x=eta_position)
                | {"yref": "y", "y0": _height(LEAST_REGRET) - 0.15, "y1": _height(realised)}
            ],
            showlegend=False,
            margin=MARGIN,
        ),
        lambda: pd.concat(
            [pd.DataFrame({"line": name, "eta": x, "points": y}) for name, (x, y) in curves.items()],
            ignore_index=True,
        ),
    )


VIEWS: dict[str, Callable[[Results], Chart]] = {
    "1. Learn the costs": cost_view,
    "2. Solve a plan": plan_view,
    "3. Count the gain": gain_view,
    "4. Bound the regret": regret_view,
}
"""Each under its step of the method."""
