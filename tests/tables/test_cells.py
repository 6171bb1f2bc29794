"""Missing values, dates and ids, as programs write them."""

import re

import numpy as np
import pandas as pd
import pytest

import matching_core as mc
from matching_core.tables import parse_table
from matching_core.your_data.record.first_reading import FIRST_READER
from tests.tables.files import read

RNG = np.random.default_rng(0)
COLUMNS = {
    "yes/no": RNG.integers(0, 2, 600),
    "one or two": RNG.integers(1, 3, 600),
    "rating": RNG.integers(1, 6, 600),
    "age": RNG.integers(18, 66, 600),
    "score": RNG.normal(50, 10, 600).round(1),
    "change": RNG.normal(0, 2, 600).round(2),
}


def column(cells, name="x"):
    return pd.DataFrame({"key": [f"P{k}" for k in range(len(cells))], name: cells}).to_csv(index=False)


@pytest.mark.parametrize(
    ("kind", "codes"),
    [
        *(("yes/no", codes) for codes in ([-99], [9], [999], [-1], [8, 9], [-9, -8, 99])),
        *(("one or two", [9]), ("rating", [9]), ("rating", [97, 98, 99]), ("rating", [-7])),
        *(("age", [99]), ("age", [-1]), ("score", [999.9]), ("score", [-9]), ("change", [-9999])),
    ],
)
def test_a_code_for_missing_is_named_and_can_be_declared(kind, codes):
    cells = COLUMNS[kind].astype(float)
    cells[:18] = np.resize(codes, 18)
    _, warned = read(column(cells))
    assert f"in 'x', 18 rows have {', '.join(map(str, codes))} (first in row 2)" in warned
    advised = re.search("set missing to '(.*?)'", warned)[1]
    for declared in codes, {"X": codes}, advised:
        frame, warned = read(column(cells), missing=declared)
        np.testing.assert_array_equal(frame["x"], [np.nan] * 18 + list(cells[18:]))
        assert not warned
    frame, warned = read(column(cells), not_missing=codes)
    assert (list(frame["x"]), warned) == (list(cells), "")


@pytest.mark.parametrize(
    "cells",
    [
        *COLUMNS.values(),
        *(
            RNG.integers(low, high + 1, 600)
            for low, high in [(0, 9), (1, 9), (18, 99), (0, 999), (-1, 1), (-9, 9)]
        ),
        *(RNG.poisson(mean, 600) for mean in (1, 2, 3, 4)),
        RNG.geometric(0.06, 600).clip(max=99),
        np.repeat([1, 2, 3, 5, 6, 9], 100),
        np.repeat([40, 55, 62, 71, 88, 99], 100),
        RNG.normal(4, 3, 300).round(),
        [4, 5, 9],
    ],
)
def test_nines_that_are_true_values_get_no_warning(cells):
    assert read(column(cells))[1] == ""


def test_a_declared_code_among_words_and_beside_ids():
    content = "id,hired\n98,yes\n99,no\n100,-99\n101,Refused\n"
    assert "1 row has -99" in read(content)[1]
    frame, _ = read(content, missing=[99, -99, "refused"])
    assert frame.fillna(-1).to_dict("list") == {"id": [98, 99, 100, 101], "hired": [1, 0, -1, -1]}
    with pytest.raises(mc.InputError, match="missing takes codes such as -99"):
        read(content, missing="age=")


@pytest.mark.parametrize(
    "mark", [".a", ".Z", "#NULL!", "#DIV/0!", "#WERT!", "nd", "n.d.", "-", "–", "<NA>", "?", "\\N"]
)
@pytest.mark.parametrize("cells", [["30", "4.5"], ["yes", "no"], ["2024-02-13", "2024-02-14"]])
def test_marks_are_empty_and_counted(mark, cells):
    frame, warned = read(column([*cells, mark, mark]))
    pd.testing.assert_frame_equal(frame, read(column([*cells, None, None]))[0])
    assert f"in 'x', 2 cells hold {mark!r}" in warned


@pytest.mark.parametrize("cells", [["NC", "ND"], ["+", "-"], ["ND", "NY", "NC"], ["NO", "ND"]])
def test_marks_among_words_are_words(cells):
    frame, warned = read(column(cells))
    assert (list(frame["x"]), warned) == (cells, "")


@pytest.mark.parametrize(
    ("day", "time"),
    [
        *((day, "") for day in ("18Nov1987", "18NOV1987:00:00:00", "11/18/1987 00:00:00", "Nov 18, 1987")),
        *(
            (day, "")
            for day in ("18 novembre 1987", "18. November 1987", "1987.11.18", "11/18/1987 12:00:00 AM")
        ),
        ("18.11.1987 21:30", "21:30"),
        ("11/18/1987 9:30:05 PM", "21:30:05"),
    ],
)
def test_dates_as_programs_write_them(day, time):
    assert list(read(column([day, None]))[0]["x"]) == [pd.Timestamp(f"1987-11-18 {time}"), pd.NaT]


def test_dates_that_read_both_ways_can_be_settled():
    content = column(["03/04/1990 00:00", "05/06/1985 00:00"])
    assert read(content)[0]["x"][0] == "03/04/1990 00:00"
    assert read(content, dates="day-first")[0]["x"][0] == pd.Timestamp(1990, 4, 3)
    assert read(content, dates="month-first")[0]["x"][0] == pd.Timestamp(1990, 3, 4)


def test_the_first_edition_knows_neither_the_marks_nor_the_dates():
    table = parse_table(b"a,b\n18Nov1987,-\n19Nov1987,-\n20Nov1987,3\n", "f", reader=FIRST_READER)
    assert [table.values(name).kind for name in "ab"] == ["text", "text"]


def test_ids_that_excel_rounded_are_named():
    cells = ["1.23457E+11", "1.23458E+11"]
    assert (
        "row 2: column 'case_id' has '1.23457E+11', which is how Excel" in read(column(cells, "case_id"))[1]
    )
    assert read(column(cells, "turnover"))[1] == ""


def test_columns_that_share_a_name_are_an_error_only_when_it_is_chosen():
    table = parse_table(b"id,Comment,Comment\nP1,a,b\n", "f")
    assert table.columns == ["id", "Comment (column 2)", "Comment (column 3)"]
    assert list(table.text("Comment (column 3)")) == ["b"]
    with pytest.raises(mc.InputError, match="more than one column is named 'comment'"):
        table.text("comment")
