"""The rate against single scenarios and known slopes, and its sentences against its numbers."""

import math

import numpy as np
import plotly.graph_objects as go
import pytest
from scipy import stats

from matching_core.figures.regret import rate_chart
from matching_core.simulation import rate as rates
from matching_core.simulation.rate import SIZES, Curve, Rate, RateRuns, rate_finding, slope_text
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from tests.report.test_slides import shape_for
from tests.simulation.test_gain_map import finished

SMALL = Results(Scenario(market_size=10, train_size=300, learner="linear", seed=2))


def curve_of(means, eta=100.0):
    return Curve(eta, SIZES, np.outer([0.9, 1, 1.1], means))


@pytest.mark.parametrize("settings", [{}, {"eta": math.inf, "market": "assortative", "sorting": -0.5}])
def test_the_means_are_those_of_single_scenarios(monkeypatch, settings):
    monkeypatch.setattr(rates, "HISTORIES", 3)
    results, sizes = SMALL.changed(**settings), (300, 500, 2_000)
    rate = finished(RateRuns(results, sizes)).rate()
    assert [curve.eta for curve in rate.curves] == sorted({results.eta, math.inf})
    for curve in rate.curves:
        singles = [
            [results.changed(train_size=size, seed=seed, eta=curve.eta).regret.realised for size in sizes]
            for seed in (2, 3, 4)
        ]
        assert curve.means == pytest.approx(np.mean(singles, axis=0), abs=1e-12)
    assert rate.bias == pytest.approx(results.reference_costs.attainable - results.outcome("oracle").gain)
    chart = rate_chart(results, rate)
    go.Figure(chart.figure.to_dict())
    assert shape_for(chart).has_chart
    assert {"floor_pp", "exact_regret_pp"} <= set(chart.table())


def test_the_slope_and_its_margin_are_those_of_a_plain_jackknife():
    regrets = np.random.default_rng(0).exponential(size=(5, len(SIZES)))

    def fitted(rows):
        return stats.linregress(np.log(SIZES), np.log(rows.mean(axis=0))).slope

    pseudovalues = [5 * fitted(regrets) - 4 * fitted(np.delete(regrets, row, axis=0)) for row in range(5)]
    slope = Curve(100.0, SIZES, regrets).slope()
    assert slope[:2] == pytest.approx((fitted(regrets), stats.t.ppf(0.975, 4) * stats.sem(pseudovalues)))


def test_the_interval_holds_the_true_slope_nine_times_in_ten_even_if_regret_is_skewed():
    rng, covered = np.random.default_rng(0), 0
    for _ in range(2_000):
        # Each history's luck carries over from one N to the next.
        luck = np.exp(0.3 * rng.normal(size=(20, len(SIZES))).cumsum(axis=1) - 0.045 * np.arange(1, 7))
        slope = Curve(100.0, SIZES, luck * np.array(SIZES) ** -0.5).slope()
        covered += abs(slope.value + 0.5) <= slope.margin
    assert 0.9 < covered / 2_000 < 0.97


def test_a_bend_and_a_lack_of_regret_are_said():
    assert slope_text(curve_of(np.array(SIZES) ** -0.5)) == "With η = 100, the slope is −0.50\xa0±\xa00.00."
    assert "bends" in slope_text(curve_of([0.01, 0.01, 0.01, 0.01, 0.004, 0.001]))
    assert "leaving out" in slope_text(curve_of([0.01, 0.005, 0.002, 0, 0, 0], math.inf))
    assert "too little regret" in slope_text(curve_of([0.01, 0, 0, 0, 0, 0], math.inf))


@pytest.mark.parametrize(
    ("means", "said"),
    [
        ([8, 6, 5, 4.3, 4.1, 4], "levels off at the bias, 0.40 points, from 20,000 past matches"),
        ([8, 4, 5, 4.5, 4.1, 4], "from 50,000 past matches"),
        ([4, 4, 4, 4, 4, 4], "from the shortest history on"),
        (
            [9, 8, 7, 6, 5, 4.5],
            "0.90 points at 500 past matches, and 0.45 at 200,000: it has not levelled off",
        ),
    ],
)
def test_regret_levels_off_only_where_it_stays_near_the_bias(means, said):
    assert said in rate_finding(Rate([curve_of(np.array(means) / 1_000)], bias=0.004))


def test_a_slow_scenario_gets_fewer_histories_and_shorter_ones():
    scenarios = [Scenario(), Scenario(learner="xgboost_tuned"), Scenario(learner="xgboost_tuned", eta="auto")]
    batches = [RateRuns(Results(scenario)).rounds for scenario in scenarios]
    assert [(rounds.count, rounds.total // rounds.count) for rounds in batches] == [(20, 6), (3, 6), (3, 3)]
