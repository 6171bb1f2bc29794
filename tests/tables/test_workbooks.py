import io

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import matching_core as mc
from matching_core.tables import ReadOptions, limits, parse_table
from matching_core.your_data.record.first_reading import FIRST_READER
from tests.tables.files import WORKBOOKS, Padded, html, ods, read, xlsb, xlsx

NAMES = ["id", "office", "age", "years"]
ROWS = [["P1", "East", 30, 5], ["P2", "East", 41, 5], ["P3", "West", 52, 7], ["P4", "West", 28, 7]]
CLEAN = pd.DataFrame(ROWS, columns=NAMES)


def assert_clean(content, expected=CLEAN):
    frame, warned = read(content)
    pd.testing.assert_frame_equal(frame, expected)
    assert not warned


@pytest.mark.parametrize("write", [*WORKBOOKS, html])
def test_merged_cells_hold_their_value_but_a_merged_title_or_note_is_no_row(write):
    body = [row if k % 2 == 0 else [row[0], None, row[2], None] for k, row in enumerate(ROWS)]
    merges = [(0, 0, 0, 3), (2, 1, 3, 1), (4, 1, 5, 1), (2, 3, 3, 3), (4, 3, 5, 3), (6, 0, 6, 3)]
    assert_clean(write([["Spring intake"], NAMES, *body, ["Source: the office"]], merges))


@pytest.mark.parametrize("write", [*WORKBOOKS, html])
@pytest.mark.parametrize("title", [[], [["Spring intake"]]])
def test_a_header_merged_over_two_rows(write, title):
    k = len(title)
    merges = [(k, 0, k + 1, 0), (k, 1, k + 1, 1), (k, 2, k, 3)]
    assert_clean(
        write([*title, ["id", "office", "Measures", None], [None, None, "age", "years"], *ROWS], merges)
    )


def test_a_header_of_two_rows_that_was_saved_as_csv():
    assert_clean("id,office,Measures,\n,,age,years\n" + CLEAN.to_csv(index=False, header=False))


def test_a_name_that_two_groups_share_takes_the_groups_name():
    rows = [["Person", None, "Provider", None], ["id", "age", "office", "age"], *(["a", 1, "b", 2],) * 3]
    frame, _ = read(xlsx(rows, [(0, 0, 0, 1), (0, 2, 0, 3)]))
    assert list(frame) == ["id", "Person age", "office", "Provider age"]


@pytest.mark.parametrize("write", WORKBOOKS)
def test_hidden_rows_are_counted_and_can_be_left_out(write):
    content = write([NAMES, *ROWS], hidden=[2, 3])
    frame, warned = read(content)
    assert len(frame) == 4
    assert "2 rows are hidden or filtered out (first row 3). Hidden rows were used" in warned
    assert read(content, hidden_rows="keep")[1] == ""
    table = parse_table(content, "book", ReadOptions(hidden_rows="skip"))
    assert (list(table.text("id")), table.doubts) == (["P1", "P4"], ())
    assert "skipped 2 hidden rows" in table.description


@pytest.mark.parametrize("write", WORKBOOKS)
def test_ids_are_read_as_shown(write):
    rows = [[], [None, "id", "age"], [None, Padded(1001), 30], [None, Padded(1234567), 41]]
    assert_clean(write(rows), pd.DataFrame({"id": ["001001", "1234567"], "age": [30, 41]}))


def test_the_first_edition_reads_a_workbook_as_it_always_did():
    content = xlsx(
        [["id", "office", "age"], [Padded(1), "East", 3], [Padded(2), None, 4]], [(1, 1, 2, 1)], [2]
    )
    table = parse_table(content, "book", reader=FIRST_READER)
    assert (list(table.text("id")), list(table.text("office").isna()), table.doubts) == (
        ["1", "2"],
        [False, True],
        (),
    )


def with_openpyxl(rows):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("write", [xlsx, with_openpyxl])
def test_formulas_that_were_never_calculated_are_named(write):
    frame, warned = read(write([["id", "hours", "places"], ["C1", 8, "=B2/2"], ["C2", 6, "=B3/2"]]))
    assert frame["places"].isna().all()
    assert "column 'places' has 2 formulas that were never calculated (first in cell C2)" in warned


def test_calculated_formulas_are_values():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["hours", 8, 0])
        sheet.write(0, 1, "places")
        sheet.write_formula(1, 1, "=A2/2", None, 4)
        sheet.write_formula(2, 1, "=A3/2", None, 0)
    assert_clean(buffer.getvalue(), pd.DataFrame({"hours": [8, 0], "places": [4, 0]}))


@pytest.mark.parametrize("write", [xlsx, ods, xlsb])
def test_a_note_in_the_last_row_is_skipped_or_its_cell_is_named(write):
    rows = dict(enumerate([NAMES, *ROWS]))
    assert_clean(write(rows | {2**20 - 1: ["End of the list"]}))
    with pytest.raises(mc.InputError, match="sheet 'Data' reaches to cell CW1048576, far outside its table"):
        read(write(rows | {2**20 - 1: [None] * 100 + ["End of the list"]}))
    with pytest.raises(mc.InputError, match="reaches to cell BXY9,"):
        read(write(rows | {8: [None] * 2_000 + ["stray"]}))


def test_a_text_that_many_cells_share_counts_each_time(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 100 * limits.MEGABYTE)
    with pytest.raises(mc.InputError, match=r"unpacked, the file is 2\d\d MB"):
        read(xlsx([["text"], *[["x" * 30_000]] * 8_000]))
