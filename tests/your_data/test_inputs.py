import numpy as np
import pandas as pd
import pytest

import matching_core as mc
from matching_core.empirical import Roles
from matching_core.empirical.history.guess import guess_columns
from matching_core.tables import open_table, parse_table
from matching_core.your_data import example
from tests.your_data import agency


def with_cell(frame, column, value, row=3):
    frame = frame.astype({column: object})
    frame.loc[row, column] = value
    return frame


@pytest.mark.parametrize("column", ["x", "y"])
def test_a_stray_word_is_an_error_with_its_row(column):
    with pytest.raises(mc.InputError, match=f"history.csv, row 5: column '{column}' has 'unknown'"):
        agency.past(with_cell(agency.history(), column, "unknown"))


def test_codes_become_categories_only_when_asked():
    frame = agency.history().assign(x=np.resize(["12", "13", "2A"], 600))
    with pytest.raises(mc.InputError, match=r"row 4: column 'x' has '2A'.*--categories"):
        agency.past(frame)
    assert agency.past(frame, categories=("X",)).history.person_side.features[0].levels == ("12", "13", "2A")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["7", "07", "12"], "a number or a code"),
        (
            [f"{day:02d}/{month:02d}/2024" for day in range(1, 6) for month in range(1, 6)],
            "looks like a date",
        ),
        ([f"{weight} kg" for weight in range(50, 70)], "a number with a unit"),
    ],
)
def test_what_only_looks_like_categories_is_refused(cells, message):
    with pytest.raises(mc.InputError, match=message):
        agency.past(agency.history().assign(x=np.resize(cells, 600)))


def test_rows_without_an_outcome_or_a_group_are_dropped_and_counted():
    frame = with_cell(with_cell(agency.history(), "y", None), "office", None, row=7)
    past = agency.past(with_cell(frame, "x", None, row=9), group="office")
    assert (len(past), past.rows_dropped) == (598, 2)
    assert "dropped 1 of 600 rows with nothing in 'y' (first row 5)" in past.notes[0]
    assert "'office' (first row 9)" in past.notes[1]
    assert "'x' (1)" in past.notes[2]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"person_features": ("x", "Y")}, "'y' is the outcome"),
        ({"provider_features": ("provider",)}, "is the provider's id"),
        ({"provider_features": ("x",)}, "already a person feature"),
        ({"person_features": ()}, "No person feature"),
        ({"group": "provider"}, "both the group and"),
        ({"categories": ("office",)}, "not a feature"),
        ({"outcome": "z"}, "has no column 'z'"),
    ],
)
def test_columns_with_clashing_roles(changes, message):
    with pytest.raises(mc.InputError, match=message):
        agency.past(**changes)


def test_a_provider_whose_features_change_is_reported():
    assert (
        "'w' differs between the rows of 1 provider"
        in agency.past(with_cell(agency.history(), "w", 5)).notes[0]
    )


def test_roster_values_that_the_history_lacks_are_reported():
    frame = agency.history().assign(kind=np.resize(["Care", "care", "Trades"], 600))
    people = with_cell(agency.people(4, kind=["CARE", "trades", "fishing", None]), "x", 3.0, row=1)
    rosters = agency.rosters(
        people.rename(columns={"kind": "Kind "}), agency.providers([4]), frame, person_features=("x", "kind")
    )
    kind, codes = rosters.people.features["kind"]
    assert [kind.spell(code).lower() for code in codes] == ["care", "trades", "unknown", "unknown"]
    outside, unknown, empty, newcomer = rosters.notes
    assert "the history lacks 'C0', so they are judged by their features" in newcomer
    assert "1 row has a value outside the history's range" in outside
    assert "first in row 3" in outside
    assert "'fishing', which the history lacks" in unknown
    assert "unknown 'kind' (2)" in empty


@pytest.mark.parametrize(
    ("people", "providers", "message"),
    [
        (agency.people(3).assign(person=["a", "b", "a"]), None, "more than once in 'person': 'a'.*rows 2, 4"),
        (with_cell(agency.people(5), "person", None), None, "row 5: 'person' is empty"),
        (with_cell(agency.people(5), "x", "high"), None, "people.csv, row 5: column 'x' has 'high'"),
        (agency.people(3).drop(columns="x"), None, "people.csv has no column 'x'"),
        (None, agency.providers([1, -1]), "row 3: column 'places' has '-1'"),
        (None, agency.providers([1, 2.5]), "whole number of places"),
        (None, agency.providers([1, None]), "row 3: 'places' is empty"),
        (None, agency.providers([0, 0]), "No provider has a place"),
    ],
)
def test_bad_rosters(people, providers, message):
    with pytest.raises(mc.InputError, match=message):
        agency.rosters(
            agency.people(3) if people is None else people,
            agency.providers([2]) if providers is None else providers,
        )


def test_groups_that_never_meet():
    with pytest.raises(mc.InputError, match="People are in 'East', and providers in 'E'"):
        agency.rosters(agency.people(3, office="East"), agency.providers([3], office="E"), group="office")


def test_the_examples_columns_are_guessed_with_and_without_rosters():
    history, people, providers, _ = (
        parse_table(file, role) for role, file in example.example_files().items()
    )
    assert Roles(**guess_columns(history, people, providers)) == example.COLUMNS
    assert Roles(**guess_columns(history, None, None) | {"capacity": "capacity"}) == example.COLUMNS


def test_guesses_for_a_simulated_history_and_for_a_cost():
    guess = guess_columns(agency.table(mc.french_market().sample(200, seed=0)), None, None)
    assert Roles(**guess) == Roles("y", True, ("x",), ("w",))
    frame = agency.history().rename(columns={"y": "days_waiting"})
    guess = guess_columns(agency.table(frame), None, None)
    assert (guess["outcome"], guess["higher_is_better"]) == ("days_waiting", False)


def test_guessing_survives_a_table_without_numbers():
    assert guess_columns(agency.table(pd.DataFrame({"a": ["u", "v"]})), None, None)["outcome"] is None


def test_a_second_outcome_is_not_guessed_to_be_a_feature(data_folder):
    guess = guess_columns(open_table(data_folder / "star_kindergarten.csv"), None, None)
    assert [guess[name] for name in ("outcome", "group", "provider_id")] == [
        "gktmathss",
        ("gkschid",),
        "gktchid",
    ]
    assert guess["person_features"] == ("gender", "race", "birthyear", "birthmonth", "gkfreelunch")
