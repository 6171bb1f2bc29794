import datetime
import io
import zipfile

import pandas as pd
import pytest
import xlsxwriter

import matching_core as mc
from matching_core.tables import limits, parse_table

ROWS = [["id", "score", "hired"], ["007", 1.234, True], [7, 2.345, False]]
EXPECTED = pd.DataFrame({"id": ["007", "7"], "score": [1.234, 2.345], "hired": [1, 0]})


def workbook(corner=(0, 0), **sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "dd/mm/yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(corner[0] + index, corner[1], row)
    return io.BytesIO(buffer.getvalue())


def parquet(frame):
    return io.BytesIO(frame.to_parquet())


@pytest.mark.filterwarnings("error")
def test_a_table_is_found_among_titles_and_notes():
    rows = [["Spring intake"], [], *ROWS, [], ["Source: the office"]]
    book = workbook((2, 1), Notes=[["Read me"], ["The data follow"]], Data=rows)
    pd.testing.assert_frame_equal(mc.read_table(book), EXPECTED)


def test_rows_are_numbered_as_the_sheet_shows_them():
    table = parse_table(workbook((3, 2), Data=[["id", "x"], ["a", 1], ["b", "few"]]).read(), "book.xlsx")
    with pytest.raises(mc.InputError, match="row 6: column 'x' has 'few'"):
        table.numbers("x")


def test_the_choice_among_sheets_is_named_and_can_be_made():
    sheets = {"Small": [["a", "b"], [1, 2]], "Large": ROWS}
    with pytest.warns(mc.DataWarning, match="the largest, 'Large', was read"):
        pd.testing.assert_frame_equal(mc.read_table(workbook(**sheets)), EXPECTED)
    assert list(mc.read_table(workbook(**sheets), sheet="small")) == ["a", "b"]
    with pytest.raises(mc.InputError, match="Choose one of 'Small', 'Large'"):
        mc.read_table(workbook(**sheets), sheet="Other")


def test_dates_and_numbers_stored_as_text():
    rows = [["day", "typed", "own"], [datetime.date(2024, 2, 1), "0,35", 1.234]]
    assert list(mc.read_table(workbook(Data=rows)).iloc[0]) == [pd.Timestamp(2024, 2, 1), 0.35, 1.234]


def test_parquet_keeps_its_types():
    frame = EXPECTED.assign(
        hired=[True, False], kind=pd.Categorical(["a", "b"]), day=pd.Timestamp(2024, 2, 1)
    )
    read = mc.read_table(parquet(frame.set_axis([5, 3])))
    assert read.to_dict("list") == frame.to_dict("list")
    with pytest.warns(mc.DataWarning, match="'tags' holds neither"):
        assert list(mc.read_table(parquet(EXPECTED.assign(tags=[[1], [2]])))) == list(EXPECTED)


def test_whole_ids_stored_as_floats_have_no_point():
    table = parse_table(parquet(pd.DataFrame({"id": [16922904123.0, None]})).read(), "f")
    assert table.text("id").fillna("").tolist() == ["16922904123", ""]


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(mc.InputError, match=r"huge\.csv: the file is 1,001 MB, past the limit of 1,000 MB"):
        mc.read_table(tmp_path / "huge.csv")


def test_too_many_rows_or_columns():
    with pytest.raises(mc.InputError, match="10,000,001 rows, past the limit"):
        mc.read_table(io.BytesIO(b"x\n" + b"1\n" * (limits.MAX_ROWS + 1)))
    wide = pd.DataFrame([range(1_001)]).add_prefix("x")
    for file in io.BytesIO(wide.to_csv(index=False).encode()), parquet(wide), workbook(Data=[list(wide)]):
        with pytest.raises(mc.InputError, match="1,001 columns, past the limit"):
            mc.read_table(file)


def test_a_cell_in_a_far_corner_is_refused_before_the_sheet_is_loaded():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "id")
        sheet.write(1_000_000, 900, "stray")
    with pytest.raises(mc.InputError, match="cells, past the limit"):
        mc.read_table(io.BytesIO(buffer.getvalue()))


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", limits.MEGABYTE)
    book = workbook(Data=ROWS)
    with zipfile.ZipFile(book, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/padding.bin", bytes(2 * limits.MEGABYTE))
    with pytest.raises(mc.InputError, match="unpacked, the file is 3 MB"):
        mc.read_table(io.BytesIO(book.getvalue()))
