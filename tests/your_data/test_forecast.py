"""The forecast is the gain that an assignment brings, and it leads only where the test shows one."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import ExtraTreesRegressor

import matching_core as mc
from matching_core.empirical.wording import summary
from matching_core.report.your_data import agency_story
from matching_core.welfare.held_out import PredictedGain
from tests.your_data import agency

PEOPLE = agency.people(200).assign(x=np.linspace(-1, 1, 200))
STAFF = pd.DataFrame({"provider": range(20), "w": np.linspace(-1, 1, 20).round(3), "places": 10})


def analyse(frame=None, learner="linear", **more):
    frame = agency.history(1_000) if frame is None else frame
    history = frame.drop(columns="office")
    return mc.analyse(history, "y", True, "x", "w", provider_id="provider", learner=learner, **more)


def assigned(analysis, staff=STAFF, **terms):
    """The result, and its true gain over random matching: the mean outcome is 10 + x + w + xw."""
    result = analysis.assign(PEOPLE, staff, person_id="person", capacity="places", **terms)
    w = staff["w"].to_numpy()[result.table["provider"]]
    return result, np.mean((1 + PEOPLE["x"]) * (w - np.average(staff["w"], weights=staff["places"])))


@pytest.fixture(scope="module")
def analysis():
    return analyse()


def test_it_is_the_gain_of_sorting_both_sides(analysis):
    # With x uniform, sorting gains the product of the two standard deviations.
    attainable, forecast = STAFF["w"].std(ddof=0) / 3**0.5, analysis.forecast
    assert forecast.estimate == pytest.approx(attainable, rel=0.12)
    assert forecast.low < attainable < forecast.high
    assert forecast.high - forecast.low < 0.6 * attainable


@pytest.mark.parametrize(
    ("places", "terms"),
    [(10, {}), (10, {"max_loss": 0.0}), (10, {"require": "x=1:w=-1"}), (20, {"share_evenly": False})],
)
def test_an_assignments_forecast_follows_its_terms(analysis, places, terms):
    result, truth = assigned(analysis, STAFF.assign(places=places), **terms)
    assert result.forecast.estimate == pytest.approx(truth, rel=0.12)
    assert result.forecast.low < truth < result.forecast.high


def test_a_gentle_plan_is_forecast_to_gain_less():
    gentle = analyse(eta=1.0)
    # For a small eta, the gain is eta times the variance of the interaction.
    assert gentle.forecast.estimate == pytest.approx(STAFF["w"].var(ddof=0) / 3, rel=0.25)


@pytest.mark.slow
def test_an_overfitted_models_promise_is_not_passed_on():
    frame = agency.history(1_000, strength=1.0)
    frame["y"] += np.random.default_rng(1).normal(0, 0.7, 1_000)
    result, truth = assigned(analyse(frame, ExtraTreesRegressor(10), eta=np.inf))
    assert result.assignment.predicted_gain > 2 * truth
    assert result.forecast.low < truth < result.forecast.high < result.assignment.predicted_gain


def test_it_leads_the_summary_and_the_brief_and_the_test_stands_behind(analysis):
    result = assigned(analysis)[0]
    for told, forecast, what in (analysis, analysis.forecast, "the plan"), (result, result.forecast, "this"):
        first, _, evidence, *_ = str(told).splitlines()
        assert first.startswith(f"Forecast: {what}")
        assert f"{forecast.estimate:.3f} ({forecast.low:.3f} to {forecast.high:.3f})" in first
        assert evidence.startswith("The evidence: on held-out matches")
    assert agency_story(result.evaluation, result.inputs, result.assignment, False, None)[0].finding in first


def test_without_a_plan_nothing_is_forecast():
    by_lot = analyse(eta=0)
    assert (by_lot.forecast, assigned(by_lot)[0].forecast) == (None, None)
    assert analyse(agency.history(60)).forecast is None


def test_without_a_gain_shown_no_forecast_is_told(analysis):
    verdict = replace(analysis.evaluation.verdict, gain=mc.Gain(0.1, -0.1, 0.3, "A plan."))
    unconfirmed = replace(analysis.evaluation, verdict=verdict)
    assert unconfirmed.forecast is not None
    assert "orecast" not in summary.as_text(summary.of_history(unconfirmed))


def test_a_promise_is_the_plain_sum_over_pairs():
    rng = np.random.default_rng(0)
    costs, chances = rng.normal(size=(2, 4, 4)), np.tile(np.eye(4), (2, 1, 1))
    promise = PredictedGain.of_blocks(costs, chances, None) + PredictedGain(people=1, of_pairs=2.0)
    expected = sum(4 * block.mean() - np.trace(block) for block in costs)
    assert (promise.people, promise.of_pairs) == (9, pytest.approx(expected + 2))
