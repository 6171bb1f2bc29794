"""Who gains and who loses, and what a cap or priority costs."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from matching_core._utils.vocabulary import JOB_WORDS, Words
from matching_core._utils.words import points, signed
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.labels import for_plot
from matching_core.simulation.results import USUAL_CAP, Results
from matching_core.simulation.wording import cap_label, cap_price
from matching_core.transport.blocks import block_means
from matching_core.welfare.equity import Winners


def tenths_chart(winners: Winners, height: int = 320, words: Words = JOB_WORDS) -> Chart:
    changes, tenths = 100 * winners.by_tenth, list(range(1, 11))
    colours = [style.LOSS if change < 0 else style.LEARNED for change in changes]
    least, most = signed(changes.min(), 1), signed(changes.max(), 1)
    title = (
        f"Each tenth's chance changes by {least} to {most} points"
        if np.ptp(changes) >= 0.1
        else f"Every tenth sees about the same change: {signed(changes.mean(), 1)} points"
    )
    return Chart(
        "gain-by-tenth",
        title,
        words.fill(
            "Bars of the change in the share who {succeed}, by tenth of {people}, worst prospects first."
        ),
        figure(
            [style.bars(tenths, changes, colours, [signed(change, 1) for change in changes])],
            height,
            xaxis=style.axis(
                f"Tenth of {for_plot(words).people} (1 = worst prospects)", dtick=1, showgrid=False
            ),
            yaxis=style.bar_axis("Change (points)", changes),
        ),
        lambda: pd.DataFrame({"tenth": tenths, "change_pp": changes}),
    )


def losses_chart(results: Results, priority: float, max_loss: float, height: int = 320) -> Chart:
    """Each person's change in their chance, true and as predicted, with the cap that binds the latter."""
    true, predicted = (results.winners(priority, max_loss, predicted=which) for which in (False, True))
    order = np.argsort(true.prospects, kind="stable")
    ranks = (np.arange(order.size) + 0.5) * 100 / order.size
    curves = {"Predicted": 100 * predicted.changes[order], "True": 100 * true.changes[order]}
    deepest = 100 * max(true.worst_loss, predicted.worst_loss, 0.002)
    looks = {"Predicted": (style.ESTIMATION, "dash"), "True": (style.LEARNED, "solid")}
    hover = "Rank %{x:.0f}: %{y:+.2f} points"
    cap = [-100 * max_loss] if 100 * max_loss <= 1.2 * deepest else []
    return Chart(
        "losses",
        f"The worst loss is predicted at {points(predicted.worst_loss, sign=False)}, "
        f"and is truly {100 * true.worst_loss:.2f}",
        results.words.fill(
            "Lines of the predicted and true change in each {person}'s chance of {success}, worst prospects "
            "first."
        ),
        figure(
            [
                *(
                    style.line(name, ranks, curves[name], colour, dash=dash, width=2.5, hovertemplate=hover)
                    for name, (colour, dash) in looks.items()
                ),
                *(style.line("Cap", [0, 100], [y, y], style.LOSS, dash="dot", width=1.5) for y in cap),
            ],
            height,
            xaxis=style.axis(
                for_plot(results.words).fill("{Person}'s prospects (0 = worst, 100 = best)"),
                range=[0, 100],
                zeroline=False,
            ),
            yaxis=style.axis(
                "Change (points)",
                range=style.padded_range([-1.2 * deepest, *np.ravel([*curves.values()])], 0.04),
            ),
        ),
        lambda: pd.DataFrame({"rank": ranks, "predicted_pp": curves["Predicted"], "true_pp": curves["True"]}),
    )


def cap_chart(results: Results, priority: float, max_loss: float, height: int = 320) -> Chart:
    """The true total gain and the true worst loss, against the cap. Without one, it prices `USUAL_CAP`."""
    by_cap = results.winners_by_cap(max_loss, priority)
    steps, chosen_step = list(range(len(by_cap))), list(by_cap).index(max_loss)
    curves = {
        ("Total gain", style.LEARNED): [100 * winners.gain for winners in by_cap.values()],
        ("Worst true loss", style.LOSS): [100 * winners.worst_loss for winners in by_cap.values()],
    }
    hover = {"text": [*map(cap_label, by_cap)], "hovertemplate": "With %{text}: %{y:.2f} points"}
    ticks = ["none" if cap == math.inf else f"{100 * cap:.3g}" for cap in by_cap]
    return Chart(
        "price-of-cap",
        cap_price(results, max_loss if max_loss < math.inf else USUAL_CAP, priority),
        "Lines of the total gain and of the worst true loss, against the cap on anyone's predicted loss.",
        figure(
            [
                *(style.line(name, steps, row, colour) | hover for (name, colour), row in curves.items()),
                *(
                    style.dots([chosen_step], [row[chosen_step]], colour, hoverinfo="skip")
                    for (_, colour), row in curves.items()
                ),
            ],
            height,
            xaxis=style.axis(
                "Cap on anyone's loss (points, in uneven steps)",
                tickvals=steps,
                ticktext=ticks,
                range=[-0.3, len(steps) - 0.5],
                zeroline=False,
            ),
            yaxis=style.axis("Points", range=style.padded_range(np.ravel([*curves.values()]), 0.1)),
            shapes=[style.rule(x=chosen_step)],
        ),
        lambda: pd.DataFrame(
            {"max_loss_pp": 100 * np.array([*by_cap]), **{name: row for (name, _), row in curves.items()}}
        ).assign(unit="points"),
    )


def priority_chart(by_priority: Mapping[float, Winners], priority: float) -> Chart:
    levels, chosen = list(by_priority), by_priority[priority]
    curves = {
        ("Everyone", style.LEARNED): [100 * winners.gain for winners in by_priority.values()],
        ("Worst-off three tenths", style.BOUND): [100 * each.worst_off_gain for each in by_priority.values()],
    }
    shown = priority if priority > 1 else 2.0
    without, with_priority = by_priority[1], by_priority[shown]
    hover = "Priority %{x}×: %{y:+.2f} points"
    return Chart(
        "price-of-priority",
        f"A priority of {shown:g}× takes the gain of the worst off from "
        f"{signed(100 * without.worst_off_gain)} to {points(with_priority.worst_off_gain)}, and everyone's "
        f"from {signed(100 * without.gain)} to {signed(100 * with_priority.gain)}",
        "Lines of the gain for everyone and for the worst-off three tenths, against the degree of priority.",
        figure(
            [
                *(
                    style.line(name, levels, row, colour, hovertemplate=hover)
                    for (name, colour), row in curves.items()
                ),
                style.dots([priority], [100 * chosen.gain], style.LEARNED, hoverinfo="skip"),
                style.dots([priority], [100 * chosen.worst_off_gain], style.BOUND, hoverinfo="skip"),
            ],
            320,
            xaxis=style.axis(
                "Priority to the worse off", ticksuffix="×", range=[levels[0] - 0.1, levels[-1] + 0.1]
            ),
            yaxis=style.axis("Gain (points)", range=style.padded_range(np.ravel([*curves.values()]), 0.1)),
            shapes=[style.rule(x=priority)],
        ),
        lambda: pd.DataFrame({"priority": levels, **{name: row for (name, _), row in curves.items()}}).assign(
            unit="points"
        ),
    )


def person_chart(results: Results, priority: float, rank: int, max_loss: float = math.inf) -> Chart:
    """The chances, over tenths of providers, of the person whose prospects have this percentile."""
    winners, tenths = results.winners(priority, max_loss), list(range(1, 11))
    person = np.argsort(winners.prospects, kind="stable")[round(rank / 100 * (len(winners.prospects) - 1))]
    chances = block_means(results.fair_plan(priority, max_loss).matrix[person], 10)
    chances *= 100 / chances.sum()
    before, columns = winners.prospects[person], {"caseworker_tenth": tenths, "chance_pct": chances}
    traces, notes, shown = (
        [style.bars(tenths, chances, style.PLAN, [f"{chance:.0f}%" for chance in chances])],
        [],
        chances,
    )
    if results.practice is None:
        notes = [style.note("At random: 10% each", 1, 1, xanchor="right", **style.ABOVE_PLOT)]
    else:
        today = block_means(results.practice[person], 10)
        columns["practice_pct"] = today = today * (100 / today.sum())
        traces.append(
            style.line(
                results.scenario.baseline_words.label,
                tenths,
                today,
                style.RANDOM,
                dash="dot",
                width=2,
                showlegend=True,
            )
        )
        shown = np.maximum(chances, today)
    words = results.words
    return Chart(
        "one-job-seeker",
        f"Their chance of {words.success} goes from {before:.1%} to {before + winners.changes[person]:.1%}",
        f"Bars of the chance that one {words.person} is matched within each tenth of {words.providers}.",
        figure(
            traces,
            280,
            xaxis=style.axis(f"Tenth of {for_plot(words).providers} (10 = highest w)", dtick=1),
            yaxis=style.bar_axis("Chance of getting one", shown, ticksuffix="%"),
            annotations=notes,
        ),
        lambda: pd.DataFrame(columns),
    )
