"""A figure of heatmaps as a group of shapes, one for each band of colour. PowerPoint has no such chart."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from pptx.enum.shapes import MSO_CONNECTOR, MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from matching_core._utils.arrays import Floats
from matching_core.figures.heatmaps import levels
from matching_core.figures.style import Layout
from matching_core.report.slides.axes import Scale
from matching_core.report.slides.drawing import (
    LETTER_WIDTH,
    QUIET,
    Box,
    flatten,
    on_white,
    rectangle,
    rgb,
    text_box,
    unmarked,
)

BANDS = 24
PATH_UNITS = 10_000
TICK_SIZE = 12


def add_heatmaps(shapes: Any, box: Box, traces: Sequence[Layout], layout: Layout) -> Any:
    group = shapes.add_group_shape()
    marks = [trace for trace in traces if trace["type"] == "scatter"]
    traces = [trace for trace in traces if trace["type"] != "scatter"]
    panels = [_scales(trace, layout) for trace in traces]
    left, slanted = _label_width(panels[0][1]), _is_slanted(panels[0][0])
    below = max(_label_width(panels[0][0]) if slanted else 0, 22)
    plot = box.inset(left + 32, 24, 84, below + 28)
    for trace, (x, y) in zip(traces, panels, strict=True):
        (start, end), (foot, head) = (scale.settings.get("domain", (0, 1)) for scale in (x, y))
        panel = plot.inset(
            start * plot.width, (1 - head) * plot.height, (1 - end) * plot.width, foot * plot.height
        )
        _draw_cells(group.shapes, panel, trace, x, y, *colour_bands(trace, layout))
        _ticks(group.shapes, panel, x, y, left, below)
        _cell_values(group.shapes, panel, trace, x, y)
    for mark in marks:
        _draw_overlay(group.shapes, plot, mark, *panels[0])

    x_title, y_title = (scale.title for scale in panels[0])
    for note in layout.get("annotations", ()):
        text = unmarked(note["text"])
        if note.get("textangle"):
            y_title = text
        elif note.get("yanchor") == "top":
            x_title = text
        elif note.get("xref") == "paper":
            place = Box(
                plot.left + note["x"] * plot.width - 90, plot.bottom - note["y"] * plot.height - 22, 180, 20
            )
            text_box(group.shapes, place, text, align="center", bold=True)
    text_box(
        group.shapes, Box(plot.left, box.bottom - 22, plot.width, 20), x_title, align="center", colour=QUIET
    )
    _vertical_text(group.shapes, Box(box.left, plot.top, 22, plot.height), y_title, colour=QUIET)
    if "coloraxis" in traces[0]:
        _colour_bar(group.shapes, Box(plot.right + 12, plot.top, 12, plot.height), traces[0], layout)
    return group


def _edges(trace: Layout, name: str) -> Floats:
    """Of the cells along x or y."""
    count = np.shape(trace["z"])[name == "x"]
    if name in trace and not isinstance(trace[name][0], str) and count > 1:
        centres = np.asarray(trace[name], dtype=float)
        return np.concatenate([centres[:1], (centres[1:] + centres[:-1]) / 2, centres[-1:]])
    return trace.get(f"{name}0", 0) + trace.get(f"d{name}", 1) * (np.arange(count + 1) - 0.5)


def _scales(trace: Layout, layout: Layout) -> list[Scale]:
    scales = []
    for name in "xy":
        settings = layout.get(f"{name}axis{trace.get(f'{name}axis', name)[1:]}", {})
        scales.append(
            Scale.of({"range": _edges(trace, name)[[0, -1]].tolist()} | settings, trace.get(name, [0]))
        )
    return scales


def colour_bands(trace: Layout, layout: Layout) -> tuple[Floats, Floats]:
    """The bands' edges, and their colours."""
    colours = layout["coloraxis"] if "coloraxis" in trace else trace
    cells = np.asarray(trace["z"], dtype=float)
    low = colours.get("cmin", colours.get("zmin", float(np.fmin.reduce(cells, axis=None))))
    high = colours.get("cmax", colours.get("zmax", float(np.fmax.reduce(cells, axis=None))))
    edges = np.linspace(low, high, BANDS + 1)
    if contours := trace.get("contours"):
        inner = np.arange(contours["start"], contours["end"] + contours["size"] / 4, contours["size"])
        edges = np.unique([low, *inner.clip(low, high), high])
    stops, names = zip(*colours["colorscale"], strict=True)
    shares = np.linspace(0, 1, len(edges) - 1)
    return edges, np.transpose(
        [np.interp(shares, stops, part) for part in np.transpose([*map(on_white, names)])]
    )


def _draw_cells(
    shapes: Any, panel: Box, trace: Layout, x: Scale, y: Scale, edges: Floats, colours: Floats
) -> None:
    """Each band also covers the cells of those above it, so that no seam shows between two."""
    cells = np.asarray(trace["z"], dtype=float)
    band = np.where(np.isnan(cells), -1, np.searchsorted(edges[1:-1], cells, side="right"))
    across = np.rint(PATH_UNITS * x.share(_edges(trace, "x")).clip(0, 1)).astype(int)
    down = np.rint(PATH_UNITS * (1 - y.share(_edges(trace, "y")).clip(0, 1))).astype(int)
    for level in np.unique(band[band >= 0]):
        path = ""
        for row, covered in enumerate(band >= level):
            for start, end in np.flatnonzero(np.diff(covered, prepend=False, append=False)).reshape(-1, 2):
                corners = zip(
                    across[[start, end, end, start]], down[[row, row, row + 1, row + 1]], strict=True
                )
                first, *rest = (f'<a:pt x="{u}" y="{v}"/>' for u, v in corners)
                lines = "".join(f"<a:lnTo>{corner}</a:lnTo>" for corner in rest)
                path += f"<a:moveTo>{first}</a:moveTo>{lines}<a:close/>"
        left, top, width, height = panel.lengths
        shape = (
            shapes.build_freeform(left, top)
            .add_line_segments([(left + width, top + height)])
            .convert_to_shape()
        )
        old = shape.element.xpath(".//a:path")[0]
        new = parse_xml(f'<a:path {nsdecls("a")} w="{PATH_UNITS}" h="{PATH_UNITS}">{path}</a:path>')
        old.getparent().replace(old, new)
        flatten(shape, colours[level])


def _cell_values(shapes: Any, panel: Box, trace: Layout, x: Scale, y: Scale) -> None:
    """Where the figure writes each cell's value in it."""
    template = re.fullmatch(r"%\{z:(\.\df)\}(.*)|%\{text\}", trace.get("texttemplate", ""))
    if template is None:
        return
    across, up = x.share(_edges(trace, "x")), y.share(_edges(trace, "y"))
    for (row, column), value in np.ndenumerate(np.asarray(trace["z"], dtype=float)):
        left = panel.left + panel.width * across[column : column + 2].mean() - 30
        top = panel.bottom - panel.height * up[row : row + 2].mean() - 9
        if np.isfinite(value):
            text = f"{value:{template[1]}}{template[2]}" if template[1] else trace["text"][row][column]
            text_box(shapes, Box(left, top, 60, 18), text, align="center", bold=True)


def _draw_overlay(shapes: Any, panel: Box, trace: Layout, x: Scale, y: Scale) -> None:
    """A line over the cells, which breaks where a point is missing, or rings."""
    across = panel.left + panel.width * x.share(x.place(trace["x"]))
    down = panel.bottom - panel.height * y.share(y.place(trace["y"]))
    points = np.column_stack([across, down])
    if trace["mode"] == "lines":
        look = trace["line"]
        ends = [np.ravel(pair) for pair in pairwise(points) if np.isfinite(pair).all()]
        drawn = [shapes.add_connector(MSO_CONNECTOR.STRAIGHT, *map(Pt, pair)) for pair in ends]
    else:
        look, size = trace["marker"], trace["marker"]["size"]
        boxes = [Box(left, top, size, size) for left, top in points - size / 2]
        drawn = [shapes.add_shape(MSO_SHAPE.OVAL, *box.lengths) for box in boxes]
        for ring in drawn:
            ring.fill.background()
    for shape in drawn:
        shape.line.color.rgb, shape.line.width = rgb(look["color"]), Pt(2)


def _labels(scale: Scale) -> dict[float, str]:
    if not scale.settings.get("showticklabels", True):
        return {}
    return scale.named_ticks or {
        value: f"{value:g}" for value in _round_values(scale.settings, scale.low, scale.high)
    }


def _round_values(settings: Layout, low: float, high: float) -> list[float]:
    steps = levels(min(low, high), max(low, high), 6)
    return (
        settings.get("tickvals") or np.arange(steps["start"], max(low, high), steps["size"]).round(9).tolist()
    )


def _label_width(scale: Scale) -> float:
    return max(map(len, _labels(scale).values()), default=0) * LETTER_WIDTH * TICK_SIZE + 8


def _is_slanted(scale: Scale) -> bool:
    return bool(scale.settings.get("tickangle"))


def _ticks(shapes: Any, panel: Box, x: Scale, y: Scale, left: float, below: float) -> None:
    for place, text in _labels(x).items():
        middle = panel.left + x.share(place) * panel.width
        if _is_slanted(x):
            _vertical_text(
                shapes, Box(middle - 8, panel.bottom + 4, 16, below), text, "right", size=TICK_SIZE
            )
        else:
            text_box(shapes, Box(middle - 30, panel.bottom + 4, 60, 16), text, align="center", size=TICK_SIZE)
    for place, text in _labels(y).items():
        middle = panel.bottom - y.share(place) * panel.height
        text_box(
            shapes, Box(panel.left - left - 5, middle - 8, left, 16), text, align="right", size=TICK_SIZE
        )


def _vertical_text(shapes: Any, box: Box, text: str, align: str = "center", **font: Any) -> None:
    frame = text_box(shapes, box, text, align=align, **font).text_frame
    frame.vertical_anchor = MSO_ANCHOR.MIDDLE
    frame._txBody.bodyPr.set("vert", "vert270")


def _colour_bar(shapes: Any, bar: Box, trace: Layout, layout: Layout) -> None:
    (edges, colours), settings = colour_bands(trace, layout), layout["coloraxis"].get("colorbar", {})

    def height(value: float) -> float:
        return bar.bottom - bar.height * (value - edges[0]) / (edges[-1] - edges[0])

    for (low, _), colour in zip(pairwise(edges), colours, strict=True):
        rectangle(shapes, bar._replace(height=height(low) - bar.top), colour)
    values = _round_values(settings, edges[0], edges[-1])
    texts = settings.get("ticktext") or [f"{value:g}{settings.get('ticksuffix', '')}" for value in values]
    for value, text in zip(values, texts, strict=True):
        text_box(shapes, Box(bar.right + 4, height(value) - 8, 36, 16), text, size=TICK_SIZE)
    title = unmarked(settings.get("title", {}).get("text", ""))
    _vertical_text(shapes, Box(bar.right + 38, bar.top, 22, bar.height), title, colour=QUIET)
