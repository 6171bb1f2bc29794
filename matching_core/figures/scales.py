"""One scale for a chart at every position of a slider, so that a longer bar means more.

A builder gives each numeric axis the range that its own data need. The shared scale is the widest of those.
"""

from collections.abc import Iterable
from dataclasses import replace

from matching_core.figures.chart import Chart, figure_from, figure_parts
from matching_core.figures.heatmaps import levels
from matching_core.figures.style import Layout

Spans = dict[str, tuple[float, float]]
"""The two ends of each axis and colour scale of one chart, under its name in the layout."""

LEAST_SHARE = 0.5
"""Of a drag's scale, the share that a chart must need in order to keep it at rest. Below that, a jump on
release is better than a sliver of data or a blank map."""


def spans_of(chart: Chart) -> Spans:
    """Axes of categories, and any that run backwards, hold no quantity and are left out."""
    spans = {}
    for name, part in chart.figure.layout.to_plotly_json().items():
        if name == "coloraxis" and "cmin" in part:
            spans[name] = float(part["cmin"]), float(part["cmax"])
        elif name.startswith(("xaxis", "yaxis")) and "range" in part and part["range"][0] < part["range"][1]:
            spans[name] = float(part["range"][0]), float(part["range"][1])
    return spans


def widest(many: Iterable[Spans]) -> Spans:
    """
    >>> widest([{"yaxis": (0, 2)}, {"yaxis": (-1, 1), "coloraxis": (3, 4)}])
    {'yaxis': (-1, 2), 'coloraxis': (3, 4)}
    """
    shared: Spans = {}
    for spans in many:
        for name, (low, high) in spans.items():
            lowest, highest = shared.get(name, (low, high))
            shared[name] = min(low, lowest), max(high, highest)
    return shared


def scale_settings(spans: Spans) -> Layout:
    """What puts a figure on `spans`: settings for parts of its layout, and the levels of its contours."""
    layout = {
        name: {"cmin": low, "cmax": high} if name == "coloraxis" else {"range": [low, high]}
        for name, (low, high) in spans.items()
    }
    return {"layout": layout, "contours": levels(*spans["coloraxis"]) if "coloraxis" in spans else {}}


def widened(chart: Chart, spans: Spans) -> Chart:
    """The chart with room for `spans` as well as for its own data."""
    needed = spans_of(chart)
    shared = widest([needed, {name: span for name, span in spans.items() if name in needed}])
    if shared == needed:
        return chart
    settings = scale_settings(shared)
    traces, layout = figure_parts(chart.figure)
    for name, ends in settings["layout"].items():
        layout[name].update(ends)
    for trace in traces:
        if trace["type"] == "contour" and "coloraxis" in trace:
            trace["contours"].update(settings["contours"])
    return replace(chart, figure=figure_from(traces, layout))


def after_drag(chart: Chart, spans: Spans) -> Chart:
    """The chart at rest. It keeps each of the drag's `spans` on which it can still be read."""
    own = {name: high - low for name, (low, high) in spans_of(chart).items()}
    readable = {
        name: (low, high)
        for name, (low, high) in spans.items()
        if own.get(name, 0) >= LEAST_SHARE * (high - low)
    }
    return widened(chart, readable)
