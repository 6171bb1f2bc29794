"""A study's results, in the shapes of the paper's figures."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from matching_core._utils.words import percent, points, signed
from matching_core.figures import style
from matching_core.figures.chart import Chart, figure
from matching_core.figures.heatmaps import colour_axis, long_table, panels
from matching_core.figures.plans import plan_chart
from matching_core.figures.samples import mean_curve, train_size_axis
from matching_core.figures.welfare import XGBOOST_LABEL
from matching_core.learners import LEARNERS
from matching_core.simulation.results import Results, Source
from matching_core.study.design import PAPER_ETAS
from matching_core.study.table import summary
from matching_core.transport.blocks import shrink

COLOURS = {"auto": style.LEARNED, "xgboost": style.XGBOOST}
OTHER_COLOURS = ("#56B4E9", "#7F7F7F", "#B0578D")
DASHES = ("solid", "dash", "dashdot", "dot", "longdash", "longdashdot")


def _strength(eta: float) -> str:
    return f"1/η = {1 / eta:.3g}" if eta else "η = 0"


def _slug(text: str) -> str:
    return re.sub(r"[^a-z0-9-]+", "_", text.lower()).strip("_")


def _gain_axis(relative: bool, values: Sequence[float]) -> style.Layout:
    span = style.padded_range([*values, 1] if relative else values, 0.06 if relative else 0.12)
    return style.axis(
        "Share of the attainable gain" if relative else "Gain (points)",
        range=span,
        tickformat=".0%" if relative else "",
    )


def learned_gain_chart(label: str, rows: pd.DataFrame, relative: bool, name: str = "study") -> Chart:
    """Figures 3 and 10: one market's mean gain against N. Colour is the learner, and dash is eta."""
    relative = relative and bool(rows["relative_gain"].notna().all())
    value = "relative_gain" if relative else "gain_pp"
    means = summary(rows, value)
    spare = itertools.cycle(OTHER_COLOURS)
    colours = {learner: COLOURS.get(learner) or next(spare) for learner in means["learner"].unique()}
    dashes = dict(zip(sorted(means["eta"].unique(), reverse=True), itertools.cycle(DASHES)))
    names = {learner: XGBOOST_LABEL if learner == "xgboost" else LEARNERS[learner] for learner in colours}
    curves = [
        mean_curve(
            f"{names[learner]}, {_strength(eta)}",
            colours[learner],
            part,
            "train_size",
            value,
            dash=dashes[eta],
            width=2,
        )
        | {"showlegend": False}
        for (learner, eta), part in rows.groupby(["learner", "eta"])
    ]
    legend = [
        *(style.line(names[learner], [None], [None], colour) for learner, colour in colours.items()),
        *(
            style.line(_strength(eta), [None], [None], style.RANDOM, dash=dash, width=2)
            for eta, dash in dashes.items()
        ),
    ]
    return Chart(
        f"{name}-{_slug(label)}",
        label,
        "Lines of mean gain against the number of past matches, by learner and eta, with standard errors.",
        figure(
            curves + legend,
            350,
            xaxis=train_size_axis(sorted(means["train_size"].unique().tolist())),
            yaxis=_gain_axis(relative, means["mean"].tolist()),
            legend=style.base_layout(0)["legend"] | {"itemclick": False, "itemdoubleclick": False},
        ),
        lambda: means.rename(columns={"mean": f"mean_{value}"}),
    )


def oracle_gain_chart(label: str, results: Results, relative: bool) -> Chart:
    """Figures 2 and 7. An oracle plan depends on no sample, so it has no standard error."""
    outcomes = [results.outcome("oracle", eta) for eta in PAPER_ETAS]
    gains, shares = [each.gain_pp for each in outcomes], [each.relative_gain or 0.0 for each in outcomes]
    values, texts = (shares, map(percent, shares)) if relative else (gains, map(signed, gains))
    colours = [style.BEST if eta == math.inf else style.ORACLE for eta in PAPER_ETAS]
    return Chart(
        f"oracle-{_slug(label)}",
        f"{label}: at most {points(results.reference_costs.attainable)}",
        "Bars of the oracle plan's gain at each strength of regularisation.",
        figure(
            [style.bars([f"{1 / eta:g}" for eta in PAPER_ETAS], values, colours, list(texts))],
            260,
            xaxis=style.axis("Regularisation (1/η)", type="category"),
            yaxis=_gain_axis(relative, [1.1 * value for value in values]),
        ),
        lambda: pd.DataFrame({"eta": PAPER_ETAS, "gain_pp": gains, "relative_gain": shares}),
    )


def costs_by_size_chart(by_size: Mapping[int, Results]) -> Chart:
    """Figures 1, 5 and 6: the true cost, and one sample's estimate at each N, on one scale."""
    first, *_, last = by_size.values()
    costs = {"True": 100 * shrink(first.cost, 80)}
    costs |= {f"N = {size:,}": 100 * shrink(results.estimate, 80) for size, results in by_size.items()}
    errors = [100 * np.abs(results.estimate - results.cost).mean() for results in (first, last)]
    colours = colour_axis(style.COST_SCALE, 0, 100, "Chance of no job", ticksuffix="%")
    learner = first.scenario.learner
    return Chart(
        f"costs-by-size-{learner}",
        f"{LEARNERS[learner]}: the mean error goes from {errors[0]:.1f} to {errors[1]:.1f} points",
        "Heatmaps of the true cost and of the estimate from each number of past matches.",
        panels(costs, colours, "%", 520),
        lambda: long_table(costs, "cost_points"),
    )


def plans_by_eta_chart(results: Results, source: Source) -> Chart:
    """Figures 8 and 9: random matching, then the plans from no regularisation to the most."""
    pictures = {_strength(eta): results.outcome(source, eta).picture for eta in reversed(PAPER_ETAS)}
    who = "Oracle" if source == "oracle" else LEARNERS[results.scenario.learner]
    title = f"{who}: the exact plan captures {percent(results.outcome(source, math.inf).relative_gain)}"
    return plan_chart(
        f"plans-{_slug(who)}",
        title,
        {"Random": results.outcome("oracle", 0).picture, **pictures},
        220,
        columns=5,
    )
