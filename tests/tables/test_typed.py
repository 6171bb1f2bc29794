"""A value that has a type in its file or DataFrame keeps it."""

import datetime
import io
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import matching_core as mc
from matching_core.tables import ReadOptions, parse_table
from matching_core.tables.frames import table_of
from matching_core.tables.values.remarks import remarks_on_ids
from matching_core.your_data.record.first_reading import FIRST_READER
from tests.tables.files import WORKBOOKS, Error, parquet, read, statistical

DECIMALS = [Decimal("1.234"), Decimal("2.500"), Decimal("3.125")]
LONG_IDS = [2**53 + 1, 2**53, None]


def of_frame(**columns):
    return table_of(pd.DataFrame(columns), "f", ReadOptions())


@pytest.mark.parametrize("decimal", [None, ","])
def test_decimals_are_not_read_by_the_mark_of_the_text_beside_them(decimal):
    content = parquet(x=DECIMALS, text=["1,5", "2,5", "3"])
    frame, warned = read(content, decimal=decimal)
    assert (frame.to_dict("list"), warned) == ({"x": [1.234, 2.5, 3.125], "text": [1.5, 2.5, 3]}, "")
    assert of_frame(x=DECIMALS, text=["1,5", "2,5", "3"]).numbers("x").tolist() == [1.234, 2.5, 3.125]
    assert parse_table(content, "f", reader=FIRST_READER).numbers("x").tolist() == [1234, 2500, 3125]


@pytest.mark.parametrize("build", WORKBOOKS)
def test_a_workbooks_numbers_and_its_text_are_read_apart(build):
    rows = {2: [None, "id", "x"], 3: [None, "a", 1.234], 4: [None, "b", "1,5"], 5: [None, "c", 2.25]}
    frame, warned = read(build(rows))
    assert (frame["x"].tolist(), warned) == ([1.234, 1.5, 2.25], "")
    with pytest.raises(mc.InputError, match="could be a decimal mark"):
        read(build([["x", "y"], [2.5, "1,234"], [3.5, "2,125"]]))


def test_a_frames_numbers_and_its_text_are_read_apart():
    table = of_frame(x=[1.234, "1,5", Decimal("2.125"), 7, None])
    np.testing.assert_array_equal(table.numbers("x"), [1.234, 1.5, 2.125, 7, np.nan])
    assert table.take(np.array([2, 1])).numbers("x").tolist() == [2.125, 1.5]


@pytest.mark.parametrize("kind", [pa.int64(), pa.uint64(), pa.decimal128(20, 0), pa.decimal128(38, 9)])
def test_long_ids_beside_an_empty_cell_stay_apart(kind):
    content = parquet(id=pa.array(LONG_IDS, kind))
    frame, warned = read(content)
    assert (frame["id"].dropna().tolist(), warned) == (LONG_IDS[:2], "")
    table = parse_table(content, "f")
    assert table.keys("id").dropna().tolist() == [str(number) for number in LONG_IDS[:2]]
    assert table.values("id").kind == "code"


@pytest.mark.parametrize("kind", [object, "Int64", "category"])
def test_long_ids_in_a_frame_stay_apart(kind):
    table = of_frame(id=pd.Series(LONG_IDS, dtype=object).astype(kind))
    assert table.keys("id").dropna().tolist() == [str(number) for number in LONG_IDS[:2]]


def test_ids_past_every_integer_type_keep_their_digits():
    ids = [10**25 + 1, 10**25 + 2]
    assert read(parquet(id=pa.array(ids, pa.decimal128(30, 0))))[0]["id"].tolist() == list(map(str, ids))
    assert of_frame(id=ids).keys("id").tolist() == list(map(str, ids))


@pytest.mark.parametrize(("number", "kind"), [(2**60, "float64"), (2**25, "float32")])
def test_ids_that_a_float_has_rounded_are_refused(number, kind):
    with pytest.raises(mc.InputError, match=r"row 2: .*last digits are lost"):
        remarks_on_ids(of_frame(id=np.array([1, number], dtype=kind)), "id")
    assert not remarks_on_ids(of_frame(id=np.array([1, 2**20], dtype=kind)), "id")


def test_a_time_with_a_zone_stays_on_its_own_day():
    local = pd.to_datetime(["2024-03-01 08:00", "2024-07-01 08:00"])
    sydney = local.tz_localize("Australia/Sydney")
    two_zones = [sydney[0].to_pydatetime(), local[1].tz_localize("America/Lima").to_pydatetime()]
    tables = [parse_table(parquet(x=pa.array(sydney)), "f"), of_frame(x=sydney), of_frame(x=two_zones)]
    for form in (
        "%Y-%m-%dT%H:%M:%S%z",
        "%Y-%m-%d %H:%M:%S.000 %z",
        "%Y-%m-%d %H:%M %Z",
        "%Y-%m-%dT%H:%M+11:00[Australia/Sydney]",
        "%Y-%m-%d %H:%M:%S+11",
        "%d %b %Y %I:%M %p GMT+11",
    ):
        tables.append(parse_table("\n".join(["x", *sydney.strftime(form)]).encode(), "f"))
    for table in tables:
        assert table.values("x").dates.tolist() == local.tolist()
    first = parse_table(b"x\n2024-03-01T08:00+11:00\n", "f", reader=FIRST_READER)
    assert first.values("x").dates[0] == pd.Timestamp("2024-02-29 21:00")


def test_dates_answers_and_durations_are_the_same_in_a_frame_and_in_parquet():
    columns = {
        "day": [datetime.date(2024, 2, 1), datetime.date(1900, 1, 1), None],
        "hired": [True, False, None],
        "wait": pd.to_timedelta(["36h", "6h", None]),
    }
    options = ReadOptions(missing=("day=1900-01-01",))
    for table in table_of(pd.DataFrame(columns), "f", options), parse_table(parquet(**columns), "f", options):
        assert table.values("day").dates.dropna().tolist() == [pd.Timestamp("2024-02-01")]
        assert table.text("day")[0] == "2024-02-01"
        assert (table.values("hired").kind, table.values("wait").unit) == ("yes/no", "days")
        np.testing.assert_array_equal(table.frame()[["hired", "wait"]], [[1, 1.5], [0, 0.25], [np.nan] * 2])


def test_a_table_does_not_follow_later_changes_to_its_frame():
    frame = pd.DataFrame({"x": [1.0, 2.0]})
    table = table_of(frame, "f", ReadOptions())
    frame.loc[0, "x"] = 9
    assert table.numbers("x").tolist() == [1, 2]


@pytest.mark.parametrize("build", WORKBOOKS)
def test_error_cells_are_empty_and_counted(build):
    rows = [["id", "x", "site"], ["a", 1, "East"], ["b", Error("#DIV/0!"), Error("#N/A")]]
    frame, warned = read(build([*rows, ["c", Error("#REF!"), "West"], ["d", 4, "West"]]))
    assert frame.count().tolist() == [4, 2, 3]
    assert "in 'x', 2 cells hold the error '#DIV/0!', '#REF!' (first in cell B3)" in warned
    assert "in 'site', 1 cell holds the error '#N/A' (first in cell C3)" in warned


@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_value_labels_can_be_shown_or_left_off_whatever_the_file_holds(kind):
    labels = {1: "primary", 2: "secondary", 3: "degree"}
    content = statistical(kind, pd.DataFrame({"edu": [1.0, 4.0, 2.0]}), variable_value_labels={"edu": labels})
    table = parse_table(content, "f")
    assert table.value_labels("EDU") == {"1": "primary", "2": "secondary", "3": "degree"}
    assert table.values("edu").kind == "number"
    assert table.labelled("edu").labels("edu").tolist() == ["primary", "4", "secondary"]
    assert table.labelled("edu").unlabelled("edu").numbers("edu").tolist() == [1, 4, 2]
    bare_codes = parse_table(b"edu\n2.0\n4.0\n", "f")
    assert bare_codes.labelled("edu", table.value_labels("edu")).labels("edu").tolist() == ["secondary", "4"]


def old_stata(version, code_page, town, label):
    def as_bytes(text):
        return text.encode(code_page).decode("latin-1")

    frame = pd.DataFrame({"town": [as_bytes(town), "x"], "edu": np.array([1, 1], dtype="int8")})
    frame.to_stata(
        file := io.BytesIO(), version=version, write_index=False, value_labels={"edu": {1: as_bytes(label)}}
    )
    return file.getvalue()


@pytest.mark.parametrize("version", [114, 117])
def test_an_old_stata_file_is_read_in_its_code_page(version):
    content = old_stata(version, "cp1251", "Нижний Новгород", "начальное образование")
    expected = ["Нижний Новгород", "начальное образование"]
    frame, warned = read(content, encoding="cp1251")
    assert (frame.iloc[0].tolist(), warned) == (expected, "")
    assert "its encoding was guessed" in read(content)[1]
    for code_page in "cp1252", "utf-8":
        frame, warned = read(old_stata(version, code_page, "Besançon", "l’école"))
        assert (frame.iloc[0].tolist(), warned) == (["Besançon", "l’école"], "")


@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_an_encoding_leaves_a_unicode_file_alone(kind):
    content = statistical(kind, pd.DataFrame({"town": ["Łódź"]}))
    assert read(content, encoding="cp1251")[0]["town"].tolist() == ["Łódź"]


def test_accents_are_alike_however_they_are_composed():
    content = "re\u0301gion,ok\nCre\u0301teil,si\u0301\nCréteil,no\nne\u0301ant,sí\n".encode()
    table = parse_table(content, "f", ReadOptions(missing=("région=néant",)))
    assert table.keys("région").dropna().tolist() == ["Créteil", "Créteil"]
    assert table.text("région")[0] == "Cre\u0301teil"
    assert table.numbers("ok").tolist() == [1, 0, 1]


def test_a_no_break_space_in_a_key_is_a_space():
    assert of_frame(site=["Saint\xa0Denis", "Saint Denis"]).keys("site").nunique() == 1


def test_a_spreadsheets_error_among_labels_is_named():
    content = "site,x\nEast,1\n#REF!,2\nWest,3\n"
    assert "row 3: column 'site' has '#REF!', which is a spreadsheet's error" in read(content)[1]
    assert "#REF!" in remarks_on_ids(parse_table(content.encode(), "f"), "site")[0]
    frame, warned = read(content, missing="site=#REF!")
    assert (frame["site"].count(), warned) == (2, "")
