"""A figure of lines, dots and intervals as PowerPoint's scatter chart.

That chart has no reference lines, notes or named ticks. So each becomes a series, and moves with the chart.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pptx.chart.data import XyChartData
from pptx.enum.chart import XL_CHART_TYPE, XL_LABEL_POSITION, XL_MARKER_STYLE, XL_TICK_LABEL_POSITION
from pptx.enum.dml import MSO_LINE
from pptx.util import Pt

from matching_core.figures import style
from matching_core.figures.style import Layout
from matching_core.report.slides import axes
from matching_core.report.slides.axes import Scale
from matching_core.report.slides.drawing import LABEL_SIZE, LETTER_WIDTH, Box, paint, rgb

DASHES = {"dash": MSO_LINE.DASH, "dot": MSO_LINE.ROUND_DOT}
POSITIONS = {
    "top": XL_LABEL_POSITION.ABOVE,
    "bottom": XL_LABEL_POSITION.BELOW,
    "left": XL_LABEL_POSITION.LEFT,
    "right": XL_LABEL_POSITION.RIGHT,
    "center": XL_LABEL_POSITION.CENTER,
}


def add_scatter(shapes: Any, box: Box, traces: Sequence[Layout], layout: Layout) -> Any:
    x, y = (
        _as_drawn(
            Scale.of(
                layout.get(f"{name}axis", {}),
                [v for trace in traces for v in _values_and_error_ends(trace, name)],
            )
        )
        for name in "xy"
    )
    legend = layout.get("showlegend", len(traces) > 1)
    placed = [
        trace
        | {
            "x": x.place(trace["x"]),
            "y": y.place(trace["y"]),
            "listed": legend and trace.get("showlegend", True),
        }
        for trace in traces
    ]
    # A series needs a point.
    placed = [trace for trace in placed if np.isfinite(trace["x"] + trace["y"]).any()]
    placed += [
        *_reference_lines(layout, x, y),
        *_notes(layout, x, y, box.height - 90),
        *_tick_labels(x, y, box.width - 100),
    ]

    data, longest = XyChartData(), max(len(trace["x"]) for trace in placed)
    for trace in placed:
        series = data.add_series(axes.cell_text(trace.get("name", "Values")))
        for across, up in zip(trace["x"], trace["y"], strict=True):
            series.add_data_point(_value(x, across), _value(y, up))
        # LibreOffice loses a series that is shorter than a later one.
        for _ in range(longest - len(series)):
            series.add_data_point(None, None)
    shape = shapes.add_chart(XL_CHART_TYPE.XY_SCATTER_LINES, *box.lengths, data)
    chart = shape.chart
    axes.style_chart(chart, [bool(trace.get("listed")) for trace in placed])
    _style_axis(chart.category_axis, x, y)
    _style_axis(chart.value_axis, y, x)
    for series, trace in zip(chart.plots[0].series, placed, strict=True):
        _style_series(series, trace)
    _leave_room(chart, box, y)
    return shape


def _values_and_error_ends(trace: Layout, name: str) -> list[Any]:
    """Its values along x or y, with the ends of their error bars."""
    errors = trace.get(f"error_{name}")
    ends = [np.add(trace[name], sign * np.asarray(errors["array"])) for sign in (-1, 1)] if errors else []
    return [*trace[name], *np.ravel(ends)]


def _as_drawn(scale: Scale) -> Scale:
    """With the ends that PowerPoint will give it."""
    if scale.named_ticks:
        return scale
    ends = np.log10(scale.round_ends[:2]) if scale.is_log else scale.round_ends[:2]
    low, high = sorted(ends, reverse=scale.low > scale.high)
    return replace(scale, low=low, high=high)


def _value(scale: Scale, place: float) -> float | None:
    if not np.isfinite(place):
        return None
    if scale.is_log:
        return float(10**place)
    # Names that run backwards are counted downwards, so that the other axis keeps its side.
    return float(-place if scale.named_ticks and scale.low > scale.high else place)


def _place(scale: Scale, item: Layout, key: str) -> float:
    """Of a shape or a note, whose coordinate may be a share of the plot."""
    if item.get(f"{key[0]}ref") == "paper":
        # A hair inside, or the point would be clipped and its label lost.
        return scale.low + min(max(item[key], 1e-4), 1 - 1e-4) * (scale.high - scale.low)
    # On a log axis, Plotly gives a note's x or y as a logarithm, but a shape's x0 or y1 as the value.
    is_logarithm = scale.is_log and len(key) == 1
    return item[key] if is_logarithm else scale.place([item[key]])[0]


def _reference_lines(layout: Layout, x: Scale, y: Scale) -> Iterator[Layout]:
    for shape in layout.get("shapes", ()):
        if shape["type"] == "line":
            ends = {
                name: [_place(scale, shape, name + end) for end in "01"]
                for name, scale in (("x", x), ("y", y))
            }
            yield {"name": "Rule", "mode": "lines", "line": shape["line"], **ends}


def _notes(layout: Layout, x: Scale, y: Scale, plot_height: float) -> Iterator[Layout]:
    for note in layout.get("annotations", ()):
        side = {"left": "right", "right": "left"}.get(note.get("xanchor", ""), "center")
        level = {"bottom": "top", "top": "bottom"}.get(note.get("yanchor", ""), side)
        height = _place(y, note, "y") + note.get("yshift", 0) / plot_height * (y.high - y.low)
        labels = _labels("Note", [_place(x, note, "x")], [height], [note["text"]], level)
        yield labels | {"size": note.get("font", {}).get("size", LABEL_SIZE)}


def _tick_labels(x: Scale, y: Scale, width: float) -> Iterator[Layout]:
    if ticks := x.named_ticks:
        needed = len(ticks) * (max(map(len, ticks.values())) + 1) * LETTER_WIDTH * LABEL_SIZE
        ticks = dict([*ticks.items()][:: math.ceil(needed / width)])
        edge = [_place(y, {"y": 0, "yref": "paper"}, "y")] * len(ticks)
        yield _labels("Axis labels", [*ticks], edge, [*ticks.values()], "bottom")
    if ticks := y.named_ticks:
        edge = [_place(x, {"x": 0, "xref": "paper"}, "x")] * len(ticks)
        yield _labels("Axis labels", edge, [*ticks], [*ticks.values()], "left")


def _labels(name: str, x: list[float], y: list[float], texts: list[str], position: str) -> Layout:
    return {"name": name, "mode": "text", "x": x, "y": y, "text": texts, "textposition": position}


def _is_numbered(scale: Scale) -> bool:
    return scale.settings.get("visible", True) and not scale.named_ticks


def _style_axis(axis: Any, scale: Scale, other: Scale) -> None:
    axes.style_axis(axis, scale, grid=_is_numbered(scale) and scale.settings.get("showgrid", True))
    axes.number_axis(axis, scale)
    if _is_numbered(scale):
        axis.reverse_order = scale.low > scale.high
    else:
        axis.tick_label_position = XL_TICK_LABEL_POSITION.NONE
        axis.minimum_scale, axis.maximum_scale = np.sort(
            [_value(scale, end) or 0 for end in (scale.low, scale.high)]
        ).tolist()
    if not scale.settings.get("visible", True):
        axis.format.line.fill.background()
    at_zero = _is_numbered(other) and other.settings.get("zeroline", True) and not other.is_log
    axis._element.xpath("c:crosses")[0].set("val", "autoZero" if at_zero else "min")


def _style_series(series: Any, trace: Layout) -> None:
    mode, line, marker = trace.get("mode", "lines"), trace.get("line", {}), trace.get("marker", {})
    series.smooth = False
    if "lines" in mode:
        series.format.line.color.rgb = rgb(line.get("color", style.LEARNED))
        series.format.line.width = Pt(line.get("width", 2))
        series.format.line.dash_style = DASHES.get(line.get("dash"), MSO_LINE.SOLID)
    else:
        series.format.line.fill.background()
    series.marker.style = XL_MARKER_STYLE.CIRCLE if "markers" in mode else XL_MARKER_STYLE.NONE
    if "markers" in mode:
        colours = marker.get("color", line.get("color", style.LEARNED))
        series.marker.size = max(round(np.max(marker.get("size", 7))), 2)  # PowerPoint has none smaller.
        paint(series.marker.format.fill, colours if isinstance(colours, str) else colours[0])
        series.marker.format.line.fill.background()
        for index, colour in enumerate(() if isinstance(colours, str) else colours):
            paint(series.points[index].marker.format.fill, colour)
    if "text" in mode:
        sides = np.broadcast_to(trace.get("textposition", "center"), len(trace["text"]))
        for index, (text, side) in enumerate(zip(trace["text"], sides, strict=True)):
            position = next(POSITIONS[word] for word in POSITIONS if word in side.split())
            bold = "markers" in mode or "<b>" in text
            axes.label_point(
                series.points[index], text, position, bold=bold, size=trace.get("size", LABEL_SIZE)
            )
    for direction in "xy":
        if errors := trace.get(f"error_{direction}"):
            axes.add_error_bars(series, errors, direction)


def _leave_room(chart: Any, box: Box, y: Scale) -> None:
    """Fix the plot's place, since PowerPoint makes no room for the labels that stand in for ticks."""
    letters = max((len(line) for text in y.named_ticks.values() for line in text.split("\n")), default=4)
    left = min(letters * LETTER_WIDTH * LABEL_SIZE + 20 + 28 * bool(y.title), box.width / 2)
    if not y.settings.get("visible", True):
        left = 0
    top = 56 if chart.has_legend else 30
    shares = {
        "x": left / box.width,
        "y": top / box.height,
        "w": 1 - (left + 24) / box.width,
        "h": 1 - (top + 62) / box.height,
    }
    inner = '<c:layoutTarget val="inner"/><c:xMode val="edge"/><c:yMode val="edge"/>'
    inner += "".join(f'<c:{name} val="{share:.4f}"/>' for name, share in shares.items())
    area = chart._chartSpace.chart.plotArea
    for old in area.xpath("c:layout"):
        area.remove(old)
    area.insert(0, axes.chart_xml("layout", f"<c:manualLayout>{inner}</c:manualLayout>"))
