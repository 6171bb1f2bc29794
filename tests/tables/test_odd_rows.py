"""Rows that are no data, and data that look like such rows."""

import numpy as np
import pandas as pd
import pytest

import matching_core as mc
from matching_core.tables import open_table, parse_table
from matching_core.your_data.example import example_files
from matching_core.your_data.record.first_reading import FIRST_READER
from tests.tables.files import read

HEADER = "id,office,speciality,years,places\n"
EAST = "{},East,care,3,4\n{},East,retail,11,6\n"
WEST = "{},West,care,8,5\n{},West,trades,2,7\n{},West,retail,5,12\n"
IDS = {
    "codes": ["C1", "C2", "C3", "C4", "C5"],
    "numbers": ["101", "102", "103", "104", "105"],
    "names": ["Alder", "Birch", "Cedar", "Elm", "Fir"],
}


def roster(ids, top="", middle="", end=""):
    return HEADER + top + EAST.format(*ids[:2]) + middle + WEST.format(*ids[2:]) + end


@pytest.mark.parametrize("ids", IDS.values(), ids=IDS)
@pytest.mark.parametrize(
    "rows",
    [
        {"middle": "East Total,East,,,10\n"},
        {"middle": "Sous-total,,,14,10\n", "end": "Sous-total,,,15,24\nTotal général,,,29,34\n"},
        {"middle": "Zwischensumme Ost,East,,7,10\n"},
        {"middle": "東 小計,,,,10\n"},
        {"middle": ",East Total,,,10\n", "end": ",West Total,,,24\n,Grand Total,,,34\n"},
        {"middle": "Eastern team,East,,,10\n", "end": "Western team,West,,,24\nEveryone,,,,34\n"},
        {"middle": ",East,,,10\n", "end": ",West,,,24\n"},
        {"top": "East,East,,,10\n", "middle": "West,West,,,24\n"},
        {"top": "Whole service,,,29,34\n"},
        {"middle": "Team1,East,,,10\n"},
        {"end": "Kokku,,,29,34\n"},
        {"end": "All offices,All,All,29,34\n"},
        {"middle": "Subtotal,East,,,11\n"},
        {"end": "Average,,,5.8,6.8\n"},
    ],
    ids=lambda rows: next(iter(rows.values()))[:20],
)
def test_a_total_is_skipped_and_named_wherever_it_is_and_whatever_it_is_called(ids, rows):
    table = parse_table(roster(ids, **rows).encode(), "providers.csv")
    pd.testing.assert_frame_equal(table.frame(), read(roster(ids))[0])
    assert next(iter(rows.values())).strip(",").split(",")[0] in table.description


def test_a_skipped_total_is_a_warning_that_can_be_settled():
    content = roster(IDS["codes"], middle="East Total,East,,,10\n")
    assert "skipped 1 total: row 4 ('East Total')" in read(content)[1]
    for choice, size in ("skip", 5), ("keep", 6):
        frame, warned = read(content, odd_rows=choice)
        assert (len(frame), warned) == (size, "")
    assert len(parse_table(content.encode(), "f", reader=FIRST_READER)) == 6


@pytest.mark.parametrize(
    "content",
    [
        "surname,id,sector\nAlder,P1,care\nBirch,P2,retail\nSum,P3,care\n",
        "surname,id,sector\nAlder,P1,care\nBirch,P2,retail\nSum,P3,\n",
        "surname,sector,places\nAlder,care,4\nBirch,retail,4\nSum,care,8\n",
        "name,sector,age\nAlder,care,30\nBirch,retail,41\nCedar,care,22\nSum Yi,,35\n",
        "surname,age\nAlder,30\nBirch,41\nSum,35\n",
        "id,sector\nP1,care\nP2,retail\nSum,care\n",
        "id,office,speciality,places\nC1,East,care,4\nC2,East,retail,4\nC3,East,,8\n",
        "id,employer,age\nP1,Renault,30\nP2,Total,\nP3,Danone,41\nP4,Total,71\n",
        "loss,days\nPartial,3\nPartial,4\nTotal,7\nNone,1\nTotal,8\n",
        "name,kind,places\nAlder Care,home,4\nTotal Care Ltd,home,5\nAll Saints,school,7\n",
        "name,age,sector\nAlder,unknown,care\nBirch,30,care\nCedar,41,retail\nElm,52,retail\n",
    ],
)
def test_data_that_resemble_a_total_are_data(content):
    frame, warned = read(content)
    assert (len(frame), warned) == (content.count("\n") - 1, "")


@pytest.mark.parametrize("seed", range(30))
def test_gaps_and_small_numbers_do_not_add_up_by_chance(seed):
    rng = np.random.default_rng(seed)
    size = [20, 200, 2_000][seed % 3]
    frame = pd.DataFrame(
        {
            "id": pd.Series([f"P{k}" for k in range(size)]).mask(rng.random(size) < 0.05),
            "sector": pd.Series(rng.choice(["care", "retail", "Total"], size)).mask(rng.random(size) < 0.1),
            "visits": rng.poisson(2, size),
            "hired": rng.integers(0, 2, size),
        }
    )
    assert len(read(frame.iloc[:, seed % 2 :].to_csv(index=False))[0]) == size


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            {
                "top": "Your number,Where?,Your field,Years,Places\n"
                + ",".join(['"{""ImportId"":""Q""}"'] * 5)
                + "\n"
            },
            "2 extra header rows",
        ),
        ({"top": "Staff code,Local office,Field of work,Years in post,Free places\n"}, "1 extra header row"),
        ({"top": "--,------,----------,-----,------\n"}, "1 extra header row"),
        ({"top": ",Response,,Open-Ended Response,\n"}, "1 extra header row"),
        ({"top": ",,,(years),(people)\n"}, "1 extra header row"),
        ({"middle": HEADER, "end": HEADER}, "2 repeated header rows"),
        ({"middle": "\ufeff" + HEADER}, "1 repeated header row"),
        ({"middle": "Page 1 of 2\n\n" + HEADER}, "1 heading or note"),
        ({"top": "Eastern office,,,,\n", "middle": "Western office,,,,\n"}, "2 headings or notes"),
    ],
)
def test_headings_among_the_data_are_skipped_and_counted(rows, message):
    frame, warned = read(roster(IDS["codes"], **rows))
    pd.testing.assert_frame_equal(frame, read(roster(IDS["codes"]))[0])
    assert f"skipped {message}" in warned


def test_a_title_that_is_repeated_with_the_header():
    frame, _ = read("Staff list\n" + roster(IDS["names"], middle="Staff list\n" + HEADER))
    assert list(frame["id"]) == IDS["names"]


@pytest.mark.parametrize("ids", IDS.values(), ids=IDS)
@pytest.mark.parametrize("word", ["Notes", "Oak", "C6"])
def test_one_word_above_the_notes_is_a_warning_that_gives_its_row(ids, word):
    assert "row 7" in read(roster(ids, end=f"{word},,,,\nSource: the office,,,,\n"))[1]


def test_the_example_gets_no_warning():
    for content in example_files().values():
        frame, warned = read(content)
        assert (len(frame), warned) == (content.count(b"\n") - 1, "")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["star_kindergarten.csv", "bail.parquet"])
def test_real_files_get_no_warning_and_read_as_before(data_folder, name):
    before = open_table(data_folder / name, reader=FIRST_READER).frame()
    pd.testing.assert_frame_equal(mc.read_table(data_folder / name), before)


NUMBERED = [
    ["Housing", 12, 30, "East"],
    ["Debt", 25, 7, "East"],
    ["Total", 37, 37, "East"],
    ["Housing", 31, 8, "West"],
    ["Debt", 5, 22, "West"],
    ["Total", 36, 30, "West"],
]


def numbered(rows, heading="", first=1):
    lines = (",".join(map(str, [k, *row])) for k, row in enumerate(rows, first))
    return "\n".join([f"{heading},kind,opened,closed,office", *lines])


@pytest.mark.parametrize(("heading", "first"), [("", 1), ("", 0), ("No.", 1), ("#", 1), ("id", 101)])
@pytest.mark.parametrize("label", ["Total", "Subtotal", "{} total"])
@pytest.mark.parametrize("last", [[], [["Grand total", 73, 67, "All"]], [["Total", 73, 67, ""]]])
def test_subtotals_are_skipped_although_they_have_a_row_number(heading, first, label, last):
    rows = [[label.format(row[3]) if row[0] == "Total" else row[0], *row[1:]] for row in NUMBERED]
    frame, warned = read(numbered(rows + last, heading, first))
    assert frame["opened"].tolist() == [12, 25, 31, 5]
    assert f"skipped {2 + len(last)} totals: row 4 (" in warned
    assert len(read(numbered(rows, heading, first), odd_rows="keep")[0]) == 6


def test_subtotals_without_a_gap_or_a_number_are_skipped():
    content = "\n".join(line.partition(",")[2] for line in numbered(NUMBERED).splitlines())
    assert read(content)[0]["opened"].tolist() == [12, 25, 31, 5]


def test_an_employer_called_total_in_a_numbered_table_is_data():
    frame, warned = read(numbered([*NUMBERED[:5], ["Total", 11, 3, "West"]]))
    assert (len(frame), warned) == (6, "")
