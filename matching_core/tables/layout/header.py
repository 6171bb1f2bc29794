"""Which row names the columns, and what the names are."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from matching_core._utils.arrays import Ints
from matching_core.tables.cells import CellGrid, Row

HEAD = 60
"""The header is sought among this many rows that are not blank, and notes among as many at the end."""

NUMBER = re.compile(r"[-+−(]?[\d.,\s]*\d[\d.,\s:/T-]*[%)]?")
_QUANTITY = re.compile(r"[-+]?\d*[.,]?\d+%?")
_LONGEST_NUMBER = 100
"""Longer text is no number, and would make the pattern slow."""


class Header(NamedTuple):
    """It takes up the rows from `first` to `last`, counted among those that are not blank."""

    first: int
    last: int
    names: Row


def find_header(grid: CellGrid, head: Ints, filled: Ints, *, may_be_stacked: bool) -> Header:
    rows = [grid.row(int(index)) for index in head]
    position = _position(rows, head, filled)
    if may_be_stacked and (stacked := _stacked(grid, rows, head, position)):
        return stacked
    return Header(position, position, rows[position])


def is_number(cell: str | None) -> bool:
    return bool(cell and len(cell) <= _LONGEST_NUMBER and NUMBER.fullmatch(cell))


def numbers_in(row: Row) -> int:
    return sum(map(is_number, row))


def _position(rows: list[Row], head: Ints, filled: Ints) -> int:
    """The first row of words that is as full as a typical row. Titles and export details are narrower."""
    wordy = [not numbers_in(row) for row in rows] + [False, False]
    # An exported index has no name, yet its column is full.
    counts = filled[head] + [
        row[0] is None and row[1] is not None and rows[-1][0] is not None for row in rows
    ]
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
        above = [cell[:_LONGEST_NUMBER] for row in rows[position:later] for cell in row if cell]
        after_gap = head[later] > head[later - 1] + 1 and not any(map(_QUANTITY.fullmatch, above))
        repeats = later == position + 1 and len(set(filter(None, rows[position]))) < filled[head[position]]
        only_words = wordy[later] and not any(wordy[later + 1 : len(rows)][:5])
        if (after_gap or repeats) and only_words and counts[later] >= counts[position]:
            return later
    return position


def _stacked(grid: CellGrid, rows: list[Row], head: Ints, position: int) -> Header | None:
    """A header of several rows, in which the upper ones name groups of columns."""
    joined = [
        k
        for k in range(max(position - 2, 0), min(position + 2, len(rows) - 2))
        if _joins_next(grid, rows, head, k)
    ]
    if not joined:
        return None
    first = last = joined[0]
    while last in joined:
        last += 1
    if last < position - 1 or (
        last < position and not numbers_in(rows[position]) and not _covers(rows, first, last)
    ):
        return None
    levels = list(zip(*rows[first : last + 1], strict=True))
    names = [next(filter(None, reversed(level)), None) for level in levels]
    counts, group = Counter(names), None
    for index, level in enumerate(levels):
        group = level[0] or group
        if names[index] and counts[names[index]] > 1 and group not in (None, names[index]):
            names[index] = f"{group} {names[index]}"
    return Header(first, last, names)


def _joins_next(grid: CellGrid, rows: list[Row], head: Ints, k: int) -> bool:
    upper, lower, index = rows[k], rows[k + 1], int(head[k])
    if head[k + 1] != index + 1 or numbers_in(upper) or len(set(filter(None, upper))) < 2:
        return False
    if 2 * numbers_in(lower) > sum(map(bool, lower)):
        return False
    merges = [merge for merge in grid.merges if merge.top <= index <= merge.bottom]
    across = [merge for merge in merges if merge.bottom == index and merge.right > merge.left]
    if across and any(merge.bottom > index for merge in merges):
        return True
    # Otherwise the lower row must show that it is no data: it has words above numbers.
    below = rows[k + 2 : k + 12]
    measured = [
        j for j, cell in enumerate(lower) if cell and 2 * sum(is_number(x[j]) for x in below) > len(below)
    ]
    if not measured or any(is_number(lower[j]) for j in measured):
        return False
    if across:
        return True
    spread = any(not upper[j] for j in measured)
    return spread and _covers(rows, k, k + 1) and not _covers(rows, k + 1, k + 1)


def _covers(rows: list[Row], first: int, last: int) -> bool:
    """Whether these rows give a name to every column that the next ones use."""
    used = (any(column) for column in zip(*rows[last + 1 : last + 11], strict=True))
    named = (any(column) for column in zip(*rows[first : last + 1], strict=True))
    return all(has_name or not has_data for has_name, has_data in zip(named, used, strict=True))
