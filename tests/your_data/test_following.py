"""A roster is read as its history was, however differently the two files write a column."""

import unicodedata
from dataclasses import replace

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import matching_core as mc
from matching_core.empirical.assignment.rosters import read_rosters
from matching_core.empirical.history.checked import check_history
from matching_core.tables import open_table
from tests.your_data import agency

ROLES = replace(agency.COLUMNS, person_features=("x", "z"), provider_id=None)
STAFF = agency.providers([9, 9])


def read(history, people):
    """The roster's feature z as the history would write it, and the notes."""
    rosters = read_rosters(people, agency.table(STAFF), check_history(history, ROLES), agency.TERMS)
    feature, values = rosters.people.features["z"]
    spelt = values.tolist() if feature.kind == "number" else list(map(feature.spell, values))
    return spelt, " ".join(rosters.notes)


def frames(then, now):
    return agency.history().assign(z=np.resize(then, 600)), agency.people(len(now), z=now)


def read_cells(then, now):
    return read(*map(agency.table, frames(then, now)))


@pytest.mark.parametrize(
    ("then", "now", "expected"),
    [
        (["01", "02", "03"], [3, 1], ["03", "01"]),
        (["1", "2", "2A", "2B", "2C"], ["01", "02"], ["1", "2"]),
        (["1.10", "2.50", "other", "none", "rest"], [1.1, 2.5], ["1.10", "2.50"]),
        (["Yes", "No", "Unsure"], [True, False], ["Yes", "No"]),
        (["Santé", "Bâtiment"], [unicodedata.normalize("NFD", "Santé")], ["Santé"]),
        ([0.2, 0.6, 0.95], ["85%", "40%"], [0.85, 0.4]),
        (["20%", "60%", "95%"], [0.85, 0.4], [0.85, 0.4]),
        ([0, 9, 12, 3], [9, 0, 0], [9, 0, 0]),
        (["€10", "€50"], [20], [20]),
    ],
)
def test_the_same_values_written_otherwise_need_no_word(then, now, expected):
    assert read_cells(then, now) == (expected, "")


@pytest.mark.parametrize(
    ("then", "now", "expected"),
    [
        ([0, 60, 95, 100], ["85%", "7%"], [85, 7]),
        ([0.5, 3.2, 4.8], ["3%", "0.7%"], [3, 0.7]),
        (["0%", "60%", "95%"], [85, 40], [0.85, 0.4]),
    ],
)
def test_percent_signs_in_one_file_follow_the_history(then, now, expected):
    values, notes = read_cells(then, now)
    assert values == expected
    assert "85% and 85 count as the same" in notes


def test_shares_beside_percentages_are_doubted_and_left_alone():
    values, notes = read_cells(range(101), [0.85, 0.4, 0.62])
    assert values == [0.85, 0.4, 0.62]
    assert "lies between 0 and 1" in notes


def test_units_that_differ_are_refused_or_doubted():
    with pytest.raises(mc.InputError, match=r"is in \$, but the history has it in €"):
        read_cells(["€10", "€50"], ["$20"])
    assert "taken for hours" in read_cells([0, 90, 150], ["2:30", "1:15"])[1]


def test_a_label_that_could_be_either_of_two_is_unknown():
    values, notes = read_cells(["01", "001", "a", "b", "c"], [1])
    assert values == ["unknown"]
    assert "'1', which the history lacks" in notes


def test_lists_may_be_parted_otherwise():
    history, people = map(agency.table, frames(["a; b", "b", "a", "c; a"], ["b, c", "a/c"]))
    rosters = read_rosters(people, agency.table(STAFF), check_history(history, ROLES), agency.TERMS)
    assert [rosters.people.features[f"z: {name}"][1].tolist() for name in "abc"] == [[0, 1], [1, 0], [1, 1]]
    assert rosters.notes == ()


SCHOOLS, ENDS = {1: "primary", 2: "secondary", 3: "college"}, {1: "low", 5: "high"}


@pytest.mark.parametrize(
    ("then", "labels_then", "now", "labels_now", "expected"),
    [
        ([1, 2, 3, 4], SCHOOLS, [1, 2, 4], SCHOOLS, ["primary", "secondary", "4"]),
        ([1, 2, 3, 4], SCHOOLS, [3, 4], None, ["college", "4"]),
        ([1, 2, 3], SCHOOLS, ["College"], None, ["college"]),
        (["primary", "secondary", "college"], None, [1, 1], SCHOOLS, ["primary", "primary"]),
        ([1, 2, 3, 4, 5], ENDS, [1, 5, 5], ENDS, [1, 5, 5]),
        ([1, 2, 3, 4, 5], ENDS, ["low", "3"], None, [1, 3]),
        ([1, 2, 3], None, [1, 3], SCHOOLS, [1, 3]),
        ([1, 2], {1: "yes", 2: "no"}, [2, 1], None, ["no", "yes"]),
        ([0, 1], None, [2, 1], {1: "yes", 2: "no"}, [0, 1]),
    ],
)
def test_value_labels_or_codes_as_in_the_history(tmp_path, then, labels_then, now, labels_now, expected):
    def saved(frame, labels, name):
        if labels is None:
            return agency.table(frame)
        pyreadstat.write_sav(frame, tmp_path / name, variable_value_labels={"z": labels})
        return open_table(tmp_path / name)

    history, people = frames(then, now)
    assert read(saved(history, labels_then, "h.sav"), saved(people, labels_now, "p.sav")) == (expected, "")


def test_ids_and_groups_agree_whether_accents_are_composed_or_not():
    def apart(texts):
        return [unicodedata.normalize("NFD", text) for text in texts]

    history = agency.history().assign(office="Orléans")
    history["provider"] = [f"Zoé {number}" for number in history["provider"]]
    staff = STAFF.assign(provider=apart(["Zoé 3", "Zoé 4"]), office=apart(["Orléans"] * 2))
    rosters = agency.rosters(agency.people(3, office="Orléans"), staff, history, group=("office",))
    assert (len(rosters.groups), rosters.notes) == (1, ())
    twice = agency.people(2).assign(person=["Zoé", *apart(["Zoé"])])
    with pytest.raises(mc.InputError, match="more than once"):
        agency.rosters(twice, STAFF)


def test_an_id_that_lost_its_zeros_gets_its_likely_spelling():
    history = agency.history()
    history["provider"] = pd.Series(history["provider"]).map("{:03}".format)
    rosters = agency.rosters(agency.people(2), STAFF.assign(provider=["007", "8"]), history)
    assert "If '8' is the history's '008'" in rosters.notes[0]
