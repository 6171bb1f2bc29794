"""A logarithmic axis of eta that ends in a place for "no regularisation"."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from matching_core._utils.words import eta_text
from matching_core.figures import style
from matching_core.figures.style import Layout
from matching_core.simulation.settings import ETAS

LOWEST, HIGHEST = math.log10(ETAS[0]), math.log10(ETAS[-2])
INFINITY = HIGHEST + 0.6


def position(eta: float) -> float:
    """Where `eta` lies. One outside the sweep is drawn just beyond its end."""
    if eta == math.inf:
        return INFINITY
    return min(math.log10(max(eta, 10 ** (LOWEST - 0.1))), INFINITY - 0.1)


def curve(
    name: str, etas: Iterable[float], values: Iterable[float | None], colour: str, **look: Any
) -> Layout:
    grid = list(etas)
    trace = style.line(name, [position(eta) for eta in grid], list(values), colour, **look)
    return trace | {"text": [eta_text(eta) for eta in grid], "hovertemplate": "η = %{text}: %{y:.3g}"}


def eta_axis(
    title: str = "Sharpness of the plan (η)", ticks: Sequence[float] = (0.1, 1, 10, 100, 1000, math.inf)
) -> Layout:
    return style.axis(
        title,
        range=[LOWEST - 0.15, INFINITY + 0.15],
        tickvals=[position(eta) for eta in ticks],
        ticktext=[eta_text(eta) for eta in ticks],
        zeroline=False,
    )
