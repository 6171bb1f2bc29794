import bz2
import datetime
import gzip
import io
import lzma
import tracemalloc

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

import matching_core as mc
from matching_core.tables import limits, parse_table
from matching_core.tables.formats import delimited, packed
from tests.tables.files import read, statistical, xlsx, zipped

CLEAN = pd.DataFrame(
    {"id": ["P1", "P2", "P3"], "sector": ["care", "food retail", "care"], "age": [30, 41.5, None]}
)
CSV = CLEAN.to_csv(index=False).encode()


@pytest.mark.parametrize(
    "content",
    [
        *(pack(CSV) for pack in (gzip.compress, bz2.compress, lzma.compress)),
        zipped({"export/a.csv": CSV, "__MACOSX/export/._a.csv": b"\0", "README.txt": "About"}),
        zipped({"a.xlsx": xlsx([list(CLEAN), *CLEAN.replace({np.nan: None}).to_numpy().tolist()])}),
        CLEAN.to_html(index=False, na_rep="").encode(),
        '"id" "sector" "age"\n"1" "P1" "care" 30\n"2" "P2" "food retail" 41.5\n"3" "P3" "care" NA\n',
        'id sector age\nP1   care 30\nP2 "food retail" 41.5\nP3   care NA\n',
        "id\tsector\tage\n1\tP1\tcare\t30\n2\tP2\tfood retail\t41.5\n3\tP3\tcare\tNA\n",
        '"id","sector","age"\n"1","P1","care",30\n"2","P2","food retail",41.5\n"3","P3","care",NA\n',
    ],
    ids=range(10),
)
def test_the_same_table_in_other_forms(content):
    frame, warned = read(content)
    pd.testing.assert_frame_equal(frame, CLEAN)
    assert not warned


def test_spaces_and_short_headers_that_mean_something_else():
    assert list(read("Full name\nUnit 1\nUnit 2\nUnit 3\n")[0]) == ["Full name"]
    with pytest.raises(mc.InputError, match="row 2 has 3 cells"):
        read("id,score\n1,0,35\n2,0,41\n")
    assert list(read("Intake;Spring\nid;age;score\nP1;30;4\nP2;41;5\nP3;8;5\n")[0]) == ["id", "age", "score"]
    assert "taken for its name" in read("age\tscore\nP1\t30\t4\nP2\t41\t5\n")[1]


@pytest.mark.parametrize(
    ("kind", "options"),
    [("dta", {}), ("sav", {}), ("sav", {"compress": True}), ("xport", {}), ("sas7bdat", {}), ("por", {})],
)
def test_the_files_of_statistical_programs(kind, options):
    frame, warned = read(statistical(kind, CLEAN, **options))
    pd.testing.assert_frame_equal(frame.rename(columns=str.lower), CLEAN)
    assert not warned


@pytest.mark.parametrize("kind", ["dta", "sav"])
def test_value_labels_name_categories_but_do_not_turn_a_measure_into_one(kind):
    born = [datetime.date(1987, 11, day) for day in (1, 2, 3, 4)]
    frame = pd.DataFrame({"sector": [1, 2, 2, 1], "mood": [1, 3, 4, 5], "job": [0, 1, 1, 0], "born": born})
    labels = {
        "sector": {1: "care", 2: "métier"},
        "mood": {1: "low", 5: "high"},
        "job": {0: "Idle", 1: "Works"},
    }
    table = parse_table(statistical(kind, frame, variable_value_labels=labels), "f")
    assert list(table.text("sector")) == ["care", "métier", "métier", "care"]
    assert list(table.numbers("mood")) == [1, 3, 4, 5]
    assert list(table.unlabelled("job").numbers("job")) == [0, 1, 1, 0]
    assert list(table.frame()["born"].dt.date) == born


@pytest.mark.parametrize("version", [114, 117, 118, 119])
def test_stata_files_of_each_age(version):
    buffer = io.BytesIO()
    CLEAN.astype({"sector": "category"}).to_stata(buffer, write_index=False, version=version)
    pd.testing.assert_frame_equal(read(buffer.getvalue())[0], CLEAN)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b"X\n\0\0\0\3\0\4\3\1"), r"R data file \(.rds\).*write.csv"),
        (lzma.compress(b"RDX3\nX\n\0\0\0\3"), r"R data file \(.rda.*write.csv"),
        (b"%PDF-1.7\n", "PDF"),
        (b'[{"id": 1, "age": 30}]', "JSON"),
        (
            b'<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">',
            "Excel 2003 XML",
        ),
        (b"<html><body>Please log in</body></html>", "no table in it"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "not a workbook"),
        (zipped({"a.csv": CSV, "b.csv": CSV}), "holds 'a.csv', 'b.csv'"),
    ],
    ids=range(8),
)
def test_a_sound_file_that_is_not_read_is_named_and_never_called_damaged(content, message):
    with pytest.raises(mc.InputError, match=message) as refusal:
        read(content)
    assert "damaged" not in str(refusal.value)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lambda content: zipped({"a.csv": content})])
def test_a_packed_file_has_the_limit_of_an_unpacked_one(pack, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", limits.MEGABYTE)
    with pytest.raises(mc.InputError, match="unpacked, the file is at least 2 MB, past the limit of 1 MB"):
        read(pack(b"a,b\n" * 400_000))


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lambda content: zipped({"a.csv": content})])
def test_a_large_packed_file_is_measured_and_then_unpacked_whole(pack, monkeypatch):
    monkeypatch.setattr(packed, "_BLOCK_BYTES", 1_000)
    monkeypatch.setattr(packed, "KEPT_UNMEASURED", 2_500)
    content = b"".join(b"%d,%d\n" % (row, row * row) for row in range(1_000))
    assert packed.unpack(pack(content))[0] == content


def test_refusing_a_packed_file_does_not_take_the_memory_that_it_would_fill(monkeypatch):
    monkeypatch.setattr(packed, "_BLOCK_BYTES", limits.MEGABYTE)
    monkeypatch.setattr(packed, "KEPT_UNMEASURED", limits.MEGABYTE)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 30 * limits.MEGABYTE)
    content = gzip.compress(b"a,b\n" * 250_000) * 40
    tracemalloc.start()
    try:
        with pytest.raises(mc.InputError, match="past the limit of 30 MB"):
            read(content)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 10 * limits.MEGABYTE


@pytest.mark.parametrize(
    "options",
    [{}, {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}],
    ids=["shared", "prefixed"],
)
def test_text_that_parquet_repeats_counts_each_time(options, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 5 * limits.MEGABYTE)
    buffer = io.BytesIO()
    parquet.write_table(pa.table({"text": ["x" * 5_000] * 2_000}), buffer, **options)
    with pytest.raises(mc.InputError, match=r"unpacked, the file is \d+ MB, past the limit"):
        read(buffer.getvalue())


def test_a_title_and_notes_leave_a_file_to_the_fast_reader(monkeypatch):
    sizes, slow = [], delimited.CellGrid.of
    monkeypatch.setattr(
        delimited.CellGrid, "of", lambda rows, height: slow(sizes.append(x) or x for x in rows)
    )
    frame, _ = read("Spring intake\n\nid,note\n" + 'P1,"two\nlines"\n' * 1_000 + "Source: the office\n")
    assert (frame.shape, sizes) == ((1_000, 2), [["Spring intake"], ["Source: the office"]])


def test_a_title_does_not_delay_the_refusal_of_too_many_cells(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 2_000)
    monkeypatch.delattr(delimited, "CellGrid")
    with pytest.raises(mc.InputError, match="3,003 cells, past the limit"):
        read("Spring intake\na,b,c\n" + "1,2,3\n" * 1_000)
