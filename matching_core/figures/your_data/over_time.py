"""The pattern's strength, period by period."""

import math

import numpy as np

from matching_core.empirical import Evaluation
from matching_core.empirical.wording import findings as wording
from matching_core.empirical.wording import over_time as time_wording
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.your_data.text import axis_title, inert, label

_MOST_TICKS = 5


def periods_chart(evaluation: Evaluation, height: int = 280) -> Chart:
    """Earlier periods as the folds scored them, and the latest as a model of the earlier ones did."""
    over_time, scale = evaluation.over_time, wording.scale(evaluation)
    assert over_time is not None
    table, traces = over_time.table, []
    colours = np.where(table["forward"], style.LEARNED, style.RANDOM)
    if (since := over_time.forward.faded_since) is not None:
        colours[table["period"].isin(over_time.periods[since:])] = style.LOSS
    for colour, part in table.groupby(colours):
        margins = scale * (part["high"] - part["strength"]).to_numpy()
        hover = [
            f"{label(period)}: {wording.size(evaluation, strength, sign=True)}, from {matches:,} matches"
            for period, strength, matches in zip(
                part["period"], part["strength"], part["matches"], strict=True
            )
        ]
        traces.append(
            style.dots(
                part.index.to_numpy(),
                scale * part["strength"].to_numpy(),
                str(colour),
                size=10,
                error_y={"array": margins, "color": colour, "thickness": 1.5, "width": 0},
                hovertext=hover,
                hoverinfo="text",
            )
        )
    cut = int((~table["forward"]).sum()) - 0.5
    ticks = range(0, len(table), max(math.ceil(len(table) / _MOST_TICKS), 1))
    return Chart(
        "pattern-by-period",
        time_wording.title(over_time),
        "How strongly held-out outcomes bear out the model's pattern in each period, with 95% intervals.",
        figure(
            traces,
            height,
            xaxis=style.axis(
                f"Matches by {label(over_time.date)}, with 95% intervals",
                tickvals=list(ticks),
                ticktext=[label(table["period"][tick]) for tick in ticks],
                showgrid=False,
                zeroline=False,
                range=[-0.7, len(table) - 0.3],
            ),
            yaxis=style.axis(axis_title(evaluation, "Strength"), zeroline=False),
            shapes=[style.rule(y=0), style.rule(x=cut)],
            annotations=[
                style.note("Tested forward", cut, 1, yref="paper", yanchor="bottom", xanchor="left")
            ],
            showlegend=False,
        ),
        lambda: inert(table),
    )
