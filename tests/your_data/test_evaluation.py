from dataclasses import replace

import numpy as np
import pytest

import matching_core as mc
from matching_core.empirical import Input, MethodSettings
from matching_core.empirical.wording import findings as wording
from matching_core.your_data import Analysis, example
from tests.your_data import agency


def test_the_gain_is_the_librarys_and_does_not_depend_on_the_outcomes_direction():
    frame = agency.history()
    higher = agency.evaluation(frame, group="office")
    lower = agency.evaluation(frame.assign(y=-frame["y"]), group="office", higher_is_better=False)
    direct = mc.evaluate(
        frame[["x"]],
        frame[["w"]],
        -frame["y"],
        5,
        "linear",
        frame["office"],
        frame["provider"],
        new_providers=False,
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
    notes = (
        agency.analysis(agency.history(strength=0), settings)
        .assign(agency.people(4), agency.providers([1] * 4))
        .notes
    )
    assert "not known to beat random matching, yet it sorts people by “x”" in notes[-1]


@pytest.mark.parametrize("frame", [agency.history(1), agency.history(30), agency.history().assign(y=1)])
def test_too_little_data_is_an_answer(frame):
    evaluation = agency.evaluation(frame, MethodSettings())
    assert wording.finding(evaluation) == wording.NO_GAIN
    assert "Too little data" in wording.interval(evaluation)


@pytest.mark.parametrize("baseline", ["auto", "practice"])
@pytest.mark.parametrize("rare", [False, True], ids=["few rows", "rare outcome"])
def test_too_little_data_is_an_answer_for_a_sorted_history_too(baseline, rare):
    frame = agency.history(600 if rare else 90)
    frame = frame.assign(x=frame["x"] + 3 * frame["w"])
    if rare:
        frame["y"] = np.arange(600) < 4
    analysis = agency.analysis(frame, MethodSettings(baseline=baseline))
    assert (analysis.gain.baseline, analysis.gain_shown, analysis.eta) == ("practice", False, 0)
    assert "Too little data" in str(analysis)
    assert len(analysis.assign(agency.people(4), agency.providers([1] * 4)).table) == 4


def test_the_drivers_are_the_pairs_that_the_example_was_made_with():
    history = Input(agency.table(example.example_tables()["history"]))
    evaluation = Analysis(history, example.COLUMNS, MethodSettings()).evaluation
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
    frame = frame.assign(x=np.array(sorted(frame["x"], key=sorted_on))[order])
    evaluation = agency.evaluation(frame, replace(agency.SETTINGS, baseline="random"))
    assert evaluation.checks.related == (("x", "w"),)
    assert not evaluation.gain_shown
    assert "not random" in wording.finding(evaluation)
    assert wording.fault(evaluation)[0].startswith("The interval cannot be trusted")
    assert agency.evaluation(frame).gain.baseline == "practice"


def test_differences_between_groups_are_not_selection_within_them():
    frame = agency.history()
    east = frame["office"] == "east"
    frame = frame.assign(x=frame["x"] + east, w=frame["w"] + east)
    unnamed = agency.evaluation(frame)
    assert not unnamed.checks.random
    assert "Within 'office' the matches pass for random" in unnamed.notes[0]
    assert agency.evaluation(frame, group="office").checks.random
