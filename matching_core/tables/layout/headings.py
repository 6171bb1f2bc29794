"""Finds headings among the data: a survey's questions, a page's header, a section's name."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from matching_core._utils.arrays import Ints, Mask
from matching_core.tables.cells import CellGrid, Row
from matching_core.tables.layout.profile import ColumnProfile
from matching_core.tables.values.numbers import is_missing_mark

_MOST_EXTRA_ROWS = 3
_FEWEST_TO_COMPARE = 2
_PAGE = re.compile(r"\W*(page|seite|p[aá]gina|blad|side|strona)\s+\d+(\s*\S{1,4}\s*\d+)?\W*", re.IGNORECASE)


def extra_header_rows(first_rows: list[Row], profiles: list[ColumnProfile], size: int) -> int:
    """How many rows just below the header describe the columns again, as questions, labels or units."""
    count = 0
    for position, row in enumerate(first_rows[: min(_MOST_EXTRA_ROWS, size - 1)]):
        if any(cell and cell.startswith('{"ImportId"') for cell in row):
            count = position + 1
        elif count == position and size > position + _FEWEST_TO_COMPARE and _describes(row, profiles):
            count += 1
    return count


def _describes(row: Row, profiles: list[ColumnProfile]) -> bool:
    """It has words where the rest have numbers or ids, and nothing that the rest have."""
    cells = [(cell, profile) for cell, profile in zip(row, profiles, strict=True) if cell and profile.counts]
    if cells and not any(character.isalnum() for cell, _ in cells for character in cell):
        return any(profile.kind != "words" for _, profile in cells)
    shaped = [(cell, profile) for cell, profile in cells if profile.kind != "words"]
    labels = [(cell, profile) for cell, profile in cells if profile.kind == "words" and not profile.distinct]
    if any(profile.fits(cell) for cell, profile in shaped) or any(
        cell in profile.counts for cell, profile in labels
    ):
        return False
    worded = [(cell, profile) for cell, profile in shaped if not is_missing_mark(cell)]
    if len({cell for cell, _ in worded}) > 1:
        return True
    asks = any(cell.endswith("?") for cell, _ in labels)
    phrases = sum(" " in cell for cell, _ in labels)
    lacks_id = any(profile.key for profile in profiles)
    return asks or (bool(worded) and (phrases > 0 or len(labels) > (0 if lacks_id else 1)))


def repeated_headers(grid: CellGrid, rows: Ints, header: int, top: Ints) -> Mask:
    """Copies of the header and, if there are any, of the other rows at the `top` of the first page."""
    is_copy = (
        _copies(grid, rows, header) if sum(map(bool, grid.row(header))) > 1 else np.zeros(rows.size, bool)
    )
    if is_copy.any():
        for index in top:
            is_copy |= _copies(grid, rows, int(index))
    return is_copy


def _copies(grid: CellGrid, rows: Ints, index: int) -> Mask:
    same = np.ones(len(grid.columns[0]), dtype=bool)
    for column, cell in zip(grid.columns, grid.row(index), strict=True):
        # Files that were joined end to end keep their byte-order marks, which also hide the quotation marks.
        spellings = pa.array([cell, f"\ufeff{cell}", f'\ufeff"{cell}"'], pa.string())
        same &= pc.is_in(column, spellings).to_numpy()
        if cell and not same[rows].any():
            break
    return same[rows]


def section_headings(grid: CellGrid, rows: Ints, lone: Mask, profiles: list[ColumnProfile]) -> Mask:
    """Among the `lone` rows, which have one cell: those merged across, page numbers, and words for an id."""
    is_heading = np.zeros(rows.size, dtype=bool)
    if len(profiles) < 2 or not lone.any():
        return is_heading
    is_heading |= lone & np.isin(rows, [merge.top for merge in grid.merges if merge.right > merge.left])
    positions = np.flatnonzero(lone)
    for profile in profiles:
        for position, cell in zip(positions, profile.cells.take(positions).to_pylist(), strict=True):
            if cell and not is_missing_mark(cell):
                misplaced = profile.kind != "words" and profile.full and not profile.fits(cell)
                is_heading[position] |= bool(_PAGE.fullmatch(cell)) or (misplaced and len(profiles) > 2)
    return is_heading
