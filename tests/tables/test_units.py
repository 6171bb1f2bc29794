"""Dashes, currencies, percentages and durations."""

import datetime

import numpy as np
import pandas as pd
import pytest

import matching_core as mc
from matching_core.tables import ReadOptions, parse_table
from matching_core.your_data.record.first_reading import FIRST_READER
from tests.tables.files import WORKBOOKS, Shown, read, statistical, xlsx


def column(*cells):
    return "id\tx\n" + "".join(f"P{k}\t{cell}\n" for k, cell in enumerate(cells))


def table(*cells, **options):
    return parse_table(column(*cells).encode(), "f", ReadOptions(**options))


@pytest.mark.parametrize(
    "dash", ["-", " -   ", "–", "—", "--", "$ -", "$-", "- €", "€ -,--", "-.--", "CHF -"]
)
def test_a_dash_in_a_column_without_zeros_is_asked_about(dash):
    content = column(1200, dash, 350, dash)
    frame, warned = read(content)
    assert frame["x"].isna().tolist() == [False, True, False, True]
    assert "has no zero, and a dash may mean 0" in warned
    assert "--dash-is-zero x" in warned
    assert "--missing x=-" in warned

    frame, warned = read(content, dash_is_zero="x")
    assert (frame["x"].tolist(), warned) == ([1200, 0, 350, 0], "")
    frame, warned = read(content, missing="x=-")
    assert (frame["x"].count(), warned) == (2, "")


def test_a_dash_is_zero_only_in_the_columns_named():
    frame, warned = read("age,pay\n-,5\n30,-\n0,7\n", dash_is_zero=["Pay"])
    assert (frame["age"].isna().sum(), frame["pay"].tolist()) == (1, [5, 0, 7])
    assert "in 'age', 1 cell holds '-', which counts as empty." in warned
    assert "no zero" not in warned
    with pytest.raises(mc.InputError, match="no column 'wage'"):
        read("age,pay\n1,2\n", dash_is_zero="wage")


@pytest.mark.parametrize(
    ("cells", "unit"),
    [
        (("€5", "1200 €", "(€3)"), "€"),
        (("EUR 5", "€ 1200", "-3 EUR"), "€"),
        (("₹5", "₹1200", "-₹3"), "₹"),
        (("R$ 5", "R$ 1200", "R$ (3)"), "R$"),
        (("CHF 5.-", "CHF 1'200.–", "-3"), "CHF"),
        (("5,-", "1 200,--", "3-"), None),
    ],
)
def test_amounts_in_one_currency(cells, unit):
    values = table(*cells).values("x")
    assert (values.numbers.tolist(), values.unit) == ([5, 1200, -3], unit)
    assert not read(column(*cells))[1]


@pytest.mark.parametrize(
    ("first", "second", "named"),
    [
        ("€5", "¥800", "in ¥, but row 2 is in €"),
        ("5 EUR", "8 USD", "in USD, but row 2 is in €"),
        ("US$5", "C$8", r"in C\$, but row 2 is in USD"),
        ("£5", "(₹800)", "in ₹, but row 2 is in £"),
        ("€5", "8%", "in %, but row 2 is in €"),
    ],
)
def test_two_units_in_a_column_are_refused(first, second, named):
    with pytest.raises(mc.InputError, match=f"row 4: .*{named}"):
        table(first, first, second).numbers("x")
    frame, warned = read(column(first, first, second))
    assert frame["x"].tolist() == [first, first, second]
    assert "Convert them all to one" in warned


@pytest.mark.parametrize("build", WORKBOOKS)
def test_a_workbook_has_its_units_in_its_formats(build):
    euros, pounds = '#,##0.00\\ "€"', "[$£-809]#,##0"
    rows = [["id", "share", "fee", "pay"]] + [
        [f"P{k}", Shown(0.85, "0%"), Shown(5 + k, euros), Shown(9 + k, pounds if k == 2 else euros)]
        for k in range(4)
    ]
    book = parse_table(build(rows), "f")
    assert [book.values(name).unit for name in ("share", "fee")] == ["%", "€"]
    assert book.numbers("share").tolist() == [0.85] * 4
    book.check_sound("share", "fee")
    with pytest.raises(mc.InputError, match=r"'pay' is shown both in € \(cell D2\) and in £ \(cell D4\)"):
        book.check_sound("pay")


@pytest.mark.parametrize(
    ("cells", "unit", "expected"),
    [
        (("2:30", "0:06", "126:15", "-1:30", "0", "n/a"), "hours", [2.5, 0.1, 126.25, -1.5, 0, np.nan]),
        (("02:30:00", "0:00:36", "1:00:01.8"), "hours", [2.5, 0.01, 1.0005]),
        (("2h 30m", "45m", "2h30", "1 hr, 6 mins"), "hours", [2.5, 0.75, 2.5, 1.1]),
        (("PT2H30M", "PT45M"), "hours", [2.5, 0.75]),
        (("3y 6m", "9m", "2 years 3 months"), "years", [3.5, 0.75, 2.25]),
        (("1 days 12:00:00", "0 days 06:00:00", "2 days, 0:00:00"), "days", [1.5, 0.25, 2]),
        (("38w 2d", "40w"), "days", [268, 280]),
    ],
)
def test_a_duration_is_a_quantity(cells, unit, expected):
    values = table(*cells).values("x")
    assert (values.kind, values.unit) == ("number", unit)
    np.testing.assert_allclose(values.numbers, expected)
    np.testing.assert_allclose(read(column(*cells))[0]["x"], expected)


@pytest.mark.parametrize(
    "cells",
    [("5m", "10m"), ("1d", "2h", "3s"), ("6 months", "1 year"), ("2:1", "2:2"), ("09:00", "14:00", "any")],
)
def test_labels_are_not_taken_for_durations(cells):
    assert table(*cells).values("x").kind == "text"


def test_minutes_beside_hours_are_refused():
    times = table(*(f"{minutes}:10" for minutes in range(40, 60)), "1:02:03")
    with pytest.raises(
        mc.InputError, match=r"row 22: .*'1:02:03', which is not a length of time written like"
    ):
        times.numbers("x")


def test_times_of_day_are_handed_back_as_typed_and_used_as_hours():
    assert read(column("09:30", "14:00"))[0]["x"].tolist() == ["09:30", "14:00"]
    assert table("09:30", "14:00").numbers("x").tolist() == [9.5, 14]


def test_a_workbooks_durations_run_past_a_day():
    rows = [["id", "x"], ["a", Shown(2.5 / 24, "[h]:mm")], ["b", Shown(26.25 / 24, "[h]:mm")]]
    assert parse_table(xlsx(rows), "f").numbers("x").tolist() == [2.5, 26.25]
    first = parse_table(xlsx(rows), "f", reader=FIRST_READER)
    assert first.text("x")[1] == str(datetime.timedelta(hours=26.25))


def test_the_first_release_knew_no_units():
    content = "a;b;c;d\n€5;2:30;5,-;1 EUR\n¥800;1:15;6,-;2 EUR\n".encode()
    frame = parse_table(content, "f", reader=FIRST_READER).frame()
    expected = {"a": [5, 800], "b": ["2:30", "1:15"], "c": [-5, -6], "d": ["1 EUR", "2 EUR"]}
    pd.testing.assert_frame_equal(frame, pd.DataFrame(expected))


def test_the_durations_of_spss_run_past_a_day():
    frame = pd.DataFrame({"n": [1, 2, 3], "x": [9_000, np.nan, 94_500]})
    content = statistical("sav", frame, variable_format={"x": "TIME8"})
    np.testing.assert_array_equal(read(content)[0]["x"], [2.5, np.nan, 26.25])
