"""Where the providers on duty follow the weekday, the hour or the month, matches are compared within it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks import agencies, exports
from matching_core._utils.codes import crossed
from matching_core.empirical.structure.detect import find_structure
from tests.your_data import agency

pytestmark = pytest.mark.filterwarnings("ignore::matching_core.DataWarning")


def structure_of(history, **roles):
    frame = history.rename(columns={"age": "x", "years": "w", "worker": "provider"})
    past = agency.past(frame.drop(columns=["months", "sector", "team"]), **roles)
    return find_structure(past, 0, past.unused)


def cycles_in(structure):
    return [cycle for found in structure.inferred for cycle in found.cycles]


@pytest.mark.parametrize(
    ("when", "days", "told"),
    [
        ("weekend", 1_095, "the weekday (Monday to Friday; Saturday to Sunday)"),
        ("friday", 60, "the weekday (Sunday to Thursday; Friday to Saturday)"),
        ("night", 1_095, "the hour (22:00 to 6:00; 6:00 to 22:00)"),
        ("winter", 1_095, "the month (December to February; March to November)"),
        ("summer", 365, "the month (September to June; July to August)"),
    ],
)
def test_the_cells_are_the_rota_and_a_note_says_which(when, days, told):
    history = exports.rota(0, when=when, size=2_000, days=days).history
    structure = structure_of(history)
    odd = exports.ODD_TIMES[when](pd.DatetimeIndex(history["opened"]))
    assert np.array_equal(structure.labels.cells, crossed(odd))
    (note,) = structure.notes
    assert f"In 'opened', the providers on duty follow {told}" in note


@pytest.mark.parametrize("form", ["%d/%m/%y %H:%M", "%d-%b-%y %I:%M %p", "%Y%m%d%H%M"])
def test_a_date_in_text_keeps_its_hour(form):
    history = exports.rota(0, when="night", size=600).history
    past = agency.past(agency.history(600).assign(opened=history["opened"].dt.strftime(form)))
    assert past.columns["opened"].dates.tolist() == history["opened"].dt.floor("h").tolist()


@pytest.mark.parametrize(
    "roles", [{}, {"strata": ("opened",)}, {"cluster": "opened"}, {"group": ("office",)}]
)
def test_a_rota_holds_beside_turnover_and_whatever_the_user_named(roles):
    history = exports.rota(1, turnover=True, in_offices=True, size=3_000).history
    structure = structure_of(history, **roles)
    assert (history["opened"].dt.day_of_week >= 5).groupby(structure.labels.cells).nunique().max() == 1
    if "cluster" not in roles:
        assert history["opened"].dt.year.groupby(structure.labels.cells).nunique().max() == 1


def test_a_date_that_is_a_feature_shows_the_rota_too():
    history = exports.rota(0, size=1_000).history
    assert cycles_in(structure_of(history, person_features=("x", "opened"))) == ["weekday"]


def test_a_match_without_a_date_is_compared_with_no_other_providers():
    history = exports.rota(0, undated=0.15, size=1_000).history
    structure, undated = structure_of(history), history["opened"].isna()
    assert history["worker"][undated].groupby(structure.labels.cells[undated]).nunique().max() == 1
    assert f"without a date ({undated.sum()})" in structure.notes[0]


def test_a_timestamp_beside_its_own_day_is_not_taken_for_an_exit():
    history = exports.rota(0, when="night", size=1_000).history
    assert cycles_in(structure_of(history.assign(day=history["opened"].dt.normalize()))) == ["hour"]


@pytest.mark.parametrize("staffing", ["lottery", "day shifts", "slow change", "holidays"])
@pytest.mark.parametrize("days", [365, 1_095])
def test_what_does_not_come_back_is_no_rota(staffing, days):
    rng, history = np.random.default_rng(0), agencies.clean(0, size=2_000).history
    day = rng.integers(days, size=2_000)
    weights = {
        "lottery": np.ones((2_000, 30)),
        "day shifts": (rng.random((days, 30)) < 0.15)[day],
        "slow change": np.exp(np.outer(day / days - 0.5, np.linspace(-4, 4, 30))),
        "holidays": (rng.random((days, 30)) > 0.12)[day // 14],
    }[staffing]
    met = (weights * rng.exponential(size=weights.shape) ** -1.0).argmax(axis=1)
    history = history.drop(columns=["pay", "visits"])
    structure = structure_of(history.assign(worker=met, years=met, registered=exports.on_day(day)))
    assert cycles_in(structure) == []
    if staffing == "lottery":
        assert (structure.notes, structure.labels.groups) == ((), None)


@pytest.mark.slow
def test_a_weekend_rota_makes_no_false_gain_and_needs_no_question():
    made = exports.rota(0, size=4_000)
    assert made.analyse(learner="linear", ignore="opened").gain_shown
    analysis = made.analyse(learner="linear")
    assert (analysis.gain_shown, analysis.questions) == (False, ())
    assert analysis.evaluation.column_uses["opened"].use == "Compared within the rota"


@pytest.mark.slow
def test_summer_staff_hide_no_gain():
    made = exports.rota(0, 0.07, "summer", size=4_000)
    season = made.history["opened"].dt.month.isin([7, 8])
    named = replace(made, history=made.history.assign(opened=season)).analyse(cured=True, learner="linear")
    analysis = made.analyse(learner="linear")
    assert analysis.gain_shown
    assert analysis.gain == named.gain


@pytest.mark.slow
def test_a_rota_in_a_date_that_follows_another_is_asked_about():
    made = exports.rota(0, size=4_000)
    waits = pd.to_timedelta(np.random.default_rng(0).integers(1, 30, 4_000), "D")
    made = replace(made, history=made.history.assign(referred=made.history["opened"] - waits))
    (question,) = made.analyse(learner="linear").questions
    assert question.column == "opened"
    assert question.yes.gain == made.analyse(cured=True, learner="linear").gain
