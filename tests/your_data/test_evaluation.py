from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import matching_core as mc
from matching_core.your_data import evaluate_past, example, read_past, wording
from matching_core.your_data.randomness import LEVEL, check_randomness
from matching_core.your_data.settings import Settings
from tests.your_data import agency


def test_the_gain_is_the_librarys_and_does_not_depend_on_the_outcomes_direction():
    frame = agency.history()
    higher = agency.evaluation(frame, group="office")
    lower = agency.evaluation(frame.assign(y=-frame["y"]), group="office", higher_is_better=False)
    direct = mc.evaluate(
        frame[["x"]], frame[["w"]], -frame["y"], 5, "linear", frame["office"], frame["provider"]
    )
    assert higher.gain == lower.gain == direct
    assert higher.gain_shown
    assert "raises “y”" in wording.finding(higher)
    assert "lowers “y”" in wording.finding(lower)


def test_without_complementarity_no_gain_is_claimed_whatever_the_model_promises():
    settings = replace(agency.SETTINGS, learner="xgboost", eta=100.0)
    evaluation = agency.evaluation(agency.history(strength=0), settings)
    assert evaluation.drivers
    assert wording.finding(evaluation) == "No gain can be shown from these data"
    assert "may be noise" in wording.drivers(evaluation)
    assert "not known to beat a random one, yet it sorts people by “x”" in wording.caution(evaluation)[0]


@pytest.mark.filterwarnings("ignore::matching_core.DataWarning")
@pytest.mark.parametrize("frame", [agency.history(1), agency.history(30), agency.history().assign(y=1)])
def test_too_little_data_is_an_answer(frame):
    evaluation = agency.evaluation(frame, Settings())
    assert wording.finding(evaluation) == wording.NO_GAIN
    assert "Too little data" in wording.interval(evaluation)


def test_the_drivers_are_the_pairs_that_the_example_was_made_with():
    past = read_past(agency.table(example.example_tables()["history"]), example.COLUMNS)
    evaluation = evaluate_past(past, Settings())
    top = {(x.person_feature, x.provider_feature): x.suits for x in evaluation.drivers[:3]}
    assert top.keys() == {
        ("sector", "speciality"),
        ("needs_interpreter", "bilingual"),
        ("months_unemployed", "years_experience"),
    }
    assert len(set(top["sector", "speciality"])) == 1
    assert top["needs_interpreter", "bilingual"] == ("yes", "yes")
    assert evaluation.gain_shown


@pytest.mark.parametrize("sorted_on", [lambda x: x, np.abs], ids=["level", "extremeness"])
def test_selection_is_caught_and_withdraws_the_finding(sorted_on):
    frame = agency.history()
    noise = np.random.default_rng(1).normal(0, 0.5, len(frame))
    order = np.argsort(np.argsort(frame["w"] + noise))
    evaluation = agency.evaluation(frame.assign(x=np.array(sorted(frame["x"], key=sorted_on))[order]))
    assert evaluation.randomness.related == (("x", "w"),)
    assert not evaluation.gain_shown
    assert "not random" in wording.finding(evaluation)
    assert wording.randomness(evaluation).startswith("The interval cannot be trusted")


def test_differences_between_groups_are_not_selection_within_them():
    frame = agency.history()
    east = frame["office"] == "east"
    frame = frame.assign(x=frame["x"] + east, w=frame["w"] + east)
    assert not check_randomness(agency.past(frame), 0).passed
    assert check_randomness(agency.past(frame, group="office"), 0).passed


def test_the_test_is_pearsons_for_two_categories_in_one_group():
    rng = np.random.default_rng(0)
    frame = agency.history().assign(x=rng.choice(list("abc"), 600), w=rng.choice(list("defg"), 600))
    pearson = stats.chi2_contingency(pd.crosstab(frame["x"], frame["w"]))
    expected = stats.chi2.sf(pearson.statistic * 599 / 600, pearson.dof)
    assert check_randomness(agency.past(frame), 0).p_value == pytest.approx(expected)


def test_random_histories_rarely_fail():
    """With rare labels, gaps and many small groups, where a chi-squared test is least at home."""
    rng, runs = np.random.default_rng(0), 200
    frame = agency.history().assign(
        office=np.arange(600) // 12,
        rare=rng.choice(list("abcde"), 600, p=[0.7, 0.27, 0.01, 0.01, 0.01]),
        gappy=np.where(rng.random(600) < 0.2, np.nan, rng.exponential(size=600)),
    )
    past = agency.past(frame, group="office", person_features=("x", "rare"), provider_features=("w", "gappy"))
    failures = 0
    for _ in range(runs):
        shuffled = past.people.frame.iloc[np.lexsort([rng.random(600), past.groups])]
        failures += not check_randomness(replace(past, people=replace(past.people, frame=shuffled)), 0).passed
    assert failures <= stats.binom.ppf(0.999, runs, LEVEL)
