"""Gains over many histories: of the same length, and of growing length."""

from typing import Any

import numpy as np
import pandas as pd

from matching_core._utils.words import signed
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.welfare import XGBOOST_LABEL
from matching_core.learners import LEARNERS


def _by_learner(runs: pd.DataFrame) -> list[tuple[str, str, pd.DataFrame]]:
    """Each learner's label, colour and rows. The first is the chosen one."""
    looks = (("Learned", style.LEARNED), (XGBOOST_LABEL, style.XGBOOST))
    return [
        (*look, rows) for look, (_, rows) in zip(looks, runs.groupby("learner", sort=False), strict=False)
    ]


def spread_chart(runs: pd.DataFrame, attainable: float, height: int = 300) -> Chart:
    """A dot for each sample's gain. `runs` is a table from `matching_core.simulation.repeats`."""
    learners = _by_learner(runs)
    own = learners[0][2]["gain_pp"]
    traces = [
        style.dots(
            rows["gain_pp"].to_numpy(),
            row + np.linspace(-0.22, 0.22, len(rows)),
            colour,
            size=9,
            opacity=0.75,
            text=rows["seed"].tolist(),
            hovertemplate="Seed %{text}: %{x:+.2f} points<extra></extra>",
        )
        for row, (_, colour, rows) in enumerate(learners)
    ]
    return Chart(
        "fresh-samples",
        f"Over {len(own)} histories the gain averages {signed(own.mean())} points, "
        f"from {signed(own.min())} to {signed(own.max())}",
        "A dot for the true gain of the plan learned from each history.",
        figure(
            traces,
            height,
            xaxis=style.axis(
                "Gain (points)", range=style.padded_range([*runs["gain_pp"], 100 * attainable], 0.08)
            ),
            yaxis=style.axis(
                tickvals=list(range(len(learners))),
                ticktext=[label for label, *_ in learners],
                range=[len(learners) - 0.5, -0.5],
                zeroline=False,
                showgrid=False,
            ),
            shapes=[style.rule(x=100 * attainable, colour=style.BEST)],
            annotations=[
                style.note(
                    "Best possible", 100 * attainable, 1, yref="paper", yanchor="bottom", xanchor="right"
                )
            ],
        ),
        lambda: runs,
    )


def mean_curve(label: str, colour: str, gains: pd.DataFrame, x: str, y: str, **look: Any) -> style.Layout:
    """The mean of `y` at each `x`, with bars of one standard error."""
    summary = gains.groupby(x)[y].agg(["mean", "sem"]).fillna({"sem": 0})
    return style.line(label, summary.index.to_numpy(), summary["mean"].to_numpy(), colour, **look) | {
        "mode": "lines+markers",
        "error_y": {"type": "data", "array": summary["sem"].to_numpy(), "color": colour, "thickness": 1.2},
        "hovertemplate": "%{x:,}: %{y:.2f}",
    }


def train_size_axis(sizes: list[int]) -> style.Layout:
    names = [
        f"{size / 1e6:g}M" if size >= 1e6 else f"{size / 1e3:g}k" if size >= 1e3 else str(size)
        for size in sizes
    ]
    return style.axis("Past matches to learn from (N)", type="log", tickvals=sizes, ticktext=names)


def learning_chart(runs: pd.DataFrame, attainable: float) -> Chart:
    learners = _by_learner(runs)
    means = learners[0][2].groupby("train_size")["gain_pp"].mean()
    # The sizes from which the mean stays at half the attainable gain or more: it can pass that and dip again.
    enough = means.index[(means >= 50 * attainable)[::-1].cummin()[::-1]]
    if not attainable:
        title = "No amount of data gains anything here"
    elif len(enough):
        title = f"From {enough[0]:,} past matches, the mean gain is at least half of the attainable"
    else:
        title = f"With {means.index[-1]:,} past matches, the mean gain is under half of the attainable"
    return Chart(
        "learning-curve",
        title,
        "Mean true gain against the number of past matches, for "
        f"{' and '.join(LEARNERS[name] for name in runs['learner'].unique())}.",
        figure(
            [mean_curve(label, colour, rows, "train_size", "gain_pp") for label, colour, rows in learners],
            300,
            xaxis=train_size_axis(means.index.tolist()),
            yaxis=style.axis("Gain (points)", range=style.padded_range([*runs["gain_pp"], 100 * attainable])),
            shapes=[style.rule(y=100 * attainable, colour=style.BEST)],
            annotations=[
                style.note(
                    "Best possible", 0, 100 * attainable, xref="paper", xanchor="left", yanchor="bottom"
                )
            ],
        ),
        lambda: runs,
    )
