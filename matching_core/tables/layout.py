"""Finds the table in a grid: below any title, above any notes, without blank rows and columns."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from matching_core._utils.arrays import Ints
from matching_core._utils.words import counted, listed
from matching_core.errors import InputError
from matching_core.tables.cells import CellGrid

_HEAD = 60
"""The header is sought among this many rows that are not blank, and notes among as many at the end."""

_NUMBER = re.compile(r"[-+−(]?[\d.,\s]*\d[\d.,\s:/T-]*[%)]?")
_QUANTITY = re.compile(r"[-+]?\d*[.,]?\d+%?")
_TOTAL = re.compile(r"(grand |sub)?(totals?|totaux|totale?|totaal|sum|summe|gesamt)( général)?\s*:?", re.I)
_PROSE = re.compile(r"[#*(].*|.*:|\S+\s.*", re.DOTALL)


@dataclass(frozen=True, eq=False)
class Body:
    """`rows` has each row's number in the file, `skipped` says what lay around them."""

    cells: dict[str, pa.ChunkedArray]
    rows: Ints
    skipped: list[str]
    doubts: list[str]


def find_table(grid: CellGrid) -> Body:
    filled = grid.filled()
    used = np.flatnonzero(filled)
    if not used.size:
        raise InputError("the file is empty. Give a row of column names, and rows of data below it.")
    start = _header_position(grid, used[:_HEAD], filled)
    header, names = int(used[start]), grid.row(int(used[start]))
    rows = used[start + 1 :]
    end = _end_of_data(grid, header, rows, filled)
    rows, below = rows[:end], rows[end:]
    if not rows.size:
        raise InputError(
            f"there is no data below the column names in row {header + 1}. Add at least one row."
        )

    skipped = [f"{counted(start, 'row')} above the header"] if start else []
    if blank := int(rows[-1] - header - rows.size):
        skipped.append(counted(blank, "blank row"))
    if below.size:
        skipped.append(f"{counted(below.size, 'row')} of notes or totals from row {below[0] + 1:,}")
    doubts = _check_widths(grid, header, rows)
    if 2 * _numbers_in(names) > filled[header]:
        doubts.append(
            f"row {header + 1} was read as column names, but holds numbers. If it is data, add names."
        )

    columns = [column.take(rows) if blank else column.slice(rows[0], rows.size) for column in grid.columns]
    named = [
        (" ".join(name.split()) if name else f"column {index + 1}", column)
        for index, (name, column) in enumerate(zip(names, columns, strict=True))
        if name or column.null_count < len(column)
    ]
    check_names([name for name, _ in named])
    return Body(dict(named), rows + 1, skipped, doubts)


def check_names(names: list[str]) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"more than one column is named {listed(repeated)}. Give each its own name.")


def _numbers_in(row: list[str | None]) -> int:
    return sum(bool(cell and _NUMBER.fullmatch(cell)) for cell in row)


def _header_position(grid: CellGrid, head: Ints, filled: Ints) -> int:
    """The first row of words that is as full as a typical row. Titles and export details are narrower."""
    rows, counts = [grid.row(int(index)) for index in head], filled[head]
    wordy = [not _numbers_in(row) for row in rows] + [False, False]
    # An exported index has no name, yet its column is full.
    counts = counts + [row[0] is None and row[1] is not None and rows[-1][0] is not None for row in rows]
    widest, typical = int(counts.argmax()), np.sort(counts)[counts.size // 2]
    wide = [k for k in range(widest + 1) if 2 * counts[k] > counts[widest]]
    full = [k for k in wide if counts[k] >= typical]
    position = min(full, default=widest)
    if not wordy[position]:
        # A header with an unnamed column is less full than the data just below it.
        previous = position - 1
        if previous in wide and wordy[previous] and head[previous] + 1 == head[position]:
            position = previous
    for later in range(position + 1, min(position + 8, len(rows) - 1)):
        # Details as wide as the table end in a blank row, and names of column groups repeat.
        above = [cell for row in rows[position:later] for cell in row if cell]
        after_gap = head[later] > head[later - 1] + 1 and not any(map(_QUANTITY.fullmatch, above))
        repeats = later == position + 1 and len(set(filter(None, rows[position]))) < filled[head[position]]
        only_words = wordy[later] and not any(wordy[later + 1 : len(rows)][:5])
        if (after_gap or repeats) and only_words and counts[later] >= counts[position]:
            return later
    return position


def _end_of_data(grid: CellGrid, header: int, rows: Ints, filled: Ints) -> int:
    """How many of `rows` are data. A last person with nothing but an id is."""
    end, sparse = rows.size, 1 if filled[header] < 4 else 2
    if filled[header] < 2:
        return end
    for position in range(rows.size - 1, max(rows.size - _HEAD, 0), -1):
        index = int(rows[position])
        column, first = next((k, cell) for k, cell in enumerate(grid.row(index)) if cell)
        above = grid.columns[column].slice(header + 1, index - header - 1)
        if _TOTAL.fullmatch(first) and not pc.any(pc.equal(above, first)).as_py():
            end = position
        elif filled[index] > sparse:
            break
        elif _is_note(first, above[:_HEAD].drop_null().to_pylist(), index > rows[position - 1] + 1):
            end = position
    return end


def _is_note(text: str, column: list[str], after_gap: bool) -> bool:
    if _NUMBER.fullmatch(text):
        return False
    if not any(map(str.isalnum, text)):
        return True
    if _PROSE.fullmatch(text):
        return after_gap or ":" in text or 2 * sum(bool(_PROSE.fullmatch(x)) for x in column) < len(column)
    return after_gap and not any(map(str.isdigit, text))


def _check_widths(grid: CellGrid, header: int, rows: Ints) -> list[str]:
    """In a text file, a cell too many or too few moves the rest into the wrong columns."""
    if grid.widths is None:
        return []
    width = int(grid.widths[header])
    for column in grid.columns[width:]:
        if (extra := rows[column.is_valid().to_numpy()[rows]]).size:
            raise InputError(
                f"row {extra[0] + 1:,} has {grid.widths[extra[0]]} cells, but the header has {width}. Put "
                "quotation marks around a cell that holds the separator, or name the extra column."
            )
    named = max(index for index, name in enumerate(grid.row(header)) if name) + 1
    if not (short := rows[grid.widths[rows] < named]).size:
        return []
    return [
        f"{counted(short.size, 'row has', 'rows have')} fewer cells than the header, first row "
        f"{short[0] + 1:,}. The last cells were taken as empty. Check that none is missing further left."
    ]
