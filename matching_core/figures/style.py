"""What each colour means, and the layout that all charts share.

Colours come from the Okabe-Ito set, or are mid-tones like them, and colour scales fade to
transparent, not to white. So one figure reads well on a light page and on a dark one.
"""

from collections.abc import Sequence
from typing import Any

RANDOM = "#8A8F98"
BEST = "#009E73"
ORACLE = "#6CC7A8"
LEARNED = "#2B7FD4"
XGBOOST = "#E69F00"
LOSS = "#D55E00"
BOUND = "#CC79A7"
ESTIMATION = "#A6761D"
FLOOR = "#B5485D"
PLAN = "#7A5AE0"

SMALL_GAIN, SMALL_LOSS = "#7DB6EE", "#F0A46C"
"""Tints of `LEARNED` and `LOSS`."""

INK = "#1B2230"
"""Text in a saved image. On a page, text takes the theme's colour."""

PINNED, PINNED_ON_COLOUR = "#6F7785", INK
"""The outline of a pinned result: on the page, light or dark, and on a map of costs."""

MARK = "#D6409F"
"""The ring that says where the scenario lies. No colour scale comes near it."""

CLEAR = "rgba(0,0,0,0)"
FAINT = "rgba(138,143,152,0.14)"
GRID = "rgba(138,143,152,0.22)"

COST_SCALE = [[0, "#24408E"], [0.25, "#2C8FBF"], [0.5, "#66C2BD"], [0.75, "#C2E5B4"], [1, "#FBF8D8"]]
"""Deep where a job is likely, and so the cost is low."""

CONTOUR = "rgba(27,34,48,0.35)"

CHANCE_SCALE = [[1 - stop, colour] for stop, colour in reversed(COST_SCALE)]  # type: ignore[operator]
DIFFERENCE_SCALE = [[0, "#0E8F9C"], [0.5, "rgba(150,150,150,0.08)"], [1, "#C8641E"]]
INTERACTION_SCALE = [[0, "#0E8F9C"], [0.5, "#F4F3F0"], [1, "#C8641E"]]
"""Opaque, because the bands between contours lie one upon another."""

PLAN_CEILING = 8
"""Pairs this many times as likely as at random, or more, get the full colour."""

PLAN_SCALE = [
    [0, "rgba(122,90,224,0.03)"],
    [1 / PLAN_CEILING, "rgba(122,90,224,0.26)"],
    [4 / PLAN_CEILING, "rgba(122,90,224,0.8)"],
    [1, "rgba(112,66,240,1)"],
]

Layout = dict[str, Any]

LEGEND: Layout = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"}
ABOVE_PLOT = {"xref": "paper", "yref": "paper", "yanchor": "bottom"}


def signed_scale(colour: str) -> list[list[Any]]:
    """From `LOSS` through almost nothing to `colour`, and pale enough for the page's text to lie on."""

    def faded(name: str, opacity: float) -> str:
        red, green, blue = bytes.fromhex(name[1:])
        return f"rgba({red},{green},{blue},{opacity})"

    return [
        [0, faded(LOSS, 0.7)],
        [0.499, faded(LOSS, 0.04)],
        [0.5, faded(colour, 0.04)],
        [1, faded(colour, 0.7)],
    ]


def axis(title: str | None = None, **settings: Any) -> Layout:
    """An axis with words on it. It does not zoom."""
    return {
        "title": {"text": title or "", "standoff": 8},
        "automargin": True,
        "fixedrange": True,
        "gridcolor": GRID,
        "zerolinecolor": RANDOM,
        **settings,
    }


def base_layout(height: int | None) -> Layout:
    """With no `height` a chart fills its frame. Nothing is dragged, so a finger on it scrolls the page."""
    return {
        **({} if height is None else {"height": height}),
        "dragmode": False,
        "template": {"layout": {}},
        "margin": {"l": 8, "r": 12, "t": 26, "b": 8, "pad": 0},
        "legend": LEGEND,
        "hovermode": "closest",
        "font": {"size": 13},
    }


def rule(*, x: float | None = None, y: float | None = None, colour: str = RANDOM) -> Layout:
    """A dotted line right across the plot."""
    line = {"type": "line", "line": {"color": colour, "width": 1.5, "dash": "dot"}}
    if x is not None:
        return line | {"x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1}
    return line | {"y0": y, "y1": y, "xref": "paper", "x0": 0, "x1": 1}


def note(text: str, x: float, y: float, **settings: Any) -> Layout:
    """Words on the plot."""
    return {"text": text, "x": x, "y": y, "showarrow": False, **settings}


def key(entries: Sequence[tuple[str, str, str]]) -> str:
    """Words for a `note`: each entry's mark in its colour, then its label. It is smaller than a legend."""
    return "\u2002".join(
        f'<span style="color:{colour}">{mark}</span> {label}' for mark, colour, label in entries
    )


def line(
    name: str, x: Any, y: Any, colour: str, *, dash: str = "solid", width: float = 3, **more: Any
) -> Layout:
    """A curve."""
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": x,
        "y": y,
        "line": {"color": colour, "width": width, "dash": dash},
        **more,
    }


def dots(x: Any, y: Any, colour: str | list[str], *, size: int = 12, **more: Any) -> Layout:
    """Points that stay out of the legend."""
    marker = {"color": colour, "size": size}
    return {
        "type": "scatter",
        "mode": "markers",
        "x": x,
        "y": y,
        "marker": marker,
        "showlegend": False,
        **more,
    }


def bars(labels: Any, values: Any, colours: Any, texts: Any, *, horizontal: bool = False) -> Layout:
    """Bars with their values written beside them."""
    return {
        "type": "bar",
        **({"y": labels, "x": values, "orientation": "h"} if horizontal else {"x": labels, "y": values}),
        "marker": {"color": colours},
        "text": texts,
        "textposition": "outside",
        "constraintext": "none",
        "cliponaxis": False,
        "hovertemplate": "%{text}<extra></extra>",
        "showlegend": False,
    }


def padded_range(values: Any, room: float = 0.15, least: float = 0.1) -> list[float]:
    """A range that holds 0 and all `values`, with room for labels. It is at least `least` wide."""
    low, high = min(0.0, *values), max(0.0, *values)
    span = max(high - low, least)
    return [low - span * (room if low < -span / 1000 else 0.03), low + span * (1 + room)]


def bar_axis(title: str, values: Any, room: float = 0.15, **settings: Any) -> Layout:
    """The axis along which `bars` grow. It has no gridlines, which would strike through their labels."""
    return axis(title, range=padded_range(values, room), showgrid=False, **settings)
