"""What a screen shows at many positions of its sliders, packed small. `player.js` unpacks and draws it.

The dashboard and the explorer both follow a slider in this way.
"""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from matching_core.figures.chart import Chart, figure_parts

PLAYER = Path(__file__).with_name("player.js").read_text(encoding="utf-8")

CELL_PRECISION = 100
"""A heatmap's cells are kept to the hundredths that its hover text shows."""


class Pack:
    """Keeps each distinct piece once, as JSON text, and refers to it by its number."""

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self._numbers: dict[str, int] = {}

    @property
    def nbytes(self) -> int:
        return sum(map(sys.getsizeof, self.pieces)) + sys.getsizeof(self._numbers)

    def piece(self, value: Any) -> int:
        text = json.dumps(value, separators=(",", ":"), allow_nan=False, default=lambda array: array.tolist())
        if text not in self._numbers:
            self._numbers[text] = len(self.pieces)
            self.pieces.append(text)
        return self._numbers[text]

    def chart(self, chart: Chart) -> int:
        traces, layout = figure_parts(chart.figure)
        data = [self.piece(_with_steps(trace) if "z" in trace else trace) for trace in traces]
        return self.piece({"name": chart.name, "alt": chart.alt, "data": data, "layout": self.piece(layout)})

    def view(self, texts: Sequence[str], charts: Sequence[int]) -> int:
        """One position: its sentences, and the numbers of its charts."""
        return self.piece({"texts": list(texts), "charts": list(charts)})


def _with_steps(trace: dict[str, Any]) -> dict[str, Any]:
    """Each cell as the step from its neighbour, which compresses far better than the cell itself."""
    cells = np.rint(CELL_PRECISION * np.asarray(trace["z"])).astype(np.int64)
    return trace | {"z": {"steps": np.diff(cells, axis=1, prepend=0), "precision": CELL_PRECISION}}
