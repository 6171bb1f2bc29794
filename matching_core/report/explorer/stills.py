"""The four views as plain pictures, for a reader whose phone previews the file and runs no script."""

import base64
import io
from collections.abc import Iterator

import numpy as np
from markupsafe import Markup
from PIL import Image

from matching_core.figures.chart import Chart, figure_parts
from matching_core.figures.style import Layout
from matching_core.report.slides.axes import Scale
from matching_core.report.slides.drawing import Box, unmarked
from matching_core.report.slides.heatmap import colour_bands

WIDTH, HEIGHT, LINE_HEIGHT = 400, 240, 13


def still(chart: Chart) -> Markup:
    """An SVG of one heatmap, or of bars, lines and labels on one pair of axes."""
    traces, layout = figure_parts(chart.figure)
    x, y = (Scale.of(layout[f"{name}axis"], traces[0].get(name, [0])) for name in "xy")
    is_map = "z" in traces[0]
    plot = Box(0, 0, WIDTH, HEIGHT).inset(22 if is_map else 84, 8, 76 if is_map else 14, 24 if is_map else 40)
    parts = [*_axes(plot, x, y)]
    if is_map:
        parts += _heatmap(plot, traces[0], layout)
    else:
        parts += [part for trace in traces for part in _marks(plot, trace, x, y)]
    return Markup('<svg class="still" viewBox="0 0 {} {}" aria-label="{}">{}</svg>').format(
        WIDTH, HEIGHT, chart.alt, Markup().join(parts)
    )


def _label(across: float, down: float, text: str, anchor: str = "middle", turn: int = 0) -> Markup:
    lines = Markup().join(
        Markup('<tspan x="0" y="{}">{}</tspan>').format(LINE_HEIGHT * number, line)
        for number, line in enumerate(unmarked(text).split("\n"))
    )
    template = '<text transform="translate({:.0f} {:.0f}) rotate({})" text-anchor="{}">{}</text>'
    return Markup(template).format(across, down, turn, anchor, lines)


def _axes(plot: Box, x: Scale, y: Scale) -> Iterator[Markup]:
    yield _label(plot.left + plot.width / 2, HEIGHT - 7, x.title)
    yield _label(14, plot.top + plot.height / 2, y.title, turn=-90)
    for place, text in x.named_ticks.items():
        yield _label(plot.left + x.share(place) * plot.width, plot.bottom + 14, text)
    for place, text in y.named_ticks.items():
        yield _label(plot.left - 5, plot.bottom - y.share(place) * plot.height + 4, text, "end")


def _picture(box: Box, colours: np.ndarray) -> Markup:
    """The first row of `colours` is the lowest."""
    file = io.BytesIO()
    Image.fromarray(colours[::-1].round().astype(np.uint8)).save(file, "PNG")
    source = f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
    image = Markup('<image x="{}" y="{}" width="{}" height="{}" preserveAspectRatio="none" href="{}"/>')
    return image.format(*box, source)


def _heatmap(plot: Box, trace: Layout, layout: Layout) -> Iterator[Markup]:
    (edges, colours), bar = colour_bands(trace, layout), layout["coloraxis"]["colorbar"]
    yield _picture(plot, colours[np.searchsorted(edges[1:-1], trace["z"], side="right")])
    key = Box(plot.right + 5, plot.top + 8, 8, plot.height - 16)
    yield _picture(key, colours[:, None])
    values = bar.get("tickvals", edges[[0, -1]])
    texts = bar.get("ticktext", [f"{value:.0f}{bar.get('ticksuffix', '')}" for value in values])
    for value, text in zip(values, texts, strict=True):
        share = (value - edges[0]) / (edges[-1] - edges[0])
        yield _label(key.right + 3, key.bottom - share * key.height + 4, text, "start")


def _marks(plot: Box, trace: Layout, x: Scale, y: Scale) -> Iterator[Markup]:
    across = plot.left + plot.width * x.share(x.place(trace["x"]))
    down = plot.bottom - plot.height * y.share(y.place(trace["y"]))
    mode = trace.get("mode", "")
    if trace["type"] == "bar":
        zero = plot.left + plot.width * x.share(0)
        for end, level, colour in zip(across, down, trace["marker"]["color"], strict=True):
            yield _line([(zero, level), (end, level)], colour, width=36)
    if "lines" in mode:
        inside = [point for point in zip(across, down, strict=True) if point[1] >= plot.top]
        yield _line(inside, trace["line"]["color"], width=trace["line"]["width"])
    if "markers" in mode:
        dot = Markup('<circle cx="{:.0f}" cy="{:.0f}" r="5" fill="{}"/>')
        yield dot.format(across[0], down[0], trace["marker"]["color"])
    if "text" in mode:
        sides = np.broadcast_to(trace["textposition"], len(across))
        for left, level, text, side in zip(across, down, trace["text"], sides, strict=True):
            vertical, horizontal = side.split()
            anchor, gap = {"left": ("end", -4), "center": ("middle", 0), "right": ("start", 4)}[horizontal]
            yield _label(left + gap, level + {"top": -5, "middle": 4, "bottom": 15}[vertical], text, anchor)


def _line(points: list[tuple[float, float]], colour: str, *, width: float) -> Markup:
    path = " ".join(f"{across:.1f},{down:.1f}" for across, down in points)
    line = Markup('<polyline points="{}" fill="none" stroke="{}" stroke-width="{}"/>')
    return line.format(path, colour, width)
