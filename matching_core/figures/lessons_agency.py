"""The charts of the lessons on current practice and on arrivals."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from matching_core._utils.words import percent, points
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.lessons import HEIGHT, policy_bars
from matching_core.figures.welfare import gain_title
from matching_core.simulation.lessons import LONG_PERIOD, ArrivalGame, TwoPlans
from matching_core.simulation.scenario import AS_NOW, AT_RANDOM


def hidden_loss_chart(plans: TwoPlans) -> Chart:
    change = plans.near_random - plans.practice
    gains = {
        AS_NOW.label: plans.practice,
        "The offered plan": plans.near_random,
        "A plan from practice": plans.near_practice,
        "Best possible": plans.best,
    }
    title = "The offered plan does as well as current practice"
    if plans.verdict:
        verb = "gains" if plans.verdict > 0 else "loses"
        title = f"Against current practice, the offered plan {verb} {points(abs(change), sign=False)}"
    return policy_bars("two-baselines", title, gain_title(AT_RANDOM), gains)


def stakes_chart(game: ArrivalGame) -> Chart:
    """What the best caseworker adds over the worst: for earlier people, and for the one at the desk."""
    earlier_costs, arrival_costs = game.period.sample, game.period.cost[game.placed.size]
    added, own = (
        100 * (earlier_costs[:, 0] - earlier_costs[:, -1]),
        100 * float(arrival_costs[0] - arrival_costs[-1]),
    )
    counts, edges = np.histogram(added, 14)
    middles, shares = (edges[1:] + edges[:-1]) / 2, 100 * counts / counts.sum()
    bars = style.bars(middles, shares, style.RANDOM, [f"{share:.0f}%" for share in shares])
    return Chart(
        "arrival-stakes",
        f"The best caseworker adds more for this person than for {np.mean(added < own):.0%} of earlier ones",
        "A histogram of what the best caseworker adds for earlier people, and a line for this one.",
        figure(
            [bars | {"textposition": "none"}],
            HEIGHT,
            xaxis=style.axis("Best over worst caseworker (points)", zeroline=False),
            yaxis=style.axis("Earlier job seekers", ticksuffix="%"),
            shapes=[style.rule(x=own, colour=style.LEARNED)],
            annotations=[style.note("This person", own, 1, yref="paper", yanchor="bottom")],
        ),
        lambda: pd.DataFrame({"added_pp": middles, "earlier_pct": shares}),
    )


def score_chart(game: ArrivalGame) -> Chart:
    gains = {"Yours": game.period.gain(game.placed), **game.period.gains()}
    title = f"You kept {percent(gains['Yours'] / gains['Hindsight'])} of hindsight's gain"
    if round(100 * gains["Yours"], 2) < 0:
        title = f"You kept none of hindsight's gain, and lost {points(-gains['Yours'], sign=False)}"
    return policy_bars("arrival-score", title, "Gain (points)", gains)


def long_period_chart(shares: Mapping[str, float]) -> Chart:
    title = f"With {np.prod(LONG_PERIOD)} arrivals, greedy keeps {percent(shares['Greedy'])} on average"
    return policy_bars(
        "long-period", title, "Share of the gain (%)", shares, lambda value: percent(value / 100)
    )
