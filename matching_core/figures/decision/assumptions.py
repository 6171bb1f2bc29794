"""What would have to be true: the gain and the chance of a loss over histories, against gamma."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from matching_core._utils.vocabulary import capital
from matching_core._utils.words import points, signed
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.markets.french import MEASURED_GAMMA, PAPER_GAMMAS
from matching_core.simulation.decision import wording
from matching_core.simulation.decision.answer import BreakEven
from matching_core.simulation.decision.decision import Decision
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.repeats import Gains
from matching_core.simulation.scenario import Scenario

Curve = Sequence[Gains]
"""A policy's gains over many histories, at each of several scenarios."""

_LONGER = "#86B9EE"
"""The learned plan's blue, lightened for the same plan on more data."""

_COLOURS = (style.LEARNED, _LONGER)
_LEGEND_BELOW = {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"}


def gamma_chart(decision: Decision, longer: Curve, height: int = 340) -> Chart:
    """The mean gain and its range at each gamma. `longer` is for longer histories, and may be empty."""
    curve, scenario, stakes = decision.curve, decision.scenario, decision.stakes
    gamma, crossing = scenario.gamma, decision.break_even
    curves = _in_view(curve, longer, reach=gamma if crossing is None else max(gamma, crossing.gamma))
    gains = 100 * np.concatenate([point.values for drawn in curves for point in drawn])
    traces = [_gain_line(drawn, colour) for drawn, colour in zip(curves, _COLOURS, strict=False)]
    shapes, notes = _marks(scenario)
    needed = stakes.gain_needed
    if needed is not None and 100 * needed <= gains.max():
        shapes.append(style.rule(y=100 * needed, colour=style.LOSS))
        notes.append(_cost_note(100 * needed, crossing, is_high=100 * needed > gains.max() / 2))
        if crossing is not None:
            traces.append(style.dots([crossing.gamma], [100 * needed], style.LOSS, hoverinfo="skip"))
    return Chart(
        "gain-by-match-effect",
        wording.break_even_finding(decision.priced, curve, stakes, crossing),
        "Lines of the mean gain against complementarity, with bars from the worst history to the best. "
        "Rules mark the assumed value, any measured one, and the gain that covers the cost.",
        figure(
            traces,
            height,
            xaxis=_gamma_axis(curves[0]),
            yaxis=style.axis("Gain (points)", range=style.padded_range([*gains, -0.08 * gains.max()], 0.06)),
            shapes=shapes,
            annotations=notes,
            legend=_LEGEND_BELOW,
            showlegend=True,
        ),
        lambda: _table([*curve, *longer]),
    )


def _cost_note(needed: float, crossing: BreakEven | None, *, is_high: bool) -> style.Layout:
    """The label of the cost's rule. The curve rises to the right, so a high rule has room on its left."""
    text = (
        "Covers the cost" if crossing is None else f"Breaks even at {wording.break_even_text(crossing.gamma)}"
    )
    side, anchor = (0.15, "left") if is_high else (1, "right")
    return style.note(text, side, needed, xref="paper", xanchor=anchor, yshift=11)


def loss_chart(decision: Decision, longer: Curve, height: int = 340) -> Chart:
    """The share of histories on which the policy does worse than the baseline."""
    curve, scenario = decision.curve, decision.scenario
    curves = _in_view(curve, longer, reach=scenario.gamma)
    traces = [
        _line(drawn, [100 * point.losses / point.count for point in drawn], colour)
        | {"text": [wording.losses(point) for point in drawn], "hovertemplate": "%{text} histories lose"}
        for drawn, colour in zip(curves, _COLOURS, strict=False)
    ]
    title = (
        f"{capital(wording.name_of(decision.priced))} loses on {wording.losses(decision.chosen)} histories"
    )
    if decision.as_measured is not None:
        title += f" as assumed, and on {wording.losses(decision.as_measured)} as measured"
    shapes, notes = _marks(scenario)
    return Chart(
        "chance-of-a-loss",
        title,
        "Lines of the share of histories on which the policy does worse than today, against complementarity.",
        figure(
            traces,
            height,
            xaxis=_gamma_axis(curves[0]),
            yaxis=style.axis("Chance of a loss", range=[-4, 104], ticksuffix="%"),
            shapes=shapes,
            annotations=notes,
            legend=_LEGEND_BELOW,
            showlegend=True,
        ),
        lambda: _table([*curve, *longer]),
    )


def histories_chart(rows: Curve, stakes: Stakes, height: int = 240) -> Chart:
    """A dot for each history, in a row for each length of history."""
    traces = [
        style.dots(
            100 * point.values,
            row + np.linspace(-0.2, 0.2, point.count),
            colour,
            size=10,
            hovertemplate="%{x:+.2f} points<extra></extra>",
        )
        for row, (point, colour) in enumerate(zip(rows, _COLOURS, strict=False))
    ]
    gains = [100 * gain for point in rows for gain in point.values]
    shapes, notes, needed = [], [], stakes.gain_needed
    if needed is not None and 100 * needed <= 2 * max(*gains, 0.5):
        gains.append(100 * needed)
        shapes.append(style.rule(x=100 * needed, colour=style.LOSS))
        notes.append(style.note("Breaks even", 100 * needed, 1, yref="paper", yanchor="bottom"))
    first = rows[0]
    return Chart(
        "gain-by-history",
        f"Over {first.count} histories the gain averages {points(first.mean)}, and "
        f"{first.losses or 'none'} of them {'lose' if first.losses > 1 else 'loses'}",
        "A dot for the gain of the policy as learned from each history, in a row for each length of history.",
        figure(
            traces,
            height,
            xaxis=style.axis("Gain (points)", range=style.padded_range(gains)),
            yaxis=style.axis(
                tickvals=list(range(len(rows))),
                ticktext=[f"{_length(point)}<br>{wording.losses(point)} lose" for point in rows],
                range=[len(rows) - 0.5, -0.5],
                zeroline=False,
                showgrid=False,
            ),
            shapes=shapes,
            annotations=notes,
        ),
        lambda: _table(rows).drop(columns="gamma"),
    )


def _in_view(curve: Curve, longer: Curve, reach: float) -> list[Curve]:
    """Points beyond the paper's gammas would squeeze the rest, so they are drawn only to show `reach`."""
    reach = max(reach, PAPER_GAMMAS[-1])
    last = next(
        (position for position, point in enumerate(curve) if point.scenario.gamma >= reach), len(curve)
    )
    return [drawn for drawn in (curve[: last + 1], longer) if drawn]


def _length(point: Gains) -> str:
    return f"{point.scenario.train_size:,} past matches"


def _line(curve: Curve, heights: Sequence[float], colour: str) -> style.Layout:
    gammas = [point.scenario.gamma for point in curve]
    dash = "dash" if colour == _LONGER else "solid"
    return style.line(_length(curve[0]), gammas, heights, colour, dash=dash, width=2.5, mode="lines+markers")


def _gain_line(curve: Curve, colour: str) -> style.Layout:
    spread = {
        "type": "data",
        "array": [100 * (point.most - point.mean) for point in curve],
        "arrayminus": [100 * (point.mean - point.least) for point in curve],
        "color": colour,
        "thickness": 1.3,
    }
    texts = [
        f"{points(point.mean)} on average over {point.count} histories,<br>"
        f"from {signed(100 * point.least)} to {signed(100 * point.most)}"
        for point in curve
    ]
    line = _line(curve, [100 * point.mean for point in curve], colour)
    return line | {"error_y": spread, "text": texts, "hovertemplate": "%{text}<extra></extra>"}


def _gamma_axis(curve: Curve) -> style.Layout:
    low, high = curve[0].scenario.gamma, curve[-1].scenario.gamma
    room = 0.03 * max(high - low, 0.01)
    return style.axis("Complementarity", range=[low - room, high + room], zeroline=False, showgrid=False)


def _marks(scenario: Scenario) -> tuple[list[style.Layout], list[style.Layout]]:
    """Rules at the measured gamma and the assumed one. Close together, their labels lean apart."""
    gamma, above = scenario.gamma, {"yref": "paper", "yanchor": "bottom"}
    if not scenario.is_french:
        return [style.rule(x=gamma)], [style.note("Assumed", gamma, 1, **above)]
    if gamma == MEASURED_GAMMA:
        label = style.note("As measured", gamma, 1, xanchor="left", xshift=-20, **above)
        return [style.rule(x=gamma)], [label]
    marks = sorted([(MEASURED_GAMMA, "Measured"), (gamma, "Assumed")])
    anchors = ("right", "left") if abs(gamma - MEASURED_GAMMA) < 0.035 else ("center", "center")
    labels = [
        style.note(text, value, 1, xanchor=anchor, **above)
        for (value, text), anchor in zip(marks, anchors, strict=True)
    ]
    return [style.rule(x=value) for value, _ in marks], labels


def _table(curve: Curve) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "gamma": point.scenario.gamma,
            "train_size": point.scenario.train_size,
            "histories": point.count,
            "mean_gain_pp": 100 * point.mean,
            "least_gain_pp": 100 * point.least,
            "most_gain_pp": 100 * point.most,
            "losses": point.losses,
        }
        for point in curve
    )
