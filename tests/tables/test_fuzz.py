"""Whatever the bytes, reading gives a table or an InputError. And the quick readers agree with plain ones."""

import csv
import gzip
import io
import zipfile
from contextlib import suppress
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import matching_core as mc
from matching_core.tables.cells import CellGrid
from matching_core.tables.formats import delimited
from matching_core.tables.values.numbers import NumberConvention, read_numbers
from tests.tables import files

ROWS = [
    ["Spring intake"],
    ["id", "Person", None, "places"],
    [None, "office", "born", None],
    [files.Padded(7), "East", "18Nov1987", 4],
    [files.Padded(8), None, "01/02/1990", 4.5],
    ["East Total", None, None, 8.5],
]
MERGES = [(1, 0, 2, 0), (1, 1, 1, 2), (1, 3, 2, 3), (3, 1, 4, 1)]
FRAME = pd.DataFrame({"id": ["P1", "P2", "P3"], "office": ["East", "Zürich", None], "places": [4, -99, 0.5]})
TEXT = FRAME.to_csv(index=False).encode()
SEEDS = {
    "csv": b"Title\n\n" + TEXT + b"Total,,-94.5\nSource: us\n",
    "spaces": b'"a" "b"\n"1" "x y" 3\n"2" "z" NA\n',
    "utf-16": TEXT.decode().encode("utf-16"),
    "gzip": gzip.compress(TEXT, mtime=0),
    "zip": files.zipped({"a.csv": TEXT}),
    "html": files.html(ROWS, MERGES),
    "parquet": FRAME.to_parquet(compression=None),
    **{write.__name__: write(ROWS, MERGES, [4]) for write in files.WORKBOOKS},
}
CELLS = [
    "",
    "id",
    "P1",
    "P2",
    "4",
    "8",
    "-99",
    "1,5",
    "1.234",
    "1e999",
    "35%",
    "-",
    ".a",
    "yes",
    "Total",
    "Sum",
]
CELLS += ["a b", "Notes:", "18Nov1987", "31/02/2024 25:61", "0001-01-01", '"', "\n", "²", "٣", "é", "Why?"]
PIECES = st.sampled_from([b'"', b",", b";", b"\n", b"\r", b" ", b"\0", b"\xff", b"9999999", b"<", b"-"])
EDITS = st.lists(
    st.tuples(st.integers(0, 10**6), st.integers(0, 8), PIECES | st.binary(max_size=4)), max_size=4
)


def edited(content, edits, keep_length=False):
    for position, length, piece in edits:
        position %= len(content) + 1
        content = content[:position] + piece + content[position + (len(piece) if keep_length else length) :]
    return content


def assert_table_or_message(content):
    with suppress(mc.InputError):
        frame, _ = files.read(content)
        assert len(frame) > 0
        assert frame.columns.is_unique


@pytest.mark.parametrize("kind", SEEDS)
@given(edits=EDITS, keep_length=st.booleans())
def test_damaged_files(kind, edits, keep_length):
    assert_table_or_message(edited(SEEDS[kind], edits, keep_length))


@pytest.mark.parametrize("kind", ["xlsx", "xlsb", "ods"])
@given(edits=EDITS, keep_length=st.booleans(), which=st.integers(0, 20))
def test_damage_inside_a_sound_archive(kind, edits, keep_length, which):
    with zipfile.ZipFile(io.BytesIO(SEEDS[kind])) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    names = [name for name in members if name.endswith((".bin", "content.xml")) or name.startswith("xl/")]
    name = names[which % len(names)]
    assert_table_or_message(files.zipped(members | {name: edited(members[name], edits, keep_length)}))


@given(
    st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=4), max_size=9),
    st.sampled_from(",; \t"),
    st.booleans(),
)
def test_any_arrangement_of_cells(rows, separator, square):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([(row + [""] * 3)[:4] if square else row for row in rows])
    assert_table_or_message(text.getvalue())


@given(st.text('ab1,,," \n\n\r', min_size=1, max_size=40))
def test_the_quick_splitter_agrees_with_the_csv_module(text):
    content = f"sep=,\nTitle\nx,y\n1,2\n3,4\n{text}".encode()
    with suppress(mc.InputError):
        grid, _, _ = delimited.split(content)
        plain = CellGrid.of(csv.reader(io.StringIO(content.decode()[5:], newline=""), skipinitialspace=True))
        assert [column.to_pylist() for column in grid.columns] == [
            column.to_pylist() for column in plain.columns
        ]


@given(
    st.lists(st.decimals(-(10**9), 10**9, places=2), min_size=1, max_size=5),
    st.sampled_from([("", "."), (",", "."), ("'", "."), ("", ","), (".", ","), (" ", ","), ("\u202f", ",")]),
    st.sampled_from(["{}", "{} €", "${}"]),
)
def test_numbers_come_back_however_they_are_written(numbers, marks, dress):
    spelling = str.maketrans({",": marks[0], ".": marks[1]})
    cells = ["-" * (x < 0) + dress.format(f"{abs(x):,.2f}".translate(spelling)) for x in numbers]
    read = read_numbers(pa.chunked_array([cells]), NumberConvention(points="unknown"))
    assert read.ambiguous is None
    assert [Decimal(str(value)) for value in read.values] == numbers


@given(
    st.lists(st.text("0123456789.,-+e%() €٣²", max_size=8), min_size=1, max_size=4),
    st.sampled_from([None, ".", ","]),
)
def test_any_text_is_a_number_or_stray_or_missing(cells, decimal):
    read = read_numbers(pa.chunked_array([cells]), NumberConvention(decimal))
    assert pd.isna(read.values[read.stray]).all()
    assert not any(abs(value) == float("inf") for value in read.values)
