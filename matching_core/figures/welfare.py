"""Gains: by policy, against eta, and as promised, tested and true."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from matching_core._utils.words import eta_text, percent, points, signed
from matching_core.figures import eta_axis, style
from matching_core.figures.chart import Chart, figure
from matching_core.simulation import wording
from matching_core.simulation.results import Results, ScoredPlan
from matching_core.simulation.scenario import AT_RANDOM, BaselineWords

XGBOOST_LABEL = "Default XGBoost"


class Contender(NamedTuple):
    label: str
    colour: str
    results: Results


def gain_title(against: BaselineWords) -> str:
    return f"Gain over {against.name} (points)"


def contenders(results: Results, with_rival: bool = True) -> list[Contender]:
    """The chosen learner, and beside it the paper's, on the same history and at the same eta."""
    chosen = Contender("Learned", style.LEARNED, results)
    if results.scenario.learner == "xgboost" or not with_rival:
        return [chosen]
    return [
        chosen,
        Contender(XGBOOST_LABEL, style.XGBOOST, results.changed(learner="xgboost", eta=results.eta)),
    ]


def policy_chart(
    results: Results, height: int = 340, *, with_rival: bool = True, rival_waits: bool = False
) -> Chart:
    """A rival that waits keeps its row, so that nothing shifts when it comes."""
    policies = [
        ("Oracle, exact", style.BEST, results.outcome("oracle", math.inf)),
        ("Oracle, regularised", style.ORACLE, results.outcome("oracle")),
        *(
            (label, colour, None if rival_waits and of is not results else of.outcome())
            for label, colour, of in contenders(results, with_rival)
        ),
        (results.scenario.baseline.label, style.RANDOM, results.outcome("oracle", 0)),
    ]
    if results.scenario.sorting:
        policies.append((AT_RANDOM.label, style.RANDOM, results.at_random))
    return _gain_bars("gain-by-policy", results, policies, height)


def plain_gain_chart(results: Results, height: int = 340) -> Chart:
    """The learned plan between the baseline and the best plan, for a reader who needs no more."""
    policies = [
        ("Best possible", style.BEST, results.outcome("oracle", math.inf)),
        ("Learned plan", style.LEARNED, results.outcome()),
        (results.scenario.baseline.manner.capitalize(), style.RANDOM, results.outcome("oracle", 0)),
    ]
    return _gain_bars("gain-of-plan", results, policies, height)


def _gain_bars(
    name: str, results: Results, policies: Sequence[tuple[str, str, ScoredPlan | None]], height: int
) -> Chart:
    labels, colours, outcomes = zip(*policies, strict=True)
    gains = [None if outcome is None else outcome.gain_pp for outcome in outcomes]
    shares = [None if outcome is None else outcome.relative_gain for outcome in outcomes]
    figures = ["to follow" if gain is None else signed(gain) for gain in gains]
    texts = [
        text + ("" if share is None else f" ({percent(share)})")
        for text, share in zip(figures, shares, strict=True)
    ]
    lengths = [gain or 0.0 for gain in gains]
    best = results.baseline.attainable
    return Chart(
        name,
        f"The best possible plan gains {points(best)}" if best else "No plan gains anything",
        "Bars of each policy's gain, in points and as a share of the attainable gain: "
        + "; ".join(map(" ".join, zip(labels, figures, strict=True))),
        figure(
            [style.bars(labels, lengths, colours, texts, horizontal=True)],
            height,
            xaxis=style.bar_axis(
                "Gain (points, and % of the attainable)", lengths, 0.8 if min(lengths) < -0.005 else 0.5
            ),
            yaxis=style.axis(showgrid=False, autorange="reversed"),
        ),
        lambda: pd.DataFrame({"policy": labels, "gain_pp": gains, "relative_gain": shares}),
    )


def gain_by_eta_chart(results: Results, *, rival_waits: bool = False) -> Chart:
    paths = {("Oracle", style.ORACLE): results.path("oracle")}
    paths |= {(label, colour): of.path() for label, colour, of in contenders(results, not rival_waits)}
    waiting = contenders(results)[1:] if rival_waits else []
    etas = [outcome.eta for outcome in results.path()]
    gains = {label: [outcome.gain_pp for outcome in path] for (label, _), path in paths.items()}
    here, peak = (
        eta_axis.position(results.eta),
        max(results.path(), key=lambda outcome: round(outcome.gain_pp, 2)),
    )
    if round(peak.gain_pp, 2) > 0:
        title = f"On this sample the gain peaks at η = {eta_text(peak.eta)}: {points(peak.gain)}"
    else:
        title = f"On this sample no η beats {results.scenario.baseline.name}"
    return Chart(
        "gain-by-eta",
        title,
        "Lines of true gain against eta, for the oracle and for the learned plans.",
        figure(
            [
                *(eta_axis.curve(label, etas, gains[label], colour) for label, colour in paths),
                *(eta_axis.curve(label, etas[:1], [None], colour) for label, colour, _ in waiting),
                style.dots([here], [results.outcome().gain_pp], style.LEARNED, hoverinfo="skip"),
            ],
            xaxis=eta_axis.eta_axis(),
            yaxis=style.axis(
                gain_title(results.scenario.baseline),
                range=style.padded_range([g for row in gains.values() for g in row], 0.06),
            ),
            shapes=[style.rule(x=here)],
        ),
        lambda: pd.DataFrame({"eta": etas, **gains}),
    )


def evidence_chart(results: Results, height: int = 240) -> Chart:
    """What the model promises, what held-out matches support, and the truth."""
    tested = results.held_out
    labels = ["The model promises", "Held-out estimate", "The truth"]
    values = [100 * results.promised_gain, 100 * tested.estimate, results.outcome().gain_pp]
    colours = [style.RANDOM, style.LEARNED, style.BEST]
    interval = [100 * tested.low, 100 * tested.high] if tested.enough_data else []
    if results.scenario.sorting and tested.truth is not None and interval:
        # The tested plans stay nearer to practice, so the interval need not hold the final plan's gain.
        labels[2:] = "Truth, plans tested", "Truth, final plan"
        values.insert(2, 100 * tested.truth)
        colours.insert(2, style.ORACLE)
    shown = [row for row in range(len(labels)) if interval or row != 1]
    traces = [
        style.line(
            "95% interval", interval, [labels[1]] * len(interval), style.LEARNED, width=5, hoverinfo="x"
        ),
        *(
            style.dots([values[row]], [labels[row]], colours[row], size=16, hoverinfo="x")
            | {"mode": "markers+text", "text": [signed(values[row])], "textposition": "top center"}
            for row in shown
        ),
    ]
    return Chart(
        "promise-evidence-truth",
        wording.evidence(tested),
        "Figures for the gain, in points: "
        + "; ".join(f"{labels[row]} {signed(values[row])}" for row in shown),
        figure(
            traces,
            height + 40 * (len(labels) - 3),
            xaxis=style.axis(
                gain_title(results.scenario.baseline),
                range=style.padded_range([*(values[row] for row in shown), *interval], 0.1, 1),
                showgrid=False,
            ),
            yaxis=style.axis(
                type="category", categoryorder="array", categoryarray=labels, range=[len(labels) - 0.6, -0.7]
            ),
            showlegend=False,
        ),
        lambda: pd.DataFrame(
            [(labels[row], values[row], *(interval if row == 1 else (None, None))) for row in shown],
            columns=["figure", "gain_pp", "low_pp", "high_pp"],
        ),
    )
