"""Gains: by policy, against eta, and as promised, tested and true."""

import math
from typing import NamedTuple

import pandas as pd

from matching_core._utils.words import eta_text, points, signed
from matching_core.figures import eta_axis, style
from matching_core.figures.chart import Chart, figure
from matching_core.simulation import wording
from matching_core.simulation.evidence import forecast_of, held_out_gain
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import AT_RANDOM, BaselineWords
from matching_core.welfare.held_out import Forecast, Gain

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
    """The rival is default XGBoost. If it waits, it is not fitted yet, and an empty row is kept for it."""
    policies = [
        ("Oracle, exact", style.BEST, results.outcome("oracle", math.inf)),
        ("Oracle, regularised", style.ORACLE, results.outcome("oracle")),
        *(
            (label, colour, None if rival_waits and contender is not results else contender.outcome())
            for label, colour, contender in contenders(results, with_rival)
        ),
        (results.scenario.baseline_words.label, style.RANDOM, results.outcome("oracle", 0)),
    ]
    if results.scenario.sorting:
        policies.append((AT_RANDOM.label, style.RANDOM, results.at_random))
    labels, colours, outcomes = zip(*policies, strict=True)
    gains = [None if outcome is None else outcome.gain_pp for outcome in outcomes]
    shares = [None if outcome is None else outcome.relative_gain for outcome in outcomes]
    texts = ["to follow" if gain is None else signed(gain) for gain in gains]
    # A loss too slight to print would put its label on the left, where the axis has no room for it.
    lengths = [gain if gain and round(gain, 2) else 0.0 for gain in gains]
    best = results.reference_costs.attainable
    return Chart(
        "gain-by-policy",
        f"The best possible plan gains {points(best)}" if best else "No plan gains anything",
        "Bars of each policy's gain, in points: " + "; ".join(map(" ".join, zip(labels, texts, strict=True))),
        figure(
            [style.bars(labels, lengths, colours, texts, horizontal=True)],
            height,
            xaxis=style.bar_axis("Gain (points)", lengths, 0.6 if min(lengths) < 0 else 0.35),
            yaxis=style.axis(showgrid=False, autorange="reversed"),
        ),
        lambda: pd.DataFrame({"policy": labels, "gain_pp": gains, "relative_gain": shares}),
    )


def gain_by_eta_chart(results: Results, *, rival_waits: bool = False) -> Chart:
    paths = {("Oracle", style.ORACLE): results.path("oracle")}
    paths |= {
        (label, colour): contender.path() for label, colour, contender in contenders(results, not rival_waits)
    }
    waiting = contenders(results)[1:] if rival_waits else []
    etas = [outcome.eta for outcome in results.path()]
    gains = {label: [outcome.gain_pp for outcome in path] for (label, _), path in paths.items()}
    eta_position, peak = (
        eta_axis.position(results.eta),
        max(results.path(), key=lambda outcome: round(outcome.gain_pp, 2)),
    )
    if round(peak.gain_pp, 2) > 0:
        title = f"This history's plan peaks at η = {eta_text(peak.eta)}: {points(peak.gain)}"
    else:
        title = "This history's plan has no gain to show, at any η"
    return Chart(
        "gain-by-eta",
        title,
        "Lines of true gain against eta, for the oracle and for the learned plans.",
        figure(
            [
                *(eta_axis.curve(label, etas, gains[label], colour) for label, colour in paths),
                *(eta_axis.curve(label, etas[:1], [None], colour) for label, colour, _ in waiting),
                style.dots([eta_position], [results.outcome().gain_pp], style.LEARNED, hoverinfo="skip"),
            ],
            xaxis=eta_axis.eta_axis(),
            yaxis=style.axis(
                gain_title(results.scenario.baseline_words),
                range=style.padded_range([g for row in gains.values() for g in row], 0.06),
            ),
            shapes=[style.rule(x=eta_position)],
        ),
        lambda: pd.DataFrame({"eta": etas, **gains}).assign(unit="points"),
    )


def evidence_chart(results: Results, height: int = 280) -> Chart:
    """What the model promises, the test and the forecast that an agency would see, and the truth."""
    tested, forecast = held_out_gain(results), forecast_of(results)
    # A row without a figure stays in place, so that the chart holds still under a drag.
    all_rows = [
        _Evidence("The model promises", style.RANDOM, 100 * results.promised_gain),
        _Evidence.of("Test of a gentle plan", style.RANDOM, tested if tested.enough_data else None),
        _Evidence.of("Forecast", style.LEARNED, forecast),
        _Evidence("The truth", style.BEST, results.outcome().gain_pp),
    ]
    labels, traces = [row.label for row in all_rows], [trace for row in all_rows for trace in row.traces]
    rows = [row for row in all_rows if not math.isnan(row.gain)]
    values = [0.0, *(value for row in rows for value in (row.gain, *row.ends))]
    room = 0.15 * max(max(values) - min(values), 1)  # A label is centred on its dot, even on one at 0.
    return Chart(
        "promise-evidence-truth",
        wording.evidence(tested, forecast),
        "Figures for the gain, in points: " + "; ".join(f"{row.label} {signed(row.gain)}" for row in rows),
        figure(
            traces,
            height,
            xaxis=style.axis(
                "Gain (points)",
                range=[min(values) - room, max(values) + room],
                showgrid=False,
            ),
            yaxis=style.axis(
                type="category", categoryorder="array", categoryarray=labels, range=[len(labels) - 0.6, -0.7]
            ),
            showlegend=False,
        ),
        lambda: pd.DataFrame(
            [(row.label, row.gain, *(row.ends or (None, None))) for row in rows],
            columns=["figure", "gain_pp", "low_pp", "high_pp"],
        ),
    )


class _Evidence(NamedTuple):
    """A row of `evidence_chart`, in points. `ends` are those of its range, if it has one."""

    label: str
    colour: str
    gain: float = math.nan
    ends: tuple[float, ...] = ()

    @property
    def traces(self) -> list[style.Layout]:
        gains = [] if math.isnan(self.gain) else [self.gain]
        dot = style.dots(
            gains, [self.label for _ in gains], self.colour, size=14, hoverinfo="x", cliponaxis=False
        )
        dot |= {"mode": "markers+text", "text": list(map(signed, gains)), "textposition": "top center"}
        along = [self.label for _ in self.ends]
        return [style.line("Range", list(self.ends), along, self.colour, width=5, hoverinfo="x"), dot]

    @classmethod
    def of(cls, label: str, colour: str, gain: Gain | Forecast | None) -> "_Evidence":
        if gain is None:
            return cls(label, colour)
        return cls(label, colour, 100 * gain.estimate, (100 * gain.low, 100 * gain.high))
