"""Unused columns never make a gain, and never take one away in silence."""

import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import matching_core as mc
from benchmarks import agencies, exports
from matching_core.empirical import MethodSettings
from matching_core.empirical.history.groups import split_names
from matching_core.empirical.structure.periods import nearest_the_match, shows_turnover
from matching_core.report.your_data import agency_brief
from matching_core.your_data.record.format import Record
from tests.your_data import agency

pytestmark = pytest.mark.filterwarnings("ignore::matching_core.DataWarning")

AUTO = MethodSettings(learner="linear")


def supervised(name="supervisor"):
    """A real gain, and a column that sorts providers by their feature but for a little."""
    frame = agency.history(900).drop(columns="office")
    return frame.assign(**{name: "S" + (frame["provider"] // 2).astype(str)})


@pytest.mark.slow
def test_a_column_that_would_hide_a_gain_is_asked_about_with_the_result_of_each_answer():
    frame = supervised()
    analysis = agency.analysis(frame, AUTO)
    (question,) = analysis.questions
    assert (analysis.gain_shown, analysis.eta) == (False, 0)
    yes, no = (agency.analysis(frame, AUTO, **{word: "supervisor"}) for word in ("strata", "ignore"))
    assert (question.yes.gain, question.no.gain) == (yes.gain, no.gain)
    assert (yes.gain_shown, no.gain_shown, yes.questions, no.questions) == (False, True, (), ())
    for part in "“supervisor”", "--strata supervisor", "--ignore supervisor", f"{no.gain.estimate:+.3f}":
        assert part in str(question)
    assert str(question) in str(analysis)
    assert str(analysis).startswith("No gain is claimed yet")
    assert analysis.evaluation.column_uses["supervisor"].use == "Open question"


def test_until_it_is_answered_the_assignment_is_the_baseline_and_every_file_says_why(tmp_path):
    rosters = agency.people(6), agency.providers([2] * 3)
    result = agency.analysis(supervised(), AUTO).assign(*rosters, capacity="places")
    assert result.table["chance_of_pair"].tolist() == pytest.approx([1 / 3] * 6)
    assert any("until the question about “supervisor” is answered" in note for note in result.notes)
    assert "Was “supervisor” fixed" in agency_brief(result.evaluation, result.inputs, result.assignment)
    agency.analysis(supervised(), AUTO, ignore="supervisor").assign(*rosters, capacity="places").save(
        tmp_path
    )
    record = Record.from_json((tmp_path / "record.json").read_bytes(), "record.json")
    assert record.columns.ignore == ("supervisor",)


def test_an_ignored_column_gives_the_result_of_deleting_it():
    frame = supervised()
    people = agency.people(6, supervisor=["S1", "S9"] * 3)
    ignored, deleted = (
        agency.analysis(frame, AUTO, ignore="Supervisor"),
        agency.analysis(frame.iloc[:, :-1], AUTO),
    )
    assert (ignored.gain, ignored.eta, ignored.notes) == (deleted.gain, deleted.eta, deleted.notes)
    first, second = (one.assign(people, agency.providers([1] * 6)).table for one in (ignored, deleted))
    pd.testing.assert_frame_equal(first, second)


@pytest.mark.parametrize(("name", "message"), [("x", "also has a role"), ("absent", "absent")])
def test_only_an_unused_column_can_be_ignored(name, message):
    with pytest.raises(mc.InputError, match=message):
        agency.analysis(ignore=name)


@pytest.mark.parametrize("name", ["the boss's", 'size, "net"'])
def test_the_flag_of_an_answer_names_the_column_as_a_shell_passes_it(name):
    (question,) = agency.analysis(supervised(name), AUTO).questions
    flag, value = shlex.split(question.no.flag)
    assert (flag, split_names([value])) == ("--ignore", (name,))
    assert shlex.split(question.yes.flag) == ["--strata", name]


@pytest.mark.slow
def test_unnamed_offices_make_no_false_gain():
    made = exports.offices(0)
    analysis = made.analyse(learner="linear")
    assert [question.column for question in analysis.questions] == ["office"]
    assert analysis.gain.low > 0
    assert not analysis.gain_shown
    assert not made.analyse(cured=True, learner="linear").gain_shown


@pytest.mark.slow
def test_an_exports_clutter_changes_nothing():
    made = exports.clutter(0, real=0.08, size=3_000)
    cluttered, plain = made.analyse(learner="linear"), made.analyse(cured=True, learner="linear")
    assert (cluttered.gain, cluttered.eta, cluttered.questions) == (plain.gain, plain.eta, ())
    assert cluttered.gain_shown
    assert cluttered.evaluation.column_uses.keys() == set(made.cure["ignore"])


@pytest.mark.slow
def test_a_date_of_exit_makes_no_gain():
    rng = np.random.default_rng(0)
    frame = agency.history(3_000, strength=0).drop(columns="office")
    luck = frame["y"] - 10 - frame["x"] - frame["w"]
    frame["y"] = 10 + luck + rng.normal(0, 0.1, 20)[frame["provider"]]
    days = 400 + 300 * luck - 100 * frame["x"] * frame["w"] + 60 * frame["w"] + rng.normal(0, 60, 3_000)
    dated = frame.assign(start=exports.on_day(days))
    assert agency.analysis(dated, AUTO, strata="start").gain_shown
    analysis = agency.analysis(dated, AUTO)
    assert (analysis.gain_shown, analysis.questions) == (False, ())
    assert analysis.gain == agency.analysis(frame, AUTO).gain


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 5))
def test_time_is_known_by_its_values_and_needs_no_flag(seed):
    made = exports.dated(seed)
    analysis = replace(made, history=made.history.head(3_000)).analyse(learner="linear", eta=10)
    assert analysis.evaluation.structure.periods == (made.cure["strata"],)
    assert not analysis.questions


@pytest.mark.slow
def test_periods_that_are_plain_numbers_make_no_false_gain():
    analysis = agencies.turnover(0).analyse(learner="linear")
    assert not analysis.gain_shown
    assert shows_turnover(analysis.past.columns["quarter"], analysis.past.provider_codes)


def test_staff_who_come_and_go_are_told_from_staff_whose_cases_end_early():
    for made, name, expected in (exports.dated(0), "opened", True), (exports.exits(0), "left", False):
        past = agency.past(made.history.rename(columns={"age": "x", "years": "w"}), provider_id="worker")
        assert shows_turnover(past.columns[name], past.provider_codes) == expected


def test_births_and_exits_give_way_to_the_date_of_the_match():
    history = exports.clutter(0, size=300).history
    frame = agency.history(300).assign(a=history["closed"], b=history["born"], c=history["opened"])
    columns = agency.past(frame).columns
    assert [column.name for column in nearest_the_match([columns[name] for name in "abc"])] == ["c"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "made",
    [
        lambda: exports.clutter(1, 0.1, 1_500),
        lambda: exports.course(2, 0.1, 1_500),
        lambda: exports.exits(3, 0.1, 1_500),
        lambda: agencies.turnover(4, 0.05, dated=True),
        lambda: agencies.shifts(5, 0.1, named=False),
    ],
    ids=["clutter", "course", "exits", "turnover", "shifts"],
)
def test_renaming_unused_columns_changes_no_figure_and_no_verdict(made):
    made, rng = made(), np.random.default_rng(0)
    history = made.history.head(1_500)
    suggestive = ["exit_date", "client_id", "office", "year", "date_of_birth", "outcome", "shift", "week"]
    suggestive += ["placement", "hired", "z", "ref_no"]
    used = [*made.columns["person_features"], *made.columns["provider_features"], "worker", "y"]
    unused = history.columns.difference(used)

    def figures(names):
        renamed = history.rename(columns=dict(zip(unused, names, strict=False)))
        analysis = replace(made, history=renamed).analyse(learner="linear")
        asked = [(renamed.columns.get_loc(one.column), one.yes.gain) for one in analysis.questions]
        return analysis.gain, analysis.gain_shown, analysis.eta, analysis.detectable_gain, asked

    assert figures(unused) == figures(rng.permutation(suggestive))
