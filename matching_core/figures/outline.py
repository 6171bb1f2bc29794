"""A pinned scenario's chart, drawn as an outline within the current one's."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter

from matching_core.figures import style
from matching_core.figures.chart import Chart, figure_from, figure_parts
from matching_core.figures.heatmaps import FLAT, is_rough, levels
from matching_core.figures.scales import spans_of, widened
from matching_core.figures.style import Layout

LIKELY = 2
"""A pinned plan is a line around the pairs that are this many times as likely as at random."""

BLUR = 0.08
"""As a share of a map's side. It leaves the few broad hills of a tree ensemble's estimate."""

DOTTED = "2px,3px"


def with_outline(chart: Chart, pinned: Chart) -> Chart:
    """Both on one scale. Two charts of different kinds, as a bound can be, are not laid together."""
    pinned_traces, pinned_layout = figure_parts(pinned.figure)
    traces, layout = figure_parts(widened(chart, spans_of(pinned)).figure)
    if chart.name != pinned.name or _axis_types(pinned_layout) != _axis_types(layout):
        return chart
    outlines = [outline for trace in pinned_traces if (outline := _outline(trace, pinned_layout, traces))]
    if not outlines:
        return chart
    # An outline must not make a legend appear on a chart that had none.
    layout.setdefault("showlegend", sum(map(_is_in_legend, traces)) > 1 or _asks_for_legend(traces))
    labels = [_labels_alone(trace) for trace in traces if _has_labels(trace)]
    traces = [trace | {"textposition": "none"} if _has_labels(trace) else trace for trace in traces]

    def table() -> pd.DataFrame:
        tables = [chart.table().assign(scenario="current"), pinned.table().assign(scenario="pinned")]
        return pd.concat(tables, ignore_index=True)

    return replace(
        chart,
        alt=f"{chart.alt.removesuffix('.')}. The pinned scenario is drawn as an outline.",
        figure=figure_from([*traces, *outlines, *labels], layout | {"barmode": "overlay"}),
        table=table,
    )


def _axis_types(layout: Layout) -> list[str | None]:
    return [layout.get(name, {}).get("type") for name in ("xaxis", "yaxis")]


def _is_in_legend(trace: Layout) -> bool:
    return trace["type"] == "scatter" and trace.get("showlegend", True)


def _asks_for_legend(traces: list[Layout]) -> bool:
    return any(trace.get("showlegend") for trace in traces)


def _has_labels(trace: Layout) -> bool:
    return trace["type"] == "bar" and trace.get("textposition") == "outside"


def _labels_alone(bars: Layout) -> Layout:
    """Unseen bars whose labels lie over the outlines. On a page each has a halo: see `ui/look.py`."""
    unseen = {"marker": {"color": style.CLEAR}, "showlegend": False, "hoverinfo": "skip", "hovertemplate": ""}
    return bars | unseen


def _outline(trace: Layout, pinned_layout: Layout, current: list[Layout]) -> Layout | None:
    """The trace without its fill, its labels or its place in the legend. None if it has no outline."""
    if "meta" in trace:
        return None  # It is a label, or a row of `pairs.py`, and neither needs an outline.
    if trace["type"] == "bar":
        look = _hollow_bars(trace, current)
    elif trace["type"] == "scatter":
        look = _dotted_line(trace) if "line" in trace else _rings(trace)
    else:
        look = _contour_lines(trace, pinned_layout.get("coloraxis", {}))
    if not look:
        return None
    placing = ("type", "x", "y", "z", "x0", "dx", "y0", "dy", "xaxis", "yaxis", "orientation")
    return (
        {key: trace[key] for key in placing if key in trace} | {"name": "Pinned", "showlegend": False} | look
    )


def _hollow_bars(trace: Layout, current: list[Layout]) -> Layout:
    """Each stands on the current bar with its label, or with its id where labels quote figures.

    A named bar that the current chart lacks is left out, since it would add a row.
    """
    across, along = ("y", "x") if trace.get("orientation") == "h" else ("x", "y")

    def names_of(bars: Layout) -> Any:
        return bars["ids"] if "ids" in bars else bars[across]

    place_of: dict[Any, Any] = {}
    for bars in current:
        if bars["type"] == "bar":
            place_of.update(zip(names_of(bars), bars[across], strict=True))
    names = names_of(trace)
    kept = [position for position, name in enumerate(names) if name in place_of or not isinstance(name, str)]
    return {
        across: [place_of.get(names[position], names[position]) for position in kept],
        along: [trace[along][position] for position in kept],
        "hovertext": [trace["text"][position] for position in kept],
        "hovertemplate": "Pinned: %{hovertext}<extra></extra>",
        "marker": {"color": style.CLEAR, "line": {"color": style.PINNED, "width": 2}},
        "width": 0.92,
    }


def _dotted_line(trace: Layout) -> Layout:
    line = {"color": trace["line"]["color"], "width": 1.5, "dash": DOTTED}
    return {"mode": "lines", "line": line, "hoverinfo": "skip"}


def _rings(trace: Layout) -> Layout:
    size = trace["marker"]["size"] + 4
    ring = {"symbol": "circle-open", "size": size, "color": style.PINNED, "line": {"width": 2}}
    return {"mode": "markers", "marker": ring, "hoverinfo": "skip"}


def _contour_lines(trace: Layout, colours: Layout) -> Layout:
    """A plan has one line. Any other map has one for every two bands, and is blurred if it is rough."""
    heights = np.asarray(trace["z"])
    if colours.get("colorscale") == style.PLAN_SCALE:
        if heights.max() <= LIKELY:
            return {}
        contours = {"start": LIKELY, "end": LIKELY + 0.5, "size": 1}
        line = {"color": style.PINNED, "width": 1.5}
    else:
        if np.ptp(heights) <= FLAT:
            return {}
        bands = trace.get("contours") or levels(colours["cmin"], colours["cmax"])
        contours = bands | {"size": 2 * bands["size"]}
        if is_rough(heights, bands):
            heights = gaussian_filter(heights, BLUR * np.array(heights.shape), mode="nearest")
        # The page shows through a map of differences.
        is_on_page = colours.get("colorscale") == style.DIFFERENCE_SCALE
        line = {"color": style.PINNED if is_on_page else style.PINNED_ON_COLOUR, "width": 1.5, "dash": DOTTED}
    lines_only = {"type": "contour", "autocontour": False, "showscale": False, "hoverinfo": "skip"}
    return lines_only | {"z": heights, "contours": contours | {"coloring": "none"}, "line": line}
