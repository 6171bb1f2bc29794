"""A column is described by its values, whatever it is called."""

import numpy as np
import pandas as pd
import pytest

from matching_core import InputError
from matching_core.empirical.history.columns import describe
from matching_core.tables import ReadOptions, parse_table
from tests.your_data import agency


def column(cells, name="c", **options):
    return describe(agency.table({"row": range(len(cells)), name: cells}), name, **options)


@pytest.mark.parametrize(
    ("cells", "kind", "days"),
    [
        (["2021-03-05", "2022-01-31"], "date", ["2021-03-05", "2022-01-31"]),
        ([20210305, 20220131], "date", ["2021-03-05", "2022-01-31"]),
        (["05-Mar-21", "31-Jan-22"], "date", ["2021-03-05", "2022-01-31"]),
        ([20210305083000, 20220131235959], "date", ["2021-03-05 08:00", "2022-01-31 23:00"]),
        (["Friday, March 5, 2021", "Mon 31 Jan 2022"], "date", ["2021-03-05", "2022-01-31"]),
        (["3/5/21", "1/31/22"], "date", ["2021-03-05", "2022-01-31"]),
        (["01/03/2021", "01/04/2021"], "date", ["2021-03-01", "2021-04-01"]),
        (["03/01/2021", "04/01/2021"], "date", ["2021-03-01", "2021-04-01"]),
        (["2021-Q3", "2022Q1"], "period", ["2021-07-01", "2022-01-01"]),
        (["Q3 2021", "Q1 FY22"], "period", ["2021-07-01", "2022-01-01"]),
        (["2021-03", "2021-12"], "period", ["2021-03-01", "2021-12-01"]),
        ([202103, 202112], "period", ["2021-03-01", "2021-12-01"]),
        (["03/2021", "12/2021"], "period", ["2021-03-01", "2021-12-01"]),
        (["Mar-21", "décembre 2021"], "period", ["2021-03-01", "2021-12-01"]),
        (["2021-W10", "2021-W11"], "period", ["2021-03-08", "2021-03-15"]),
        (["2010/11", "2011/12"], "period", ["2010-01-01", "2011-01-01"]),
        (["Spring 2021", "Fall 2021"], "period", ["2021-04-01", "2021-10-01"]),
        ([2021, 2022], "period", ["2021-01-01", "2022-01-01"]),
    ],
)
def test_time_is_known_by_its_values(cells, kind, days):
    described = column([*cells, *cells])
    assert (described.kind, described.is_time) == (kind, True)
    assert described.dates.tolist() == [pd.Timestamp(day) for day in days * 2]


def test_a_few_strays_leave_a_column_of_dates_one():
    described = column([*pd.date_range("2021-01-01", periods=60).astype(str), "tbc", None])
    assert described.kind == "date"
    assert described.dates.isna().tolist() == [False] * 60 + [True] * 2


def test_a_databases_dates_for_never_are_no_time():
    described = column(["2021-03-05", "9999-12-31", "0001-01-01"])
    assert described.dates.isna().tolist() == [False, True, True]
    assert described.encoded[1][0] == 18_691


def test_periods_of_no_year_have_no_order():
    described = column(["Q4", "Q1", "Q4"])
    assert (described.kind, described.dates) == ("period", None)


@pytest.mark.parametrize("name", ["c", "date", "exit_month", "client_id"])
@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        ([1, 2, 3, 3], "number"),
        ([0.5, 1.25, 2021.5, 3.0], "number"),
        ([2010, 2612, 3000, 2010], "number"),
        (["yes", "no", "no"], "yes/no"),
        (["Team 12", "Team 13", "Team 12"], "labels"),
        (["T01", "T02", "T01"], "labels"),
        (["Market 21", "Junior 22", "Market 21"], "labels"),
        (["P1", "P2", "P3"], "id"),
        (range(100, 160), "id"),
        (["a; b", "b", "a", "a; b"], "list"),
        ([None, None], "empty"),
    ],
)
def test_the_name_has_no_say(name, cells, kind):
    described = column(cells, name)
    assert (described.kind, described.is_time) == (kind, False)


def test_a_code_for_missing_holds_under_any_name():
    table = parse_table(b"a,area code\n1,1\n99,99\n", "h.csv", ReadOptions(missing=("99",)))
    for name in table.columns:
        np.testing.assert_array_equal(describe(table, name).numbers, [1, np.nan])


@pytest.mark.parametrize("mark", [", ", "/", " & ", " + ", "; ", "|"])
def test_a_known_value_shows_which_mark_parts_a_list(mark):
    cell = f"wheelchair{mark}Interpreter"
    assert column([cell], known_values=["interpreter"]).members(cell) == ["wheelchair", "Interpreter"]


def test_a_comma_within_a_label_parts_nothing():
    cell = "Care, health and social work"
    assert column([cell, "Retail"], known_values=[cell]).members(cell) == [cell]


def test_the_report_has_every_column_with_its_use_and_names_nobody():
    frame = agency.history().assign(name=[f"Person {k}" for k in range(600)], band=[1, 2, None] * 200)
    analysis = agency.analysis(frame, person_features=("x", "band"), categories=("band",), group=("office",))
    report = analysis.column_report.set_index("column")
    assert report["use"].iloc[:5].to_dict() == {
        "x": "Person's feature",
        "w": "Provider's feature",
        "provider": "Provider's id",
        "office": "Group",
        "y": "Outcome",
    }
    assert report["holds"][["w", "provider", "name", "band"]].tolist() == [
        "Numbers, -1 to 1",
        "20 ids",
        "600 different values",
        "2 labels; 200 empty",
    ]
    assert report["why"]["band"] == "You marked it as categories."
    assert all(repr(name) in str(analysis) for name in frame)
    assert "Person 1" not in report.to_string()


@pytest.mark.parametrize(
    ("form", "advice"), [("{}/100", "a mark out of a total"), ("{}kg", "with a unit"), ("5'{}\"", "a height")]
)
def test_a_quantity_in_words_is_never_silently_categories(form, advice):
    frame = agency.history().assign(x=[form.format(k % 20) for k in range(600)])
    with pytest.raises(InputError, match=advice):
        agency.past(frame)
