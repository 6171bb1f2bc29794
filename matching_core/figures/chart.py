"""A figure together with its finding, its description and its numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import plotly.offline

from matching_core._utils.words import undirected
from matching_core.figures.style import Layout, base_layout


@dataclass(frozen=True)
class Chart:
    """`name` is the stem of its files, `title` its finding, and `alt` says what is drawn."""

    name: str
    title: str
    alt: str
    figure: go.Figure
    table: Callable[[], pd.DataFrame]

    def __post_init__(self) -> None:
        """Both texts may quote a user's names."""
        object.__setattr__(self, "title", undirected(self.title))
        object.__setattr__(self, "alt", undirected(self.alt))


def figure(traces: Sequence[Layout], height: int | None = 340, **layout: Any) -> go.Figure:
    """A figure in the shared style, from plain dictionaries."""
    return figure_from(traces, base_layout(height) | layout)


def figure_from(traces: Sequence[Layout], layout: Layout) -> go.Figure:
    """Plotly's validation takes longer than most charts' computation, so it is left to the tests."""
    return go.Figure(list(traces), layout, _validate=False)


def with_large_text(original: go.Figure, size: int = 16) -> go.Figure:
    """A copy with every label in type for a projector."""
    (traces, layout), font = figure_parts(original), {"size": size}
    scales = [layout[name] for name in layout if name.startswith(("xaxis", "yaxis"))]
    for scale in [*scales, layout.setdefault("coloraxis", {}).setdefault("colorbar", {})]:
        scale.update(tickfont=font, title=scale.get("title", {}) | {"font": font})
    layout.update(font=font, legend=layout.get("legend", {}) | {"font": font})
    return figure_from(traces, layout)


def filling_its_frame(chart: Chart) -> Chart:
    """A copy without a height of its own."""
    traces, layout = figure_parts(chart.figure)
    layout.pop("height", None)
    return replace(chart, figure=figure_from(traces, layout))


def figure_parts(original: go.Figure) -> tuple[list[Layout], Layout]:
    """The traces and the layout, as the plain dictionaries that they were made from."""
    return [trace.to_plotly_json() for trace in original.data], original.layout.to_plotly_json()


def plotly_script() -> str:
    """The JavaScript that draws figures, for a file that must work offline."""
    return plotly.offline.get_plotlyjs()
