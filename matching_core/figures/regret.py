"""Theorem 1's bound on a logarithmic scale, and the regret itself on a readable one."""

import math
import sys
from dataclasses import replace

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats
from matching_core._utils.words import eta_text, from_log, points
from matching_core.figures import eta_axis, style
from matching_core.figures.chart import Chart, figure, figure_from, figure_parts
from matching_core.figures.samples import train_size_axis
from matching_core.figures.scales import widened
from matching_core.simulation.rate import NO_REGRET, Rate, rate_finding
from matching_core.simulation.results import FLOOR_SIZES, Results
from matching_core.simulation.settings import ETAS

LOWEST, HIGHEST = -2, 8
"""The powers of ten, in points, between which Theorem 1 is drawn."""

RATE_HEIGHT = 460

_HOVER = "N = %{x:,}: %{y:.3g} points"
_LOG_SIZES = [math.log10(FLOOR_SIZES[0]) - 0.15, math.log10(FLOOR_SIZES[-1]) + 0.15]


def _impossible_band(above: float, label: str) -> tuple[style.Layout, style.Layout]:
    """A band over the values that no plan's regret can reach, and its label.

    It runs past the top of any scale that a slider gives the chart: no regret is over 100 points.
    """
    band = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": above, "y1": 200}
    return (
        band | {"fillcolor": style.FAINT, "line": {"width": 0}, "layer": "below"},
        style.note(label, 0.01, 1, xref="paper", yref="paper", xanchor="left", yanchor="top", align="left"),
    )


def _log10_points(log_share: float) -> float:
    """From the natural logarithm of a share to the power of ten of so many points."""
    return log_share / math.log(10) + 2


def _theorem_table(etas: list[float], powers: dict[str, Floats]) -> pd.DataFrame:
    """Each term in points, and as a power of ten. Where a number cannot hold it, the power stands alone."""
    table = pd.DataFrame({"eta": etas})
    for name, row in powers.items():
        column = f"{name.lower().replace(' ', '_')}_pp"
        table[column] = 10 ** np.where(row < sys.float_info.max_10_exp, row, np.nan)
        table[f"log10_{column}"] = row
    return table


def theorem_chart(results: Results, height: int = 340) -> Chart:
    bounds, eta = results.bounds, results.eta
    etas = np.geomspace(ETAS[0], ETAS[-2], 140).tolist()
    terms = {
        "Variance term": (bounds.log_variance_term, style.ESTIMATION, "dash"),
        "Bias term": (bounds.log_bias_term, style.ORACLE, "dash"),
        "Their sum": (bounds.log_theorem_bound, style.BOUND, "solid"),
    }
    powers = {
        name: np.array([_log10_points(term(each_eta)) for each_eta in etas])
        for name, (term, *_) in terms.items()
    }
    traces = [
        eta_axis.curve(name, etas, np.clip(powers[name], LOWEST - 5, HIGHEST + 5).tolist(), colour, dash=dash)
        | {"hovertemplate": "η = %{text}: 10^%{y:.1f} points"}
        for name, (_, colour, dash) in terms.items()
    ]
    best_eta = min(bounds.theorem_minimiser, ETAS[-2])
    least_log_bound, log_bound = bounds.log_theorem_bound(best_eta), bounds.log_theorem_bound(eta)
    lowest_point, eta_position = (
        (eta_axis.position(best_eta), _log10_points(least_log_bound)),
        eta_axis.position(eta),
    )
    band, band_label = _impossible_band(
        math.log10(max(100 * results.worst_regret, 10**LOWEST)), "Above any<br>possible regret"
    )
    ticks = list(range(LOWEST, HIGHEST + 1, 2))
    side = "right" if eta_position > 2.2 else "left"
    return Chart(
        "theorem-1",
        f"Theorem 1 at its best allows a regret of {from_log(least_log_bound + math.log(100))} points",
        "Theorem 1's variance term, bias term and their sum against eta, on logarithmic axes.",
        figure(
            [*traces, style.dots([lowest_point[0]], [lowest_point[1]], style.BOUND, hoverinfo="skip")],
            height,
            xaxis=eta_axis.eta_axis(),
            yaxis=style.axis(
                "Bound (points, log scale)",
                range=[LOWEST, HIGHEST],
                tickvals=ticks,
                ticktext=[from_log(tick * math.log(10) + 1e-9) for tick in ticks],
                zeroline=False,
            ),
            shapes=[band, style.rule(x=eta_position)],
            annotations=[
                band_label,
                style.note(
                    f"Least at<br>η = {eta_text(best_eta)}",
                    *lowest_point,
                    yanchor="bottom",
                    xanchor="right",
                    yshift=16,
                ),
                style.note(
                    f"η = {eta_text(eta)}:<br>{from_log(log_bound + math.log(100))}",
                    eta_position,
                    5,
                    xanchor=side,
                ),
            ],
        ),
        lambda: _theorem_table(etas, powers),
    )


def bound_chart(results: Results, height: int = 340) -> Chart:
    """Theorem 1 where it applies. Near another baseline, the chain of bounds that still holds."""
    if not results.scenario.sorting:
        return theorem_chart(results, height)
    regret = results.regret
    bars = {
        "Realised regret": (regret.realised, style.LEARNED),
        "Estimation plus bias": (regret.estimation_term + regret.bias_term, style.ESTIMATION),
        "Sharp bound": (regret.sharp_bound, style.BOUND),
        f"Regret of {results.scenario.baseline_words.name}": (
            results.reference_costs.attainable,
            style.RANDOM,
        ),
    }
    values, colours = [100 * value for value, _ in bars.values()], [colour for _, colour in bars.values()]
    texts = [f"{value:.2f}" for value in values]
    return Chart(
        "what-still-holds",
        f"Estimation and bias together allow a regret of {texts[1]} points",
        "Bars of regret and its bounds, in points: "
        + "; ".join(map(" ".join, zip(bars, texts, strict=True))),
        figure(
            [style.bars(list(bars), values, colours, texts, horizontal=True)],
            height,
            xaxis=style.bar_axis("Regret (points)", values, 0.25),
            yaxis=style.axis(showgrid=False, autorange="reversed"),
        ),
        lambda: pd.DataFrame({"figure": list(bars), "regret_pp": values}),
    )


def regret_curves(results: Results) -> tuple[list[float], dict[tuple[str, str, str], list[float]]]:
    """The values of eta, and regret with its terms at each, in points, under a name, a colour and a dash."""
    path = results.regret_path
    return [regret.eta for regret in path], {
        ("Sharp bound", style.BOUND, "solid"): [100 * regret.sharp_bound for regret in path],
        ("Estimation", style.ESTIMATION, "dash"): [100 * regret.estimation_term for regret in path],
        ("Bias", style.ORACLE, "dash"): [100 * regret.bias_term for regret in path],
        ("Realised", style.LEARNED, "solid"): [100 * regret.realised for regret in path],
    }


def regret_chart(results: Results, height: int = 340) -> Chart:
    (etas, curves), current = regret_curves(results), results.regret
    worst, eta_position = 100 * results.worst_regret, eta_axis.position(results.eta)
    highest = max(worst, 0.1, *(value for row in curves.values() for value in row))
    # A loose bound runs off the top. Making room for it would flatten the regret itself.
    top = 1.2 * (min(highest, max(1.1 * worst, 0.1)) if worst else highest)
    band, band_label = _impossible_band(worst, "Above any possible regret")
    title = f"The sharp bound allows {points(current.sharp_bound, sign=False)}"
    return Chart(
        "regret",
        f"{title}, off this chart" if 100 * current.sharp_bound > top else title,
        "Realised regret, its estimation and bias terms, and the sharp bound, against eta.",
        figure(
            [
                *(
                    eta_axis.curve(name, etas, row, colour, dash=dash)
                    for (name, colour, dash), row in curves.items()
                ),
                style.dots([eta_position], [100 * current.realised], style.LEARNED, hoverinfo="skip"),
            ],
            height,
            xaxis=eta_axis.eta_axis(),
            yaxis=style.axis("Regret (points)", range=[-0.02 * top, top]),
            shapes=[band, style.rule(x=eta_position)],
            annotations=[band_label | {"x": 0.99, "xanchor": "right"}],
        ),
        lambda: pd.DataFrame({"eta": etas, **{name: row for (name, *_), row in curves.items()}}).assign(
            unit="points"
        ),
    )


def floor_chart(results: Results, height: int = 300) -> Chart:
    """The floor against N, with the regret realised here."""
    floors, size = results.regret_floors, results.scenario.train_size
    sizes, values = list(floors), [100 * floor for floor in floors.values()]
    realised = 100 * results.regret.realised
    traces = [
        style.line("Floor, in the hardest market", sizes, values, style.FLOOR, hovertemplate=_HOVER),
        style.dots([size], [100 * floors[size]], style.FLOOR, hoverinfo="skip"),
        style.dots([size], [realised], style.LEARNED, hovertemplate=_HOVER)
        | {"name": "Realised here", "showlegend": True},
    ]
    if floors[size]:
        title = (
            f"In the hardest market of this shape, {size:,} past matches leave any method a regret of "
            f"{100 * floors[size]:#.2g} points or more"
        )
        low, high = min(*values, realised or 1) / 2, 2 * max(*values, realised)
        scale = style.axis(
            "Regret (points, log scale)", type="log", dtick=1, range=[math.log10(low), math.log10(high)]
        )
    else:
        title = "The floor is 0: markets of this shape leave nothing to get wrong"
        scale = style.axis("Regret (points)", range=style.padded_range([realised]))
    return Chart(
        "regret-floor",
        title,
        "A line of the floor under regret against the number of past matches, and a dot for the regret here.",
        figure(traces, height, xaxis=train_size_axis(list(FLOOR_SIZES)) | {"range": _LOG_SIZES}, yaxis=scale),
        lambda: pd.DataFrame({"train_size": sizes, "floor_pp": values}),
    )


def rate_chart(results: Results, rate: Rate) -> Chart:
    """The floor's chart, with the mean regret that was measured at each N. Bars are one standard error."""
    floor = floor_chart(results, RATE_HEIGHT)
    traces, layout = figure_parts(floor.figure)
    sizes, drawn = np.array(rate.sizes), []
    for curve in rate.curves:
        is_drawn = curve.means > NO_REGRET  # A logarithmic axis has no place for 0.
        means, errors = 100 * curve.means[is_drawn], 100 * curve.standard_errors[is_drawn]
        colour = style.PLAN if curve.eta == math.inf else style.LEARNED
        traces.append(
            style.line(
                curve.label, sizes[is_drawn], means, colour, hovertemplate=_HOVER, mode="lines+markers"
            )
            | {"error_y": {"type": "data", "array": errors, "color": colour, "thickness": 1.2, "width": 3}}
        )
        drawn += means.tolist()
    ends = [FLOOR_SIZES[0], FLOOR_SIZES[-1]]
    if rate.bias:
        level = [100 * rate.bias] * 2
        traces.append(style.line("Bias", ends, level, style.ORACLE, dash="dash", width=2, hoverinfo="y"))
        drawn += level
    if (start := 100 * rate.curves[0].means[0]) > 100 * NO_REGRET:
        along = np.geomspace(sizes[0], ends[1], 20)
        shape = start * math.log(sizes[0]) / np.log(along)
        traces.append(
            style.line("The paper's rate", along, shape, style.BOUND, dash="dot", width=2, hoverinfo="name")
        )
    chart = replace(
        floor,
        title=rate_finding(rate),
        alt="Lines of mean regret against the number of past matches, beside the floor and the paper's rate.",
        figure=figure_from(traces, layout),
        table=lambda: rate.table.merge(floor.table(), how="outer"),
    )
    if not drawn:
        return chart
    return widened(chart, {"yaxis": (math.log10(min(drawn) / 2), math.log10(2 * max(drawn)))})
