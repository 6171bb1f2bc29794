"""No setting within the controls' ranges gives an invalid, empty or NaN chart."""

import json
import math

import numpy as np
import plotly.graph_objects as go
import pytest

from matching_core.figures import (
    costs,
    equity,
    market,
    overview,
    pairs,
    plans,
    regret,
    samples,
    staff,
    welfare,
)
from matching_core.figures.outline import with_outline
from matching_core.figures.packing import Pack
from matching_core.simulation import wording
from matching_core.simulation.evidence import held_out_gain
from matching_core.simulation.market_kinds import MARKETS
from matching_core.simulation.repeats import fresh_samples
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.welfare.gains import baseline_costs

CORNERS = [
    {},
    {"gamma": -0.1, "alpha": 0.5, "beta": 20, "mean": -2, "sd": 0.1, "eta": 0.1},
    {"gamma": 0.2, "alpha": 20, "beta": 0.5, "mean": 2, "sd": 3, "eta": math.inf, "learner": "xgboost"},
    {"gamma": 0.2, "alpha": 20, "beta": 0.5, "mean": 2, "sd": 0.1, "train_size": 100, "eta": "auto"},
    {"alpha": 0.5, "beta": 0.5, "market_size": 10, "train_size": 100, "eta": 1e6, "learner": "xgboost_tuned"},
    {"sorting": 0.9, "eta": math.inf},
    {"sorting": -0.9, "market_size": 10, "train_size": 100, "eta": "auto"},
    {"sorting": 0.3, "market": "no_complementarity", "eta": 1e6},
    {"market_size": 77, "eta": 0, "learner": "linear"},
    *({"market": name, "learner": "smooth"} for name in MARKETS if name != "french"),
]


def all_charts(results):
    views = [costs.CostView.of(results.cost, results.estimate, only) for only in (False, True)]
    return [
        *(
            card(results)
            for card in (overview.cost_view, overview.plan_view, overview.gain_view, overview.regret_view)
        ),
        *(market.marginal_chart(results.market, side) for side in (0, 1)),
        *(build(results.market) for build in (market.surface_chart, market.effect_chart)),
        *(build(view) for view in views for build in (costs.cost_chart, costs.error_chart)),
        plans.four_plans_chart(results),
        pairs.pairs_chart(results),
        *(build(results, 2, 0.003) for build in (staff.clients_chart, staff.success_chart)),
        *(
            build(results)
            for build in (
                welfare.policy_chart,
                welfare.gain_by_eta_chart,
                welfare.evidence_chart,
            )
        ),
        *(build(results) for build in (regret.bound_chart, regret.regret_chart, regret.floor_chart)),
        *(
            build(fresh_samples(results, 2), results.reference_costs.attainable)
            for build in (samples.spread_chart, samples.learning_chart)
        ),
        equity.tenths_chart(results.winners()),
        equity.priority_chart(results.winners_by_priority(), 2),
        *(
            build(results, 2, cap)
            for build in (equity.losses_chart, equity.cap_chart)
            for cap in (0, math.inf)
        ),
        plans.practice_chart(results),
        equity.person_chart(results, 2, 100, 0.003),
    ]


def numbers_in(value):
    if isinstance(value, dict):
        return [number for item in value.values() for number in numbers_in(item)]
    if isinstance(value, list | tuple):
        return [number for item in value for number in numbers_in(item)]
    return np.ravel(value).tolist() if np.asarray(value).dtype.kind in "fi" else []


@pytest.mark.filterwarnings("ignore::matching_core.DataWarning")
@pytest.mark.parametrize("settings", CORNERS, ids=json.dumps)
@pytest.mark.slow
def test_every_chart_is_valid_and_finite(settings):
    charts = all_charts(Results(Scenario(**{"market_size": 40, "train_size": 600, **settings})))
    for chart in map(with_outline, charts, charts):
        Pack().chart(chart)
        drawn = [trace.to_plotly_json() for trace in chart.figure.data]
        layout = chart.figure.layout.to_plotly_json()
        go.Figure(drawn, layout)
        assert numbers_in([[trace.get(axis, []) for axis in "xyz"] for trace in drawn]), chart.name
        assert np.isfinite(numbers_in([drawn, layout])).all(), chart.name
        assert not {"nan", "inf"} & set(f"{chart.title} {chart.alt}".lower().replace("%", " ").split())
        assert len(chart.table())
        # Plotly drops a colour scale that traces of two kinds share.
        assert len({trace["type"] for trace in drawn if "coloraxis" in trace}) <= 1, chart.name


def test_bars_hold_the_reference_gains():
    table = welfare.policy_chart(Results(Scenario())).table().set_index("policy")
    assert table["gain_pp"][["Oracle, exact", "Oracle, regularised", "Random"]].tolist() == pytest.approx(
        [2.93626, 2.51343, 0], abs=1e-5
    )
    assert "Default XGBoost" in table.index


def test_findings_have_words_for_a_gain_no_gain_and_a_loss():
    results = Results(Scenario(market_size=100))
    assert "more of every 1,000" in wording.finding(results)
    assert "no better" in wording.finding(results.changed(eta=0.1))
    assert "fewer of every 1,000" in wording.finding(results.changed(market="assortative", learner="xgboost"))
    assert "nothing is gained" in wording.finding(results.changed(market="no_complementarity"))
    assert "exceeds any possible regret" in wording.theorem_verdict(results)


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"sorting": -0.6}, {"learner": "xgboost"}])
def test_the_test_and_the_forecast_stand_beside_the_truth(settings):
    results = Results(Scenario(gamma=0.1, market_size=50, **settings))
    rows = welfare.evidence_chart(results).table().set_index("figure")
    assert (
        rows["gain_pp"]["Test of a gentle plan"] == 100 * held_out_gain(results.changed(eta="auto")).estimate
    )
    assert rows["gain_pp"]["The truth"] == results.outcome().gain_pp
    # The forecast is a share of what the automatic learner expects of the plan, whoever made the plan.
    judged = results.changed(learner="auto").estimate
    promise = 100 * (baseline_costs(judged, results.practice).mean() - results.plan().expected(judged))
    assert 0.5 * promise < rows["gain_pp"]["Forecast"] < 1.201 * promise
    assert rows["low_pp"]["Forecast"] < promise < rows["high_pp"]["Forecast"]
