"""Sentences say what the numbers say."""

import re

import numpy as np
import pytest

from matching_core.simulation import wording
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.starting_points import STARTING_POINTS, starting_point_of
from matching_core.welfare.held_out import Forecast, Gain

ENDS = [sign * size for sign in (1, -1) for size in (0.02, 4e-4, 4e-5, 3e-9)] + [0.0]


@pytest.mark.parametrize(("low", "high"), [(low, high) for low in ENDS for high in ENDS if low < high])
def test_the_printed_interval_gives_the_printed_verdict(low, high):
    text = wording.evidence(Gain((low + high) / 2, low, high, ""))
    shown_low, shown_high = (float(end) for end in re.findall(r"[-+]?\d+\.\d+", text.replace("−", "-")))
    assert ("support a gain" in text) == (shown_low > 0) == (low > 0)
    assert ("a loss" in text) == (shown_high < 0) == (high < 0)


def test_the_forecast_is_told_only_where_the_test_shows_a_gain():
    forecast = Forecast(0.03, 0.02, 0.04)
    assert wording.evidence(Gain(0.01, 0.001, 0.02, ""), forecast).endswith("forecast is +2.0 to +4.0 points")
    assert "forecast" not in wording.evidence(Gain(0.01, -0.001, 0.02, ""), forecast)


def samples(name, count):
    start = Results(STARTING_POINTS[name].scenario)
    return [start.changed(seed=seed) for seed in range(count)]


@pytest.mark.slow
def test_what_a_starting_point_says_to_notice_holds_over_samples():
    assert all(0.3 < run.outcome().relative_gain < 0.85 for run in samples("paper", 3))
    shares = [run.outcome().relative_gain for run in samples("little_data", 10)]
    assert np.mean(shares) < 0.3
    assert np.ptp(shares) > 0.2
    for run in samples("regularisation", 5):
        assert run.outcome().gain > 0 > run.outcome(eta=float("inf")).gain
        assert 1 <= wording.middle_eta(run) <= 50
        assert wording.trade_off(run).startswith("There is a trade-off")
    for run in samples("sorts", 5):
        assert -run.at_random.gain > run.reference_costs.attainable
        assert run.outcome().gain > 0
    measured = samples("measured", 10)
    assert (
        min(run.outcome().gain_pp for run in measured)
        < 0
        < max(run.outcome().gain_pp for run in measured)
        < 0.5
    )
    assert all(
        run.changed(train_size=50_000, eta=np.inf).outcome().relative_gain > 0.8 for run in measured[:3]
    )
    assert all(run.outcome().gain > 0 > run.winners().worst_off_gain for run in samples("pupils", 3))
    assert all(run.winners().by_tenth.argmax() == 0 for run in samples("patients", 3))
    assert all(run.outcome().relative_gain > 0.5 for run in samples("taxpayers", 3))
    assert all(run.promised_gain > 0.01 and run.outcome().gain == 0 for run in samples("nothing", 3))


def test_the_default_has_no_trade_off_and_says_why():
    assert wording.middle_eta(Results(Scenario())) is None
    assert wording.trade_off(Results(Scenario())).startswith("Why is there no trade-off")


def test_a_starting_point_is_known_on_any_sample():
    assert starting_point_of(STARTING_POINTS["nothing"].scenario.fresh_sample()) == "nothing"
    assert starting_point_of(Scenario()) is None
