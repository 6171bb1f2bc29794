"""A figure together with its finding, its description and its numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import plotly.offline

from matching_core.figures.style import Layout, base_layout


@dataclass(frozen=True)
class Chart:
    """`name` is the stem of its files, `title` its finding, and `alt` says what is drawn."""

    name: str
    title: str
    alt: str
    figure: go.Figure
    table: Callable[[], pd.DataFrame]


def figure(
    traces: Sequence[Layout], height: int = 340, frames: Sequence[Layout] = (), **layout: Any
) -> go.Figure:
    """A figure from plain dictionaries.

    Plotly's validation takes longer than the computation behind most charts, so it is left to the tests.
    """
    return go.Figure(list(traces), base_layout(height) | layout, list(frames) or None, _validate=False)


def with_large_text(of: go.Figure, size: int = 16) -> go.Figure:
    """A copy with every label in type for a projector."""
    font = {"size": size}
    scale = {"tickfont": font, "title": {"font": font}}
    axes = [name for name in of.layout.to_plotly_json() if name.startswith(("xaxis", "yaxis"))]
    return go.Figure(of).update_layout(
        dict.fromkeys(axes, scale), font=font, legend={"font": font}, coloraxis={"colorbar": scale}
    )


def plotly_script() -> str:
    """The JavaScript that draws figures, for a file that must work offline."""
    return plotly.offline.get_plotlyjs()
