"""Horizontal bars with error bars. Values are written past those, since Plotly would write across them."""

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
        # A slide sets a text right at the line's end, where that would read as a minus sign.
        spaced = [f"\N{EN SPACE}{text}\N{EN SPACE}" for text in bars["text"]]
        return cls(bars | {"error_x": lines, "text": spaced, "textposition": "none"}, labels, [*low, *high])

    def axis(self, title: str, room: float) -> style.Layout:
        """With `room` for the labels. Only a slide puts one on the left, and only that of a negative bar."""
        axis = style.bar_axis(title, self.ends, room)
        if min(self.bars["x"]) >= 0:
            axis["range"][0] = style.padded_range(self.ends, 0.03)[0]
        return axis
