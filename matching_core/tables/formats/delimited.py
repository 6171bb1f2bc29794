"""From CSV and its relatives to a grid."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from matching_core._utils.arrays import Ints
from matching_core.errors import InputError
from matching_core.tables import limits
from matching_core.tables.cells import CellGrid, rows_of, tidied
from matching_core.tables.formats.separator import SAMPLE_ROWS, find_separator, is_spaced
from matching_core.tables.layout.header import numbers_in

_DECLARED = re.compile(rb'"?sep=([\t -~])"?(?=[\r\n])', re.IGNORECASE)
_SAMPLE_BYTES = 200_000
"""The separator is sought in this much of the file: room for a title and many wide rows."""


def split(utf8: bytes, *, r_tables: bool = True) -> tuple[CellGrid, str, list[str]]:
    """The cells, the separator, and a warning for each guess. For `r_tables`, see `ReaderFeatures`."""
    ends = max(utf8.count(b"\n"), utf8.count(b"\r"))
    lines = ends + (not utf8.endswith((b"\n", b"\r")))
    limits.check_shape(lines - 1, 1)
    doubts: list[str] = []
    sample = utf8[:_SAMPLE_BYTES].decode(errors="ignore")
    if declared := _DECLARED.match(utf8):
        utf8, separator = utf8[declared.end() :], declared[1].decode()
    elif r_tables and is_spaced(sample):
        utf8, separator = utf8.replace(b'\\"', b'""'), " "
    else:
        separator, doubts = find_separator(sample)
    widths = Counter(len(row) for row in islice(_records(utf8, separator), SAMPLE_ROWS) if row)
    limits.check_shape(lines - 1, max(widths, default=0))
    width = max(widths, key=lambda width: (widths[width], width), default=0)
    grid = _split_quickly(utf8, separator, width, lines) or CellGrid.of(_records(utf8, separator), lines)
    if grid.columns and len(grid.columns[0]) < lines:
        for _ in _records(utf8, separator, strict=True):
            pass
    if r_tables:
        grid = _with_row_names(grid, separator, utf8.startswith(b'"'), doubts)
    return grid, separator, doubts


def _with_row_names(grid: CellGrid, separator: str, quoted: bool, doubts: list[str]) -> CellGrid:
    """R starts each row with its name, and gives those no heading, so the header is one cell short."""
    if grid.widths is None or len(grid.columns) < 3 or grid.widths[0] != len(grid.columns) - 1:
        return grid
    rows = np.flatnonzero(grid.filled())[1:]
    names, last = grid.columns[0].take(rows), grid.columns[-1].take(rows)
    if (
        not all(grid.row(0)[:-1])
        or (grid.widths[rows] != len(grid.columns)).any()
        or last.null_count == rows.size
        or pc.count_distinct(names).as_py() < rows.size
    ):
        return grid
    numbered = pc.all(pc.ascii_is_decimal(names)).as_py()
    # A second row of words may be the header, below a title.
    if not numbered and 2 * numbers_in(grid.row(int(rows[0]))) <= numbers_in(grid.row(int(rows[-1]))):
        return grid
    # Between bare commas, the cell too many is more likely the end of a number with a decimal comma.
    if (
        not quoted
        and separator == ","
        and not (numbered and pc.count_distinct(grid.columns[1].take(rows)).as_py() == rows.size > 10)
    ):
        return grid
    if not numbered or not (quoted or separator in " \t"):
        doubts.append(
            "the header is one cell short, so each row's first cell was taken for its name, as R does. "
            "If it is the last column that has no name, give it one."
        )
    columns = [
        pa.chunked_array([pa.array([name], pa.string()), *column[1:].chunks])
        for name, column in zip([None, *grid.row(0)[:-1]], grid.columns, strict=True)
    ]
    counts_rows = names.equals(pa.chunked_array([np.arange(1, rows.size + 1)]).cast(pa.string()))
    return CellGrid(columns[counts_rows:])


def _split_quickly(utf8: bytes, separator: str, width: int, lines: int) -> CellGrid | None:
    """Arrow splits the rows that have `width` cells. The few others, such as titles, are put back after."""
    quoted = b'"' in utf8
    if not width or (quoted and f'{separator} "'.encode() in utf8):
        return None
    if separator == " " and (utf8.startswith(b" ") or re.search(rb"[ \r\n] ", utf8)):
        return None
    names = [str(index) for index in range(width)]
    others: dict[int, str] = {}

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        others[row.number - 1] = row.text
        return "skip" if len(others) <= lines // 10 + SAMPLE_ROWS else "error"

    try:
        columns = arrow_csv.read_csv(
            pa.BufferReader(utf8),
            arrow_csv.ReadOptions(column_names=names, block_size=4 * limits.MEGABYTE, use_threads=False),
            arrow_csv.ParseOptions(
                delimiter=separator,
                ignore_empty_lines=False,
                newlines_in_values=quoted,
                invalid_row_handler=set_aside,
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        ).columns
    except pa.ArrowInvalid:
        return None
    is_regular = not others and len(columns[0]) == lines
    # Unlike Arrow, the slow reader sees a quotation mark after spaces at the start of a line.
    if (
        not is_regular
        and quoted
        and (utf8.startswith(b" ") or b"\n " in utf8 or b"\r " in utf8)
        and re.search(rb'(^|[\r\n]) +"', utf8)
    ):
        return None
    grid = CellGrid([tidied(columns.pop(0)) for _ in names])
    if not others:
        return grid
    try:
        rest = CellGrid.of((next(_records(text.encode(), separator), []) for text in others.values()), lines)
    except InputError:
        return None  # The slow reader knows the line.
    return _interleaved(grid, rest, np.array(list(others)))


def _interleaved(grid: CellGrid, rest: CellGrid, places: Ints) -> CellGrid:
    """One grid, with the rows of `rest` at `places`."""
    height = len(grid.columns[0])
    is_rest = np.zeros(height + places.size, dtype=bool)
    is_rest[places] = True
    order = np.where(is_rest, height + is_rest.cumsum(), (~is_rest).cumsum()) - 1
    columns = []
    for usual, other in zip_longest(grid.columns, rest.columns):
        usual = pa.chunked_array([pa.nulls(height, pa.string())]) if usual is None else usual
        other = pa.chunked_array([pa.nulls(places.size, pa.string())]) if other is None else other
        columns.append(rows_of(pa.chunked_array([*usual.chunks, *other.chunks], pa.string()), order))
    widths = np.full(order.size, len(grid.columns))
    widths[places] = rest.widths
    return CellGrid(columns, widths)


def _records(utf8: bytes, separator: str, strict: bool = False) -> Iterator[list[str]]:
    """With `strict`, a stray quotation mark is an error instead of swallowing the rows after it."""
    text = io.TextIOWrapper(io.BytesIO(utf8), encoding="utf-8", newline="")
    reader = csv.reader(text, delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for record in reader:
            yield record
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"a cell that starts on line {line:,} does not end properly. Look there for a quotation mark "
            "without its partner, and remove it."
        ) from None
