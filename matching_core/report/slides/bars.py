"""A figure of bars as PowerPoint's bar chart."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from pptx.chart.data import CategoryChartData
from pptx.enum.chart import XL_CHART_TYPE, XL_LABEL_POSITION

from matching_core.figures import style
from matching_core.figures.style import Layout
from matching_core.report.slides import axes
from matching_core.report.slides.axes import Scale
from matching_core.report.slides.drawing import Box, paint

LABELS = "Labels"


def add_bars(shapes: Any, box: Box, traces: Sequence[Layout], layout: Layout) -> Any:
    is_horizontal = traces[0].get("orientation") == "h"
    across, along = ("y", "x") if is_horizontal else ("x", "y")
    traces = [part for trace in traces for part in _with_labels_beyond_errors(trace, along)]
    places = [list(trace.get(across, range(len(trace[along])))) for trace in traces]
    keys = list(dict.fromkeys(key for row in places for key in row))
    labels = Scale.of(layout.get(f"{across}axis", {}), keys)
    values = Scale.of(layout.get(f"{along}axis", {}), [0, *(v for trace in traces for v in trace[along])])

    data, ticks = CategoryChartData(), labels.named_ticks
    data.categories = [
        axes.cell_text(key if isinstance(key, str) else "") or _tick(ticks, key) for key in keys
    ]
    for trace, row in zip(traces, places, strict=True):
        heights = dict(zip(row, map(float, trace[along]), strict=True))
        data.add_series(axes.cell_text(trace.get("name", values.title)), [heights.get(key) for key in keys])
    kind = XL_CHART_TYPE.BAR_CLUSTERED if is_horizontal else XL_CHART_TYPE.COLUMN_CLUSTERED
    if layout.get("barmode") in ("stack", "relative"):
        kind = XL_CHART_TYPE.BAR_STACKED if is_horizontal else XL_CHART_TYPE.COLUMN_STACKED
    shape = shapes.add_chart(kind, *box.lengths, data)

    chart, plot = shape.chart, shape.chart.plots[0]
    axes.style_chart(chart, [len(traces) > 1 and trace.get("showlegend", True) for trace in traces])
    axes.style_axis(chart.category_axis, labels)
    axes.style_axis(chart.value_axis, values, grid=not any("text" in trace for trace in traces))
    axes.number_axis(chart.value_axis, values)
    if labels.low > labels.high:
        # The other axis would go to the far side with the first bar.
        chart.category_axis.reverse_order = True
        chart.value_axis._element.xpath("c:crosses")[0].set("val", "max")
        chart.value_axis._element.xpath("c:tickLblPos")[0].set("val", "nextTo")
    plot.gap_width, plot.vary_by_categories = 45, False
    side_by_side = layout.get("barmode", "group") == "group" and traces[-1].get("name") != LABELS
    plot.overlap = 0 if side_by_side else 100
    if 0 < len(ticks) < len(keys):
        skip = axes.chart_xml("tickLblSkip", val=math.ceil(len(keys) / len(ticks)))
        chart.category_axis._element.xpath("c:lblOffset")[0].addnext(skip)
    stacked = layout.get("barmode") in ("stack", "relative")
    for series, trace, row in zip(plot.series, traces, places, strict=True):
        _style_series(series, trace, [keys.index(key) for key in row], trace.get(f"error_{along}"), stacked)
    return shape


def _with_labels_beyond_errors(trace: Layout, along: str) -> list[Layout]:
    """An error bar would strike through its bar's label, so an unseen, longer bar carries that."""
    errors = trace.get(f"error_{along}")
    if not errors or "text" not in trace:
        return [trace]
    ends = np.asarray(trace[along]) + np.copysign(errors["array"], trace[along])
    return [
        trace | {"text": ()},
        trace | {"name": LABELS, along: ends, f"error_{along}": None, "showlegend": False},
    ]


def _tick(ticks: dict[float, str], key: float) -> str:
    """Where only some bars are named, the others stay blank."""
    return axes.cell_text(ticks.get(key, " ") if ticks else f"{key:g}")


def _style_series(
    series: Any, trace: Layout, indices: list[int], errors: Layout | None, stacked: bool
) -> None:
    colours = trace.get("marker", {}).get("color", style.LEARNED)
    series.invert_if_negative = False
    if trace.get("name") == LABELS:
        series.format.fill.background()
    elif isinstance(colours, str):
        paint(series.format.fill, colours)
    else:
        paint(series.format.fill, colours[0])
        for index, colour in zip(indices, colours, strict=True):
            paint(series.points[index].format.fill, colour)
        # Without this, PowerPoint paints a point's negative bar white.
        for point in series._element.xpath("c:dPt"):
            point.insert(1, axes.chart_xml("invertIfNegative", val=0))
    position = XL_LABEL_POSITION.INSIDE_BASE if stacked else XL_LABEL_POSITION.OUTSIDE_END
    for index, text in zip(indices, trace.get("text", ()), strict=False):
        axes.label_point(series.points[index], text, position, size=16, bold=True)
    if errors:
        axes.add_error_bars(series, errors)
