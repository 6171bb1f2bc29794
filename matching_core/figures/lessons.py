"""The charts that only the lessons use."""

import math
from collections.abc import Callable, Mapping, Sequence
from string import ascii_uppercase

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from matching_core._utils.arrays import Floats
from matching_core._utils.words import eta_text, points, signed
from matching_core.figures import eta_axis, style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.heatmaps import heatmap, long_table, plan_colours, rank_axis, rank_titles
from matching_core.figures.plans import UNIT
from matching_core.figures.style import Layout
from matching_core.figures.welfare import gain_title
from matching_core.simulation.lessons import SETTLED, Lottery, Pairing, SinkhornRun
from matching_core.simulation.results import ScoredPlan

HEIGHT = 300
VIOLETS = [[0, "rgba(122,90,224,0.03)"], [1, "rgba(122,90,224,0.75)"]]

COLOURS = {
    **{"Yours": style.LEARNED, "Greedy": style.XGBOOST, "Prices": style.PLAN, "Hindsight": style.BEST},
    **{"The offered plan": style.XGBOOST, "A plan from practice": style.LEARNED, "Best possible": style.BEST},
    **{"Ranking": style.PLAN, "Rule told of sectors": style.PLAN, "Learned plan": style.LEARNED},
}


def policy_bars(
    name: str, title: str, axis: str, shares: Mapping[str, float], text: Callable[[float], str] = signed
) -> Chart:
    values = [100 * share for share in shares.values()]
    texts, colours = [*map(text, values)], [COLOURS.get(label, style.RANDOM) for label in shares]
    return Chart(
        name,
        title,
        f"Bars. {axis}: " + "; ".join(map(" ".join, zip(shares, texts, strict=True))),
        figure(
            [style.bars(list(shares), values, colours, texts, horizontal=True)],
            HEIGHT,
            xaxis=style.bar_axis(axis, values, 0.4),
            yaxis=style.axis(showgrid=False, autorange="reversed"),
        ),
        lambda: pd.DataFrame({"policy": list(shares), axis: values}),
    )


def _grid_chart(name: str, title: str, what: str, shares: Floats) -> Chart:
    """A small matrix of percentages, each written in its cell. Job seekers have letters."""
    people, providers = list(ascii_uppercase[: len(shares)]), [str(j + 1) for j in range(len(shares))]
    trace = {
        "type": "heatmap",
        **{"x": people, "y": providers, "z": (100 * shares.T).tolist(), "xgap": 3, "ygap": 3},
        **{"colorscale": VIOLETS, "showscale": False, "zmin": 0, "zmax": 100, "hoverinfo": "skip"},
        **{"texttemplate": "%{z:.0f}%", "textfont": {"size": 16}},
    }
    axes = {
        "xaxis": style.axis("Job seeker (more employable →)", type="category", showgrid=False),
        "yaxis": style.axis("Caseworker (better →)", type="category", showgrid=False),
    }
    return Chart(
        name,
        title,
        f"A table of {what}, by job seeker and caseworker.",
        figure([trace], HEIGHT, **axes),
        lambda: (
            pd.DataFrame(100 * shares, people, providers)
            .add_prefix("caseworker_")
            .reset_index(names="job_seeker")
        ),
    )


def pairing_rates_chart(pairing: Pairing, *, with_best: bool = True) -> Chart:
    shown = 3 if with_best else 2
    labels, colours = ["Random", "Yours", "Best"][:shown], [style.RANDOM, style.LEARNED, style.BEST][:shown]
    rates = [100 * rate for rate in (pairing.random_rate, pairing.rate, pairing.best.rate)[:shown]]
    texts = [f"{rate:.1f}%" for rate in rates]
    return Chart(
        "pairing-rates",
        "Yours comes number {} of {}".format(*pairing.place),
        "Bars of the share who find work: " + "; ".join(map(" ".join, zip(labels, texts, strict=True))),
        figure(
            [style.bars(labels, rates, colours, texts)],
            HEIGHT,
            xaxis=style.axis(),
            yaxis=style.bar_axis("Share who find work", rates, ticksuffix="%"),
        ),
        lambda: pd.DataFrame({"pairing": labels, "find_work_pct": rates}),
    )


def difference_chart(pairing: Pairing) -> Chart:
    """What the best caseworker adds over the worst, for each job seeker."""
    added = 100 * (pairing.chances[:, -1] - pairing.chances[:, 0])
    people = list(ascii_uppercase[: len(added)])
    return Chart(
        "pairing-difference",
        f"A caseworker matters most to {people[added.argmax()]}",
        "Bars of what the best caseworker adds over the worst, for each job seeker.",
        figure(
            [style.bars(people, added, style.BEST, [signed(value, 0) for value in added])],
            HEIGHT,
            xaxis=style.axis(),
            yaxis=style.bar_axis("Best over worst (points)", added),
        ),
        lambda: pd.DataFrame({"job_seeker": people, "added_pp": added}),
    )


def _ranks(size: int) -> Floats:
    return (np.arange(size) + 0.5) * 100 / size


def _plan_with_edges(matrix: Floats, what: str, edges: Sequence[tuple[Layout, Layout]]) -> go.Figure:
    """A plan, with bars of `what` along two edges. An edge is bars and their axis, job seekers first."""
    (top, top_axis), (right, right_axis) = edges
    ranks, plan, edge = _ranks(len(matrix)), [0, 0.68], [0.74, 1]
    bars = top | {"x": ranks, "yaxis": "y2"}, right | {"y": ranks, "xaxis": "x2"}
    corner = {"xref": "paper", "yref": "paper", "xanchor": "center", "yanchor": "middle"}
    return figure(
        [
            heatmap(matrix * matrix.size, UNIT),
            *(side | {"textposition": "none", "cliponaxis": True} for side in bars),
        ],
        HEIGHT,
        coloraxis=plan_colours() | {"showscale": False},
        xaxis=rank_axis(rank_titles()[0], domain=plan),
        yaxis=rank_axis(rank_titles()[1], domain=plan),
        xaxis2=right_axis | {"domain": edge},
        yaxis2=top_axis | {"domain": edge},
        annotations=[style.note(what, sum(edge) / 2, sum(edge) / 2, **corner)],
    )


def sinkhorn_chart(run: SinkhornRun, step: int) -> Chart:
    """The matrix after `step`, with each person's total along its edge."""
    matrix = run.matrices[step]

    def edge(axis: int) -> tuple[Layout, Layout]:
        loads = len(matrix) * matrix.sum(axis=axis)
        colours = [style.BEST if abs(load - 1) < SETTLED else style.LOSS for load in loads]
        return (
            style.bars(None, loads, colours, [f"{load:.2f} matches" for load in loads], horizontal=axis == 0),
            style.axis(range=[0, 2], tickvals=[1], gridcolor=style.RANDOM, showgrid=True, zeroline=False),
        )

    done = f"every {'job seeker' if step % 2 else 'caseworker'}'s total is set\xa0to\xa01"
    return Chart(
        "sinkhorn",
        f"Step {step}: {done}" if step else "At the start, a pair with a lower cost has more weight",
        "A heatmap of the plan so far, with bars for each person's total. Green bars are at one match.",
        _plan_with_edges(matrix, "Totals", [edge(axis=1), edge(axis=0)]),
        lambda: long_table({f"step {step}": matrix * matrix.size}, "chance_against_random"),
    )


def prices_chart(run: SinkhornRun, step: int) -> Chart:
    """The same matrix, with each person's price along its edge. The scales hold every step of the run."""
    people, providers = (100 * side for side in run.prices)

    def edge(prices: Floats, tick: int, *, horizontal: bool) -> tuple[Layout, Layout]:
        texts = [f"Price: {signed(price, 1)} points" for price in prices[step]]
        ends = [min(prices.min(), -tick) - 1, prices.max() + 1]
        return (
            style.bars(None, prices[step], style.PLAN, texts, horizontal=horizontal),
            style.axis(range=ends, tickvals=[0, tick], showgrid=True, tickangle=0),
        )

    best = f"{signed(providers[step, -1], 1)} points"
    if step >= run.steps_to_settle:
        title = f"A place with the best caseworker is worth {best}"
    elif step >= 2:
        title = f"So far, the best caseworker's price is {best}"
    else:
        title = "So far, only job seekers' prices have moved" if step else "At the start, every price is 0"
    edges = [edge(people, 20, horizontal=False), edge(providers, 10, horizontal=True)]
    return Chart(
        "sinkhorn-prices",
        title,
        "A heatmap of the plan so far, with bars for each person's price, against the mean of their side.",
        _plan_with_edges(run.matrices[step], "Prices<br>(points)", edges),
        lambda: pd.DataFrame(
            {
                "rank": _ranks(len(run.cost)),
                "job_seeker_price_pp": people[step],
                "caseworker_price_pp": providers[step],
                **{name: potential[step] for name, potential in zip("fg", run.potentials, strict=True)},
            }
        ),
    )


def settling_chart(run: SinkhornRun, others: Sequence[SinkhornRun], step: int, last_step: int) -> Chart:
    steps = np.arange(last_step + 1)
    errors = {f"η = {eta_text(each.eta)}": each.errors[: last_step + 1] for each in (*others, run)}
    own = f"η = {eta_text(run.eta)}"
    traces = [
        style.line(
            name,
            steps,
            row,
            style.PLAN if name == own else style.RANDOM,
            width=3 if name == own else 1.5,
            dash=dash,
        )
        for (name, row), dash in zip(errors.items(), ("dash", "dot", "solid"), strict=False)
    ]
    return Chart(
        "sinkhorn-errors",
        f"At {own} the totals settle in {run.steps_to_settle:.0f} steps",
        "Lines of the error in the totals against the step, for several values of eta.",
        figure(
            [*traces, style.dots([step], [run.errors[step]], style.PLAN)],
            HEIGHT,
            xaxis=style.axis("Step", range=[-1, last_step + 1]),
            yaxis=style.axis("Error in the totals (L1)", type="log", range=[-3, 0.7], dtick=1),
            shapes=[style.rule(y=SETTLED)],
        ),
        lambda: pd.DataFrame({"step": steps, **errors}),
    )


def noisy_gain_chart(paths: Sequence[Sequence[ScoredPlan]]) -> Chart:
    """Gain against eta: a thin line for each sample, and their mean."""
    etas = [outcome.eta for outcome in paths[0]]
    gains = np.array([[outcome.gain_pp for outcome in path] for path in paths])
    mean = gains.mean(axis=0)
    samples = [
        eta_axis.curve("One history", etas, row.tolist(), style.RANDOM, width=1) | {"showlegend": index == 0}
        for index, row in enumerate(gains)
    ]
    return Chart(
        "noisy-gain",
        f"Following the estimate exactly: {points(mean[-1] / 100)} on average",
        f"Lines of true gain against eta for {len(paths)} histories, and their mean.",
        figure(
            [*samples, eta_axis.curve("Mean", etas, mean.tolist(), style.LEARNED, width=4)],
            HEIGHT,
            xaxis=eta_axis.eta_axis(),
            yaxis=style.axis(gain_title(paths[0][0].against), range=style.padded_range(gains.ravel(), 0.06)),
        ),
        lambda: pd.DataFrame(
            {"eta": etas, "mean_gain_pp": mean, **{f"sample_{k}": row for k, row in enumerate(gains)}}
        ),
    )


def chances_chart(lottery: Lottery) -> Chart:
    return _grid_chart("plan", "The plan: each pair's chance", "each pair's chance", lottery.chances)


def frequencies_chart(lottery: Lottery, draws: int, seed: int) -> Chart:
    seen = lottery.frequencies(draws, seed)
    gap = f"at most {math.ceil(1000 * np.abs(seen - lottery.chances).max()) / 10} points off"
    title = f"After {draws:,} draws: {gap}" if draws > 1 else "One draw: a whole assignment"
    return _grid_chart("frequencies", title, "how often each pair was drawn", seen)


def tickets_chart(lottery: Lottery) -> Chart:
    labels = [
        " ".join(f"{ascii_uppercase[i]}{j + 1}" for i, j in enumerate(ticket)) for ticket in lottery.tickets
    ]
    weights = 100 * lottery.weights
    return Chart(
        "tickets",
        f"The lottery: {len(labels)} tickets",
        "Bars of the chance of each whole assignment in the lottery.",
        figure(
            [
                style.bars(
                    labels, weights, style.PLAN, [f"{weight:.1f}%" for weight in weights], horizontal=True
                )
            ],
            HEIGHT,
            xaxis=style.bar_axis("Chance of the ticket", weights, 0.4, ticksuffix="%"),
            yaxis=style.axis(showgrid=False, autorange="reversed", dtick=1),
        ),
        lambda: pd.DataFrame({"pairs": labels, "chance_pct": weights}),
    )
