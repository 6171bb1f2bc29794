"""Level bars with a line through each for its range. Plotly would write a bar's value across that line."""

from typing import Any, NamedTuple

import numpy as np

from matching_core.figures import style

WHISKER = "#6F7785"
"""A mid-tone that shows on a bar, and on a light or a dark page."""


class Whiskers(NamedTuple):
    bars: style.Layout
    labels: list[style.Layout]
    """The bars' texts, as annotations beyond the lines."""
    ends: list[float]
    """What the axis must hold."""

    @classmethod
    def of(cls, bars: style.Layout, *, low: Any, high: Any) -> "Whiskers":
        values = np.asarray(bars["x"])
        lines = {
            "type": "data",
            "array": np.maximum(high - values, 0),
            "arrayminus": np.maximum(values - low, 0),
            "color": WHISKER,
            "thickness": 1.5,
            "width": 0,
        }
        labels = [
            style.note(text, max(end, 0), row, xanchor="left", xshift=4)
            for row, (text, end) in enumerate(zip(bars["text"], high, strict=True))
        ]
        return cls(bars | {"error_x": lines, "textposition": "none"}, labels, [*low, *high])
