"""The table in a grid: below any title, above any notes, without blank rows and columns."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from matching_core._utils.arrays import Ints
from matching_core._utils.words import counted
from matching_core.errors import InputError
from matching_core.tables.cells import CellGrid, Row
from matching_core.tables.layout.header import HEAD, find_header, is_number, numbers_in
from matching_core.tables.layout.odd_rows import RowFilter
from matching_core.tables.names import distinct_names
from matching_core.tables.options import ReadOptions
from matching_core.tables.reader_features import ReaderFeatures

_PROSE = re.compile(r"[#*(].*|.*:|\S+\s.*", re.DOTALL)
_NOTES = re.compile(r"(foot)?not[ea]s?|sources?|legend|key|remarks|anmerkungen|quellen?|end|fin", re.I)


@dataclass(frozen=True, eq=False)
class Body:
    """`rows` has each row's number in the file, `skipped` says what lay around them.

    `places` has each column's position in the file, from 0.
    """

    cells: dict[str, pa.ChunkedArray]
    rows: Ints
    skipped: list[str]
    doubts: list[str]
    places: tuple[int, ...] = ()


def find_table(grid: CellGrid, options: ReadOptions, reader: ReaderFeatures) -> Body:
    filled = grid.filled()
    used = np.flatnonzero(filled)
    if not used.size:
        raise InputError("the file is empty. Give a row of column names, and rows of data below it.")
    heading = find_header(grid, used[:HEAD], filled, may_be_stacked=reader.odd_rows)
    header, names, rows = int(used[heading.last]), heading.names, used[heading.last + 1 :]
    filled[header] = sum(map(bool, names))
    end = _end_of_data(grid, header, rows, filled, reader.closing_label)
    rows, below = rows[:end], rows[end:]
    if not rows.size:
        raise InputError(
            f"there is no data below the column names in row {header + 1}. Add at least one row."
        )

    row_filter = RowFilter(grid, _named_columns(grid, names, rows), filled, rows, options)
    if heading.first:
        row_filter.skipped.append(f"{counted(heading.first, 'row')} above the header")
    if blank := int(rows[-1] - header - rows.size):
        row_filter.skipped.append(counted(blank, "blank row"))
    if reader.odd_rows:
        row_filter.drop_odd_rows(header, used[: heading.last])
        row_filter.doubts += _doubt_lone_word(row_filter, rows[-1], below)
        row_filter.settle_hidden_rows()
        row_filter.named = _named_columns(grid, names, row_filter.rows)
    if below.size:
        row_filter.skipped.append(
            f"{counted(below.size, 'row')} of notes or totals from row {below[0] + 1:,}"
        )
    doubts = row_filter.doubts + _check_widths(grid, header, row_filter.rows, names)
    if 2 * numbers_in(names) > filled[header]:
        doubts.append(
            f"row {header + 1} was read as column names, but holds numbers. If it is data, add names."
        )
    places = tuple(index for _, index in row_filter.named)
    distinct = distinct_names([name for name, _ in row_filter.named], places)
    cells = dict(zip(distinct, (column for _, column in row_filter.columns()), strict=True))
    return Body(cells, row_filter.rows + 1, row_filter.skipped, doubts, places)


def _named_columns(grid: CellGrid, names: Row, rows: Ints) -> list[tuple[str, int]]:
    return [
        (" ".join(name.split()) if name else f"column {index + 1}", index)
        for index, (name, column) in enumerate(zip(names, grid.columns, strict=True))
        if name or column.is_valid().to_numpy()[rows].any()
    ]


def _doubt_lone_word(row_filter: RowFilter, last: int, below: Ints) -> list[str]:
    """One word just above the notes may be a person with nothing but an id, or the notes' heading."""
    candidates = [(last, "read as data")] if below.size and last == row_filter.rows[-1] else []
    if below.size > 1:
        candidates.append((below[0], "skipped as a note"))
    for index, fate in candidates:
        cells = list(filter(None, row_filter.grid.row(int(index))))
        is_word = len(cells) == 1 and re.fullmatch(r"\w[\w'’.-]*", cells[0])
        if is_word and (index == last or not _NOTES.fullmatch(cells[0])):
            return [
                f"row {index + 1:,} holds only {cells[0]!r}, just above the notes, and was {fate}. If "
                "that is wrong, fill in the row or remove it."
            ]
    return []


def _end_of_data(
    grid: CellGrid, header: int, rows: Ints, filled: Ints, closing: re.Pattern[str] | None
) -> int:
    """How many of `rows` come before the notes. A last person with nothing but an id does."""
    end, sparse = rows.size, 1 if filled[header] < 4 else 2
    if filled[header] < 2:
        return end
    for position in range(rows.size - 1, max(rows.size - HEAD, 0), -1):
        index = int(rows[position])
        column, first = next((k, cell) for k, cell in enumerate(grid.row(index)) if cell)
        above = grid.columns[column].slice(header + 1, index - header - 1)
        if closing and closing.fullmatch(first) and not pc.any(pc.equal(above, first)).as_py():
            end = position
        elif filled[index] > sparse:
            break
        elif _is_note(first, above[:HEAD].drop_null().to_pylist(), index > rows[position - 1] + 1):
            end = position
    return end


def _is_note(text: str, column: list[str], after_gap: bool) -> bool:
    if is_number(text):
        return False
    if not any(map(str.isalnum, text)):
        return True
    if _PROSE.fullmatch(text):
        return after_gap or ":" in text or 2 * sum(bool(_PROSE.fullmatch(x)) for x in column) < len(column)
    return after_gap and not any(map(str.isdigit, text))


def _check_widths(grid: CellGrid, header: int, rows: Ints, names: Row) -> list[str]:
    """In a text file, a cell too many or too few moves the rest into the wrong columns."""
    if grid.widths is None:
        return []
    named = max(index for index, name in enumerate(names) if name) + 1
    width = max(int(grid.widths[header]), named)
    for column in grid.columns[width:]:
        if (extra := rows[column.is_valid().to_numpy()[rows]]).size:
            raise InputError(
                f"row {extra[0] + 1:,} has {grid.widths[extra[0]]} cells, but the header has {width}. Put "
                "quotation marks around a cell that holds the separator, or name the extra column."
            )
    if not (short := rows[grid.widths[rows] < named]).size:
        return []
    return [
        f"{counted(short.size, 'row has', 'rows have')} fewer cells than the header, first row "
        f"{short[0] + 1:,}. The last cells were taken as empty. Check that none is missing further left."
    ]
