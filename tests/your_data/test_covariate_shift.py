"""People who are unlike the history's are named, and their forecast rests on those who resemble them."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LinearRegression

import matching_core as mc
from matching_core.empirical.assignment.covariate_shift import find_covariate_shift
from matching_core.welfare.held_out import hold_out
from tests.your_data import agency

STAFF = pd.DataFrame({"provider": range(20), "w": np.linspace(-1, 1, 20).round(3), "places": 10})
FEATURES = {"person_features": ("x", "sector")}


def drawn(count, seed=1):
    rng = np.random.default_rng(seed)
    return agency.people(count).assign(x=rng.uniform(-1, 1, count), sector=rng.choice(list("abc"), count))


def history(rows=2_000):
    """The mean outcome is w times min(x, 0): among people with a positive x, no matching beats any other."""
    frame = agency.history(rows, strength=0).drop(columns="office").assign(sector=drawn(rows, 2)["sector"])
    return frame.assign(y=frame["y"] + 1.5 * frame["w"] * frame["x"].clip(upper=0))


@pytest.fixture(scope="module")
def analysis():
    return mc.analyse(history(), "y", True, ["x", "sector"], "w", provider_id="provider", learner="linear")


def shift(analysis, people):
    return find_covariate_shift(
        agency.rosters(people, STAFF, history(), **FEATURES).people, analysis.past.history
    )


@pytest.mark.parametrize(
    ("people", "named"),
    [
        (drawn(400).query("x > 0"), ["x"]),
        (drawn(400).query("-0.3 < x < 0.3"), ["x"]),
        (drawn(400).query("abs(x) > 0.6"), ["x"]),
        (drawn(400).query("sector == 'b'"), ["sector"]),
        (drawn(400).query("sector != 'b' and x < 0"), ["x", "sector"]),
        (drawn(400).query("x > 0.6").head(10), ["x"]),
        (drawn(100).assign(x=np.nan), ["x"]),
    ],
)
def test_the_features_that_differ_are_named(analysis, people, named):
    assert [text.split("'")[1] for text in shift(analysis, people).differences] == named


@pytest.mark.parametrize("count", [1, 5, 30, 3_000])
def test_people_like_the_historys_are_not(analysis, count):
    assert shift(analysis, drawn(count)) is None


def test_a_clear_but_small_difference_is_not(analysis):
    assert shift(analysis, drawn(5_000).query("x > -0.8")) is None


def test_the_weights_give_the_history_the_rosters_shares(analysis):
    people, past = drawn(900).query("sector != 'b' and x < 0"), history()
    weights, covered = shift(analysis, people).importance
    assert np.average(past["sector"] == "a", weights=weights) == pytest.approx(
        (people["sector"] == "a").mean()
    )
    assert np.average(past["x"], weights=weights) == pytest.approx(people["x"].mean(), abs=0.02)
    assert covered == pytest.approx(1, abs=0.01)
    assert shift(analysis, drawn(50).assign(x=3.0)).importance.covered == 0


@pytest.mark.parametrize("sorting", [0, 0.5])
def test_the_slope_among_some_people_is_that_of_their_own_pattern(sorting):
    rng = np.random.default_rng(0)
    x, luck, noise = rng.normal(size=(3, 2_000))
    w = sorting * x + luck
    # The model has one coefficient for the product. Its truth is twice that below zero, and nothing above.
    costs, baseline = w * x.clip(max=0) + 0.2 * noise, "practice" if sorting else "random"
    held_out = hold_out(x, w, costs, learner=LinearRegression(), interactions=True, baseline=baseline)
    assert held_out.slope_among(np.ones(x.size)).estimate == pytest.approx(held_out.slope.estimate, abs=0.05)
    for people, expected in (x < 0, 2), (x > 0, 0):
        slope = held_out.slope_among(1.0 * people)
        assert abs(slope.estimate - expected) < 3 * slope.error < 0.6


def test_no_gain_is_promised_where_the_pattern_is_flat(analysis):
    people = drawn(500).query("x > 0").head(200)
    result = analysis.assign(people, STAFF, person_id="person", capacity="places")
    assert result.forecast.low < 0 < result.forecast.high
    assert result.forecast.estimate < result.assignment.predicted_gain / 3
    (note,) = (note for note in result.notes if "differ from the history's in 'x'" in note)
    assert "held-out matches that resemble them" in note
