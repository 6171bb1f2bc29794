"""A pattern that fades, and outcomes that are not all in. Rates are in `benchmarks/verdict.py`."""

import json

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from scipy import stats

import matching_core as mc
from benchmarks import changes
from benchmarks.exports import on_day
from matching_core.cli.your_data import figures
from matching_core.empirical import MethodSettings
from matching_core.empirical.history.guess import guess_columns
from matching_core.figures.your_data import periods_chart
from matching_core.report.your_data import agency_brief
from matching_core.welfare.held_out.pattern import Pattern
from tests.your_data import agency

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::matching_core.DataWarning")]

AUTO = MethodSettings(learner="linear")
ROWS = 1_800
DAY = np.random.default_rng(1).integers(3 * 365, size=ROWS)


def dated(then=1.0, since=2 * 365):
    """Three years. From the day `since`, the complementarity is `then` times what it was."""
    frame = agency.history(ROWS, strength=np.where(since > DAY, 1, then)).drop(columns="office")
    return frame.assign(opened=on_day(DAY))


def test_a_slope_and_its_error_are_those_of_least_squares():
    x, noise = np.random.default_rng(0).normal(size=(2, 20_000))
    slope, known = (
        Pattern(np.arange(x.size), x, 3 + 0.5 * x + noise).slope(None),
        stats.linregress(x, 0.5 * x + noise),
    )
    assert slope.estimate == pytest.approx(known.slope)
    assert slope.error == pytest.approx(known.stderr, rel=0.03)


@pytest.mark.parametrize(
    ("then", "since", "headline"),
    [(0, 730, "faded since about 2023 Q1"), (-1, 820, "reversed since about 2023 Q2")],
)
def test_a_pattern_that_no_longer_holds_is_not_claimed_or_followed(then, since, headline):
    analysis = agency.analysis(dated(then, since), AUTO)
    assert analysis.gain.low > 0
    assert (analysis.gain_shown, analysis.eta) == (False, 0)
    assert str(analysis).startswith(f"The pattern has {headline}, so no gain is claimed")
    assert "“opened”" in analysis.notes[-1]
    result = analysis.assign(agency.people(4), agency.providers([1] * 4))
    assert any("so it is not followed" in note for note in result.notes)
    assert "Does it still hold?" in agency_brief(analysis.evaluation, result.inputs, result.assignment)
    assert json.loads(json.dumps(figures(analysis.evaluation, analysis.forecast)))["over_time"][
        "reversed"
    ] == (then < 0)
    assert agency.analysis(dated(then, since), AUTO, ignore="opened").gain_shown


def test_a_steady_pattern_keeps_its_gain_and_has_its_true_strength_in_every_period():
    frame = dated()
    analysis = agency.analysis(frame, AUTO)
    assert analysis.gain == agency.analysis(frame.drop(columns="opened"), AUTO).gain
    assert (analysis.gain_shown, analysis.notes) == (True, ())
    table = analysis.by_period
    assert table["forward"].tolist() == [False] * 8 + [True] * 4
    assert table["strength"].to_numpy() == pytest.approx(frame["x"].std() * frame["w"].std(), rel=0.3)
    assert "still holds in the latest matches. Matches are dated by “opened”" in str(analysis)
    go.Figure(periods_chart(analysis.evaluation).figure)


def test_the_page_does_not_guess_that_the_date_is_a_feature():
    assert "opened" not in guess_columns(agency.table(dated()), None, None)["person_features"]


def test_the_date_in_use_is_no_birth_and_no_exit_and_may_be_a_year():
    rng = np.random.default_rng(2)
    frame = dated(then=0).drop(columns="opened")
    others = {
        "a": on_day(DAY - rng.integers(7_000, 23_000, ROWS)),
        "b": on_day(DAY + rng.integers(1, 300, ROWS)),
    }
    assert agency.analysis(frame.assign(a=others["a"]), AUTO).by_period is None
    assert agency.evaluation(frame.assign(**others, c=on_day(DAY)), AUTO).over_time.date == "c"
    assert agency.evaluation(frame.assign(c=2021 + DAY // 365), AUTO).over_time.faded_since == "2023"


def test_latest_outcomes_that_say_less_of_everything_are_open_cases_and_no_fading():
    frame = dated()
    frame["y"] = np.where(DAY < 730, frame["y"], 10 + 0.2 * (frame["y"] - 10))
    analysis = agency.analysis(frame, AUTO)
    assert analysis.gain_shown
    assert "fixed horizon" in analysis.notes[0]


def test_open_cases_are_named_whether_they_are_empty_or_hold_the_days_so_far():
    frame = dated()
    empty = frame.assign(y=frame["y"].mask((DAY > 900) & (np.arange(ROWS) % 2 == 0)))
    assert "'y' is empty in" in agency.analysis(empty).notes[-1]
    days = (100 * (frame["y"] - 7)).round()
    assert not agency.analysis(frame.assign(y=days)).notes
    for unit in 1, 7:
        so_far = frame.assign(y=np.minimum(days, 3 * 365 - DAY) // unit)
        analysis = agency.analysis(so_far)
        assert "runs from 'opened' to one last day" in analysis.notes[-1]
        assert analysis.gain_shown


@pytest.mark.parametrize("features", [["years", "team"], None], ids=["by features", "by id"])
def test_outcomes_that_are_missing_by_the_pair_withhold_the_gain_and_are_not_called_sorting(features):
    with pytest.warns(mc.DataWarning, match="empty depends on the pair: “months” with.*fixed horizon"):
        analysis = changes.open_cases(0).analyse(learner="linear", provider_features=features, eta=1)
    assert (analysis.gain_shown, analysis.gain.baseline) == (False, "random")
    assert analysis.evaluation.checks.random


def test_evaluate_makes_the_same_check():
    history = changes.lost(0).history
    data = history[["age", "months"]], history[["years"]], history["y"], 1, "linear"
    assert "depends on the pair: “age” with “years”" in mc.evaluate(*data).note


def test_gaps_that_depend_on_each_side_by_itself_are_harmless():
    assert changes.lost(0, by_pair=False).analyse(learner="linear", eta=1).evaluation.checks.passed


def test_many_outcomes_at_the_top_of_a_scale_get_a_note():
    frame = agency.history().drop(columns="office")
    assert (
        "25% of outcomes are"
        in agency.analysis(frame.assign(y=frame["y"].clip(upper=frame["y"].quantile(0.75)))).notes[0]
    )
    assert not agency.analysis(frame.assign(y=pd.qcut(frame["y"], 5, labels=False))).notes


def test_a_gain_that_rests_on_the_pair_that_was_sorted_on_gets_a_warning():
    frame = agency.history(1_500, strength=0).drop(columns="office")
    frame["x"] += 0.3 * frame["w"]
    analysis = agency.analysis(frame.assign(y=frame["y"] + frame["x"] * frame["w"]), AUTO)
    assert analysis.gain_shown
    assert any("'x' with 'w', which is also how people were sorted" in note for note in analysis.notes)
