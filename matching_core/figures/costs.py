"""The true cost beside the estimate, and their difference."""

from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core._utils.centring import double_centred
from matching_core._utils.vocabulary import JOB_WORDS, Words
from matching_core._utils.words import points
from matching_core.figures import style
from matching_core.figures.chart import Chart
from matching_core.figures.heatmaps import colour_axis, cost_colours, long_table, panels
from matching_core.figures.style import Layout
from matching_core.transport.blocks import shrink
from matching_core.welfare.regret import error_norms

CELLS = 100


@dataclass(frozen=True, eq=False)
class CostView:
    """Both costs, whole or as their interaction parts alone."""

    truth: Floats
    estimate: Floats
    interaction_only: bool

    @classmethod
    def of(cls, cost: Floats, estimate: Floats, interaction_only: bool = False) -> "CostView":
        if interaction_only:
            return cls(double_centred(cost), double_centred(estimate), True)
        return cls(cost, estimate, False)

    @property
    def errors(self) -> tuple[float, float]:
        """L1 and L2."""
        return error_norms(self.estimate - self.truth)

    @property
    def finding(self) -> str:
        l1 = self.errors[0]
        if not self.interaction_only:
            return f"The estimated cost of a match is off by {points(l1, sign=False)} on average"
        size = float(np.abs(self.truth).mean())
        if size < 1e-9:
            return "There is no true interaction: whatever the model sees is noise"
        if l1 > size:
            return f"In the part that moves a plan, the error is {l1 / size:,.1f} times the signal"
        return f"In the part that moves a plan, the error is {l1 / size:.0%} of the signal"


def _centred_colours(scale: object, reach: float) -> Layout:
    reach = max(reach, 0.1)
    return colour_axis(scale, -reach, reach, "Points of cost")


def cost_chart(view: CostView, height: int = 340, side: int = CELLS, words: Words = JOB_WORDS) -> Chart:
    """Both costs, averaged down to at most `side` cells a side."""
    cells = {"True": 100 * shrink(view.truth, side), "Estimated": 100 * shrink(view.estimate, side)}
    both = np.array([*cells.values()])
    if view.interaction_only:
        what, unit = "interaction part of the cost", " points"
        colours = _centred_colours(style.INTERACTION_SCALE, float(np.percentile(np.abs(both), 98)))
        title = "Teal pairs do better together than their own qualities explain"
    else:
        what, unit = f"cost, the chance of {words.failure}", "%"
        colours = cost_colours(both, words)
        title = (
            f"The true chance of {words.failure} runs from {view.truth.min():.0%} to {view.truth.max():.0%}"
        )
    return Chart(
        "costs",
        title,
        f"Two heatmaps on one scale: the true and the estimated {what}.{words.meaning}",
        panels(cells, colours, unit, height, contours=True, words=words),
        lambda: long_table(cells, "cost_points"),
    )


def error_chart(view: CostView, words: Words = JOB_WORDS) -> Chart:
    error = view.estimate - view.truth
    cells = {"Estimated less true": 100 * shrink(error, CELLS)}
    colours = _centred_colours(style.DIFFERENCE_SCALE, float(np.abs([*cells.values()]).max()))
    return Chart(
        "cost-error",
        f"The largest error is {100 * np.abs(error).max():.1f} points",
        "A heatmap of the estimated cost less the true one.",
        panels(cells, colours, " points", 340, words=words),
        lambda: long_table(cells, "error_points"),
    )
