"""Many similar charts, packed small. `explorer.js` unpacks them."""

import base64
import gzip
import json
from typing import Any

import numpy as np

from matching_core.figures.chart import Chart, figure_parts

CELL_PRECISION = 100
"""A heatmap's cells are kept to the hundredths that its hover text shows."""


class Pack:
    """Keeps each distinct piece once, as JSON text, and refers to it by its number."""

    def __init__(self) -> None:
        self._pieces: dict[str, int] = {}

    def piece(self, value: Any) -> int:
        text = json.dumps(value, separators=(",", ":"), allow_nan=False, default=lambda array: array.tolist())
        return self._pieces.setdefault(text, len(self._pieces))

    def chart(self, chart: Chart) -> int:
        traces, layout = figure_parts(chart.figure)
        data = [self.piece(_with_steps(trace) if "z" in trace else trace) for trace in traces]
        return self.piece(
            {"title": chart.title, "alt": chart.alt, "data": data, "layout": self.piece(layout)}
        )

    def text(self, views: list[int]) -> str:
        """A piece a line, and last the numbers of the views; compressed, and in base 64."""
        lines = "\n".join([*self._pieces, json.dumps(views)])
        return base64.b64encode(gzip.compress(lines.encode(), 6, mtime=0)).decode()


def _with_steps(trace: dict[str, Any]) -> dict[str, Any]:
    """Each cell as the step from its neighbour, which compresses far better than the cell itself."""
    cells = np.rint(CELL_PRECISION * np.asarray(trace["z"])).astype(np.int64)
    return trace | {"z": {"steps": np.diff(cells, axis=1, prepend=0), "precision": CELL_PRECISION}}
