"""A pinned scenario's chart, drawn as an outline within the current one's."""

from dataclasses import replace

import numpy as np
import pandas as pd

from matching_core.figures import style
from matching_core.figures.chart import Chart, figure_from, figure_parts
from matching_core.figures.scales import spans_of, widened
from matching_core.figures.style import Layout

LIKELY = 2
"""A pinned plan is a line around the pairs that are this many times as likely as at random."""


def with_outline(chart: Chart, pinned: Chart) -> Chart:
    """Both on one scale. Two charts of different kinds, as a bound can be, are not laid together."""
    pinned_traces, pinned_layout = figure_parts(pinned.figure)
    if chart.name != pinned.name or _axis_types(pinned_layout) != _axis_types(figure_parts(chart.figure)[1]):
        return chart
    is_plan = pinned_layout.get("coloraxis", {}).get("colorscale") == style.PLAN_SCALE
    outlines = [outline for trace in pinned_traces if (outline := _outline(trace, is_plan))]
    if not outlines:
        return chart
    traces, layout = figure_parts(widened(chart, spans_of(pinned)).figure)
    # An outline must not make a legend appear on a chart that had none.
    layout.setdefault("showlegend", sum(map(_is_in_legend, traces)) > 1 or _asks_for_legend(traces))

    def table() -> pd.DataFrame:
        tables = [chart.table().assign(scenario="current"), pinned.table().assign(scenario="pinned")]
        return pd.concat(tables, ignore_index=True)

    return replace(
        chart,
        alt=f"{chart.alt.removesuffix('.')}. The pinned scenario is drawn as an outline.",
        figure=figure_from([*traces, *outlines], layout | {"barmode": "overlay"}),
        table=table,
    )


def _axis_types(layout: Layout) -> list[str | None]:
    return [layout.get(name, {}).get("type") for name in ("xaxis", "yaxis")]


def _is_in_legend(trace: Layout) -> bool:
    return trace["type"] == "scatter" and trace.get("showlegend", True)


def _asks_for_legend(traces: list[Layout]) -> bool:
    return any(trace.get("showlegend") for trace in traces)


def _outline(trace: Layout, is_plan: bool) -> Layout | None:
    """The trace without its fill, its labels or its place in the legend. None if it has no outline."""
    if "meta" in trace:
        return None  # The people of `pairs.py` stand where they stood.
    placing = ("type", "x", "y", "z", "x0", "dx", "y0", "dy", "xaxis", "yaxis", "orientation")
    outline = {key: trace[key] for key in placing if key in trace} | {"name": "Pinned", "showlegend": False}
    if trace["type"] == "bar":
        hollow = {"color": "rgba(0,0,0,0)", "line": {"color": style.PINNED, "width": 2}}
        hover = {"hovertext": trace["text"], "hovertemplate": "Pinned: %{hovertext}<extra></extra>"}
        return outline | hover | {"marker": hollow, "width": 0.92}
    outline["hoverinfo"] = "skip"
    if trace["type"] == "scatter" and "line" in trace:
        dotted = {"color": trace["line"]["color"], "width": 1.5, "dash": "2px,3px"}
        return outline | {"mode": "lines", "line": dotted}
    if trace["type"] == "scatter":
        size = trace["marker"]["size"] + 4
        ring = {"symbol": "circle-open", "size": size, "color": style.PINNED, "line": {"width": 2}}
        return outline | {"mode": "markers", "marker": ring}
    if is_plan and np.max(trace["z"]) > LIKELY:
        contours = {"start": LIKELY, "end": LIKELY + 0.5, "size": 1}
        line = {"color": style.PINNED, "width": 1.5}
    elif trace["type"] == "contour":
        contours = trace["contours"] | {"size": 2 * trace["contours"]["size"]}
        line = {"color": style.PINNED_ON_COLOUR, "width": 1.5, "dash": "2px,3px"}
    else:
        return None
    lines_only = {"type": "contour", "autocontour": False, "showscale": False}
    return outline | lines_only | {"contours": contours | {"coloring": "none"}, "line": line}
