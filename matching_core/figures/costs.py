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

CELLS_A_SIDE = 100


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
    def has_interaction(self) -> bool:
        return bool(np.abs(double_centred(self.truth)).mean() > 1e-9)

    @property
    def finding(self) -> str:
        l1 = self.errors[0]
        if not self.interaction_only:
            return f"The model misjudges a pair's chance by {points(l1, sign=False)} on average"
        if not self.has_interaction:
            return "There is no true interaction: whatever the model sees is noise"
        ratio = l1 / float(np.abs(self.truth).mean())
        size = f"{ratio:,.1f} times" if ratio >= 2 else f"{ratio:.0%} of"
        return f"In the part that moves a plan, the error is {size} the true pattern"


def _centred_colours(scale: object, reach: float) -> Layout:
    reach = max(reach, 0.1)
    return colour_axis(scale, -reach, reach, "Points")


def cost_chart(
    view: CostView, height: int = 340, side: int = CELLS_A_SIDE, words: Words = JOB_WORDS
) -> Chart:
    """Both costs, averaged down to at most `side` cells a side."""
    costs = {"True": 100 * shrink(view.truth, side), "Estimated": 100 * shrink(view.estimate, side)}
    both = np.array([*costs.values()])
    if view.interaction_only:
        what, unit = "interaction part of the cost", " points"
        colours = _centred_colours(style.INTERACTION_SCALE, float(np.percentile(np.abs(both), 98)))
        title = "Teal pairs do better together than their own qualities explain"
        if not view.has_interaction:
            title = "The true map is flat: any colour in the estimate is noise"
    else:
        what, unit = f"cost, the chance of {words.failure}", "%"
        colours = cost_colours(both, words)
        # The scale leaves out the few most extreme pairs, and so must the title.
        low, high = np.percentile(costs["True"], [5, 95])
        title = f"For nine pairs in ten, the true chance of {words.failure} is {low:.0f}% to {high:.0f}%"
    return Chart(
        "costs",
        title,
        f"Two heatmaps on one scale: the true and the estimated {what}.{words.meaning}",
        panels(costs, colours, unit, height, contours=True, words=words),
        lambda: long_table(costs, "cost_points"),
    )


def error_chart(view: CostView, words: Words = JOB_WORDS) -> Chart:
    error = 100 * shrink(view.estimate - view.truth, CELLS_A_SIDE)
    errors, largest = {"Estimated less true": error}, float(np.abs(error).max())
    colours = _centred_colours(style.DIFFERENCE_SCALE, largest)
    return Chart(
        "cost-error",
        f"The largest error on this map is {largest:.1f} points",
        "A heatmap of the estimated cost less the true one.",
        panels(errors, colours, " points", 340, words=words),
        lambda: long_table(errors, "error_points"),
    )
