"""An ordinary file gives what a clean one does, or a message that names the cause."""

import json

import numpy as np
import pandas as pd
import pytest

import matching_core as mc
from matching_core.empirical import Roles
from matching_core.empirical.assignment.rosters import read_rosters
from matching_core.empirical.history.checked import check_history
from matching_core.tables import ReadOptions, parse_table
from matching_core.tables.reader_features import FULL_READER
from matching_core.your_data import example
from matching_core.your_data.record.first_reading import FIRST_READER
from matching_core.your_data.record.replay import replay
from tests.tables import files
from tests.your_data import agency

HISTORY = agency.history()
HIRED = HISTORY.assign(y=(HISTORY["y"] > 10).astype(int))
LANGUAGES = np.array(["Arabic", "French", "Polish", "Urdu"])


def analyse(history, **more):
    return mc.analyse(history, "y", True, "x", "w", provider_id="provider", learner="linear", **more)


def assign(analysis, people, providers):
    return analysis.assign(people, providers, person_id="person", capacity="places")


def spoilt(frame, column, value):
    return frame.assign(**{column: frame[column].astype(object).mask(frame.index % 30 == 0, value)})


@pytest.mark.parametrize("answers", [(0, 1), (2, 1), ("no", "yes")])
@pytest.mark.parametrize("code", [-99, 9, 999])
def test_a_yes_or_no_outcome_is_never_averaged_with_a_code(answers, code):
    history = HIRED.assign(y=np.array(answers)[HIRED["y"]])
    with pytest.raises(mc.InputError, match=f"in 'y', 20 rows have {code} .*--missing y={code}"):
        agency.past(spoilt(history, "y", code))
    table = parse_table(spoilt(history, "y", code).to_csv().encode(), "f", ReadOptions(missing=code))
    clean = agency.past(spoilt(history, "y", None))
    np.testing.assert_array_equal(check_history(table, agency.COLUMNS).history.costs, clean.history.costs)


def test_a_code_in_a_feature_is_a_warning_and_the_record_keeps_the_choice(tmp_path):
    history, people = spoilt(HISTORY, "x", -99), spoilt(agency.people(6), "x", -99)
    with pytest.warns(mc.DataWarning, match="in 'x', 20 rows have -99"):
        analyse(history)
    tables = {"history": history, "people": people, "providers": agency.providers([9, 3])}
    for role, frame in tables.items():
        frame.to_csv(tmp_path / f"{role}.csv", index=False)
    analysis = analyse(tmp_path / "history.csv", missing=[-99, 9])
    result = assign(analysis, tmp_path / "people.csv", tmp_path / "providers.csv")
    clean = analyse(spoilt(HISTORY, "x", None))
    assert analysis.gain.estimate == clean.gain.estimate
    assert list(result.loads["capacity"]) == [9, 3]
    assert "people.csv: rows are kept with an unknown 'x' (1)." in result.notes
    result.save(tmp_path / "out")
    record = tmp_path / "out" / "record.json"
    assert json.loads(record.read_bytes())["inputs"]["people"]["missing"] == ["-99", "9"]
    assert "computing them afresh gave the same" in replay(record, {}, lambda _: None)[1]
    with pytest.raises(mc.InputError, match="has no column 'z'"):
        analyse(history, missing="z=-99")


def test_a_code_that_only_a_roster_has_is_named():
    people = agency.people(6).assign(x=[0.1, 0.5, 999, -0.3, 0.2, 0.8])
    assert "in 'x', 1 row has 999" in " ".join(agency.rosters(people, agency.providers([3, 3])).notes)


def test_an_outcome_with_value_labels_is_read_as_its_numbers():
    content = files.statistical("dta", HIRED, variable_value_labels={"y": {0: "Seeking", 1: "In work"}})
    past = check_history(parse_table(content, "history.dta"), agency.COLUMNS)
    np.testing.assert_array_equal(past.history.costs, 1 - HIRED["y"])
    assert "0 = Seeking, 1 = In work" in past.notes[0]


def test_codes_with_and_without_a_decimal_point_are_one():
    history = HISTORY.assign(x=np.resize([1.0, 2, 3], 600), office=np.resize([1.0, 2], 600))
    people = agency.people(2, office=[1.0, 2.0]).assign(x=[1, 3])
    providers = agency.providers([1, 1], office=[1, 2]).assign(provider=[4, 7])
    changes = {"categories": ("x",), "group": "office"}
    rosters = agency.rosters(people, providers, history.astype({"provider": float}), **changes)
    assert rosters.notes == ()
    assert list(rosters.people.features["x"][1]) == [0, 2]
    assert [group.name for group in rosters.groups] == ["1", "2"]


@pytest.mark.parametrize(("form", "day"), [("%d/%m/%Y", "1990-04-03"), ("%m/%d/%Y", "1990-03-04")])
def test_the_history_settles_a_rosters_dates(form, day):
    born = pd.Timestamp("1980-01-01") + pd.to_timedelta(np.arange(600) % 70 * 97, unit="D")
    people, providers = agency.people(1).assign(x="03/04/1990"), agency.providers([1])
    feature, values = agency.rosters(
        people, providers, HISTORY.assign(x=born.strftime(form))
    ).people.features["x"]
    assert feature.spell(values[0]) == day
    with pytest.raises(mc.InputError, match=r"reads both day first and month first.*--dates day-first"):
        agency.rosters(people, providers, HISTORY.assign(x=born))


def speakers(mark, rows=1_500):
    rng = np.random.default_rng(0)
    provider, spoken = rng.integers(24, size=rows), np.argsort(rng.random((24, 4)))[:, :2]
    language, speaks = rng.integers(4, size=rows), spoken[provider]
    shared = (speaks == language[:, None]).any(axis=1)
    columns = {name: (speaks == k).any(axis=1).astype(int) for k, name in enumerate(LANGUAGES)}
    lists = [mark.join(own) for own in LANGUAGES[speaks]]
    y = shared + rng.normal(size=rows)
    return pd.DataFrame({"x": LANGUAGES[language], "w": lists, "provider": provider, "y": y, **columns})


@pytest.mark.parametrize("mark", ["; ", ", ", "|", "/", " + "])
def test_a_list_in_a_cell_counts_as_a_column_for_each_value(mark):
    history = speakers(mark)
    listed, apart = agency.past(history), agency.past(history, provider_features=tuple(LANGUAGES))
    np.testing.assert_array_equal(listed.history.providers, apart.history.providers)
    assert "cells of 'w' list several of 4 values" in listed.notes[0]
    assert agency.past(history, categories=("w",)).history.providers.shape[1] == 1


def test_a_shared_value_is_learned_for_lists_that_the_history_lacks(tmp_path):
    analysis = analyse(speakers("; "))
    people = agency.people(4).assign(x=LANGUAGES)
    providers = agency.providers([3, 1]).assign(w=["urdu;French; Arabic", "Polish; Welsh"])
    result = assign(analysis, people, providers)
    assert list(result.table["provider"]) == ["C0", "C0", "C1", "C0"]
    assert "providers: 'w' lists 'Welsh', of which nothing was learned." in result.notes
    assert "brief.html" in result.save(tmp_path)
    model = mc.analyse(speakers("; "), "y", True, "x", "w", learner="linear").model
    assert list(model.cost(people[["x"]], providers[["w"]]).argmin(axis=1)) == [0, 0, 1, 0]


@pytest.mark.parametrize(
    "labels",
    [
        ["Lyon, France", "Nice, France", "Bern, Switzerland"],
        ["Care, health and social work", "Retail/wholesale", "n/a"],
        ["Yes, full-time", "Yes, part-time", "No"],
        ["A+", "B+", "A-", "O+"],
        ["Tax; excise", "Care"],
    ],
)
def test_a_label_with_a_mark_in_it_is_one_label(labels):
    past = agency.past(HISTORY.assign(x=np.resize(labels, 600)))
    assert (set(past.history.person_side.features[0].levels), past.notes) == (set(labels), ())


@pytest.mark.parametrize(
    ("typed", "advice"), [("East", " Did you mean 'east'?"), ("eats", " Did you mean 'east'?"), ("west", "")]
)
def test_a_provider_whose_group_has_no_people_is_named(typed, advice):
    people, providers = agency.people(2, office="east"), agency.providers([2, 2], office=["east", typed])
    notes = agency.rosters(people, providers, group="office").notes
    assert notes[-1] == f"providers.csv: there are no people in {typed!r}, so nobody goes to 'C1'.{advice}"


def test_a_capacity_with_a_residue_is_whole():
    assert list(agency.rosters(agency.people(2), agency.providers([1.1 * 50, 0.3 / 0.1])).capacity) == [55, 3]


def test_ids_that_excel_spoilt_are_named():
    providers = agency.providers([2, 2])
    with pytest.raises(mc.InputError, match=r"row 2: column 'person' has '1.23457E\+11', which is how Excel"):
        agency.rosters(agency.people(2).assign(person="1.23457E+11"), providers)
    notes = agency.rosters(agency.people(3).assign(person=["14-7", "1-Mar", "15-2"]), providers).notes
    assert "'1-Mar', which looks like an id that Excel turned into a date" in notes[0]


def test_a_chosen_column_of_uncalculated_formulas_is_an_error():
    providers = parse_table(files.xlsx([["provider", "w", "places"], ["C1", 0.5, "=2*2"]]), "staff.xlsx")
    with pytest.raises(mc.InputError, match=r"staff\.xlsx: column 'places' has 1 formula that was never"):
        read_rosters(agency.table(agency.people(2)), providers, agency.past(), agency.TERMS)


def test_a_column_name_that_a_spreadsheet_would_run_is_a_warning():
    people = agency.people(2).rename(columns={"person": "=1+2"})
    result = analyse(HISTORY).assign(people, agency.providers([1, 1]), person_id="=1+2")
    assert any("would run them as formulas" in note for note in result.notes)


def test_clean_histories_raise_no_doubt(data_folder):
    star = (
        "gender,race,birthyear,birthmonth,gkfreelunch",
        "gkclasstype,gkclasssize,gktrace,gktcareer,gktyears",
    )
    bail = pd.read_parquet(data_folder / "bail.parquet").columns.drop(
        ["detained", "magistrate", "shift", "rota"]
    )
    for content, roles in [
        (example.example_files()["history"], example.COLUMNS),
        (
            (data_folder / "star_kindergarten.csv").read_bytes(),
            Roles("gktmathss", True, *(x.split(",") for x in star)),
        ),
        (
            (data_folder / "bail.parquet").read_bytes(),
            Roles("detained", False, list(bail), provider_id="magistrate"),
        ),
    ]:
        now, before = (
            check_history(parse_table(content, "f", reader=x), roles) for x in (FULL_READER, FIRST_READER)
        )
        assert (now.table.doubts, now.notes) == ((), before.notes)
