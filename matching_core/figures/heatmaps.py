"""Heatmaps over people and providers, alone or as panels on one colour scale.

Axes are ranks, from 0 to 100. A roster's quantiles are unevenly spaced, and on ranks equal areas
hold equal numbers of pairs.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from matching_core._utils.arrays import Floats
from matching_core._utils.vocabulary import JOB_WORDS, Words, capital
from matching_core.figures import style
from matching_core.figures.chart import figure
from matching_core.figures.labels import for_plot
from matching_core.figures.style import Layout

MOST_CROSSINGS = 20
"""A surface is rough if a line across it meets more contours than this, on average."""

FLAT = 1e-6
"""A surface is flat if its cells differ by no more than this, which is far below what a chart can show."""


def colour_axis(scale: Any, low: float, high: float, title: str, **bar: Any) -> Layout:
    colorbar = {"title": {"text": title, "side": "right"}, "thickness": 12, "outlinewidth": 0, "xpad": 4}
    return {"colorscale": scale, "cmin": low, "cmax": high, "colorbar": colorbar | bar}


def plan_colours() -> Layout:
    ticks = [1, 4, style.PLAN_CEILING]
    labels = ["1×", "4×", f"≥{style.PLAN_CEILING}×"]
    return colour_axis(
        style.PLAN_SCALE, 0, ticks[-1], "Chance against random", tickvals=ticks, ticktext=labels
    )


def rank_titles(words: Words = JOB_WORDS) -> tuple[str, str]:
    labels = for_plot(words)
    return labels.fill("{Person}'s rank (x)"), labels.fill("{Provider}'s rank (w)")


def heatmap(matrix: Floats, unit: str = "", words: Words = JOB_WORDS) -> Layout:
    """Rows of `matrix` run along the x axis."""
    person, provider = capital(for_plot(words).person), capital(for_plot(words).provider)
    dx, dy = 100 / matrix.shape[0], 100 / matrix.shape[1]
    return {
        "type": "heatmap",
        "z": np.ascontiguousarray(matrix.T, dtype=np.float32),
        **{"x0": dx / 2, "dx": dx, "y0": dy / 2, "dy": dy},
        "coloraxis": "coloraxis",
        "hovertemplate": f"{person}'s rank %{{x:.0f}}<br>{provider}'s rank %{{y:.0f}}<br>%{{z:.2f}}{unit}"
        "<extra></extra>",
    }


def levels(low: float, high: float, most: float = 15) -> Layout:
    """Contours at round values.

    >>> levels(31, 88)
    {'start': 35.0, 'end': 85.0, 'size': 5.0}
    """
    smallest_step = max(high - low, 1e-3) / most
    power = 10.0 ** np.floor(np.log10(smallest_step))
    size = float(next(step * power for step in (1, 2, 5, 10) if step * power >= smallest_step))
    start = size * float(np.ceil(low / size))
    return {"start": start, "end": max(size * float(np.floor(high / size)), start + size / 2), "size": size}


def is_rough(matrix: Floats, contours: Layout) -> bool:
    """Whether these contours of the surface would tangle."""
    climb = max(np.abs(np.diff(matrix, axis=axis)).sum(axis=axis).mean() for axis in (0, 1))
    return bool(climb / contours["size"] > MOST_CROSSINGS)


def _has_contours(matrix: Floats, colours: Layout) -> bool:
    """A flat surface has none either: at a contour's very level, they would trace its rounding errors."""
    return bool(np.ptp(matrix) > FLAT) and not is_rough(matrix, levels(colours["cmin"], colours["cmax"]))


def contour_map(matrix: Floats, unit: str, colours: Layout, words: Words = JOB_WORDS) -> Layout:
    """`heatmap`, in bands between contours unless the surface is rough or flat."""
    contours, trace = levels(colours["cmin"], colours["cmax"]), heatmap(matrix, unit, words)
    if not _has_contours(matrix, colours):
        return trace
    # Contours stop at the outermost points, so the edge cells are repeated on the frame.
    x, y = ([0, *((np.arange(size) + 0.5) * 100 / size).round(3).tolist(), 100] for size in matrix.shape)
    return {
        **{name: trace[name] for name in ("coloraxis", "hovertemplate")},
        **{"type": "contour", "x": x, "y": y, "z": np.pad(trace["z"], 1, mode="edge")},
        **{"autocontour": False, "contours": contours | {"coloring": "fill"}},
        "line": {"color": style.CONTOUR, "width": 0.7, "smoothing": 0},
    }


def cost_colours(costs: Floats, words: Words = JOB_WORDS, **bar: Any) -> Layout:
    """A few extreme pairs are left off the scale, so that it is spent on the rest."""
    low, high = np.percentile(costs, [0.5, 99.5]).tolist()
    title = f"Chance of {words.failure}"
    return colour_axis(style.COST_SCALE, low, max(high, low + 1), title, ticksuffix="%", **bar)


def rank_axis(title: str | None, **settings: Any) -> Layout:
    frame = {"showline": True, "mirror": True, "linecolor": style.GRID, "showgrid": False, "zeroline": False}
    return style.axis(title, range=[0, 100], tickvals=[0, 50, 100], tickangle=0, **frame, **settings)


def panels(
    matrices: Mapping[str, Floats],
    colours: Layout,
    unit: str,
    height: int,
    columns: int = 2,
    *,
    contours: bool = False,
    words: Words = JOB_WORDS,
) -> go.Figure:
    """One heatmap for each entry, under its name. They share the axes' titles."""
    # Plotly drops a colour scale that a contour map shares with a heatmap, so the panels are of one kind.
    contours = contours and all(_has_contours(matrix, colours) for matrix in matrices.values())
    columns = min(columns, len(matrices))
    rows = -(-len(matrices) // columns)
    gap_x, gap_y = 0.16 / max(columns, 2), 40 / height
    width, depth = (1 - gap_x * (columns - 1)) / columns, (1 - gap_y * (rows - 1)) / rows
    on_paper = {"xref": "paper", "yref": "paper", "xanchor": "center"}
    x_title, y_title = rank_titles(words)
    notes = [
        style.note(x_title, 0.5, 0, yanchor="top", yshift=-27, **on_paper),
        style.note(y_title, 0, 0.5, yanchor="middle", xshift=-44, textangle=-90, **on_paper),
    ]
    traces, axes = [], {}
    for index, (name, matrix) in enumerate(matrices.items()):
        row, column = divmod(index, columns)
        left, top = column * (width + gap_x), 1 - row * (depth + gap_y)
        suffix = str(index + 1) if index else ""
        trace = contour_map(matrix, unit, colours, words) if contours else heatmap(matrix, unit, words)
        traces.append(trace | {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"})
        across, down = [left, min(left + width, 1)], [max(top - depth, 0), top]
        axes[f"xaxis{suffix}"] = rank_axis(
            None, domain=across, anchor=f"y{suffix}", showticklabels=row == rows - 1
        )
        axes[f"yaxis{suffix}"] = rank_axis(None, domain=down, anchor=f"x{suffix}", showticklabels=column == 0)
        if name:
            notes.append(style.note(name, left + width / 2, top, yanchor="bottom", **on_paper))
    margin = {"l": 58, "r": 12, "t": 26, "b": 50, "pad": 0}
    return figure(traces, height, coloraxis=colours, annotations=notes, margin=margin, **axes)


def long_table(matrices: Mapping[str, Floats], value: str, by: str = "panel") -> pd.DataFrame:
    """The cells as drawn, one a row, each at the ranks of its centre."""
    parts = []
    for name, matrix in matrices.items():
        x, w = np.meshgrid(*((np.arange(size) + 0.5) * 100 / size for size in matrix.shape), indexing="ij")
        columns = {"job_seeker_rank": x.ravel(), "caseworker_rank": w.ravel(), value: matrix.ravel()}
        parts.append(pd.DataFrame({by: name, **columns}))
    return pd.concat(parts, ignore_index=True)
