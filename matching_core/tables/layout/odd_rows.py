"""Sets aside the rows among the data that are no data, and says which they were."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from matching_core._utils.arrays import Ints, Mask
from matching_core._utils.words import counted, listed
from matching_core.errors import InputError
from matching_core.tables.cells import CellGrid, rows_of
from matching_core.tables.layout import headings
from matching_core.tables.layout.profile import ColumnProfile, profiles_of
from matching_core.tables.layout.totals import find_totals
from matching_core.tables.options import ReadOptions, how_to

_SHOWN = 5
"""A message names so many rows, and counts the rest."""


@dataclass(eq=False)
class RowFilter:
    """`rows` are the grid's rows that are still taken for data, and `named` its columns in use, by name."""

    grid: CellGrid
    named: list[tuple[str, int]]
    filled: Ints
    rows: Ints
    options: ReadOptions
    skipped: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def columns(self) -> list[tuple[str, pa.ChunkedArray]]:
        return [(name, rows_of(self.grid.columns[index], self.rows)) for name, index in self.named]

    def drop_odd_rows(self, header: int, top: Ints) -> None:
        """`top` has the rows down to the header."""
        repeated = headings.repeated_headers(self.grid, self.rows, header, top)
        self._drop(repeated, "repeated header row")
        if self.options.odd_rows == "keep":
            return
        profiles = self._profiles()
        first = [
            [profile.cells[k].as_py() for profile in profiles] for k in range(min(self.rows.size, _SHOWN))
        ]
        extra = np.arange(self.rows.size) < headings.extra_header_rows(first, profiles, self.rows.size)
        if extra.any():
            if repeated.any():
                extra |= headings.repeated_headers(self.grid, self.rows, int(self.rows[0]), self.rows[extra])
            self._drop(extra, "extra header row")
            profiles = self._profiles()
        lone = self.filled[self.rows] == 1
        self._drop(
            headings.section_headings(self.grid, self.rows, lone, profiles),
            "heading or note",
            "headings or notes",
        )
        self._drop_totals()

    def settle_hidden_rows(self) -> None:
        hidden = np.isin(self.rows, self.grid.hidden)
        if not hidden.any():
            return
        count = counted(int(hidden.sum()), "row is", "rows are")
        if self.options.hidden_rows is None:
            self.doubts.append(
                f"{count} hidden or filtered out (first row {self.rows[hidden][0] + 1:,}). Hidden rows were "
                f"used. To leave them out, {how_to('hidden_rows', 'skip')}."
            )
        elif self.options.hidden_rows == "skip":
            if hidden.all():
                raise InputError("every row is hidden or filtered out. Show some, or keep hidden rows.")
            self.skipped.append(counted(int(hidden.sum()), "hidden row"))
            self.rows = self.rows[~hidden]

    def _profiles(self) -> list[ColumnProfile]:
        """From the fuller rows, without the first few where there are enough others."""
        filled = self.filled[self.rows]
        ordinary = filled >= np.median(filled)
        ordinary[: min(3, np.count_nonzero(ordinary) // 3)] = False
        return profiles_of(self.columns(), ordinary)

    def _drop_totals(self) -> None:
        totals = find_totals(self.columns(), self.filled[self.rows])
        if totals.doubtful and self.options.odd_rows is None:
            self.doubts.append(
                f"{self._named(self.rows[totals.doubtful])} could be a total, but was read as data. If it is "
                "a total, remove it."
            )
        is_total = np.isin(np.arange(self.rows.size), totals.rows)
        is_last = totals.rows == [self.rows.size - 1] and totals.labelled
        # A last row that says only "Total" is no guess.
        self._drop(is_total, "total", quietly=bool(is_last) and " " not in self._label(self.rows[-1]))

    def _drop(self, odd: Mask, one: str, many: str = "", *, quietly: bool = False) -> None:
        if not odd.any() or odd.all():
            return
        what = f"{counted(int(odd.sum()), one, many)}: {self._named(self.rows[odd])}"
        self.skipped.append(what)
        if self.options.odd_rows is None and not quietly:
            remedy = (
                ""
                if one.startswith("repeated")
                else f" To read such rows as data, {how_to('odd_rows', 'keep')}."
            )
            self.doubts.append(f"skipped {what}.{remedy}")
        self.rows = self.rows[~odd]

    def _named(self, rows: Ints) -> str:
        shown = [f"row {index + 1:,} ({self._label(index)!r})" for index in rows[:_SHOWN]]
        return listed([*shown, *rows[_SHOWN:]], _SHOWN, quoted=False)

    def _label(self, index: int) -> str:
        """The row's first cell with letters, or else its first."""
        cells = [cell for cell in self.grid.row(int(index)) if cell]
        return next((cell for cell in cells if any(map(str.isalpha, cell))), cells[0])[:40]


def without_cells(remark: str) -> str:
    """A remark on a file's rows, without the cells that it quotes, which may name a person.

    >>> without_cells("skipped row 9 ('Ann Lee'); row 12 holds only \\"O'Neil\\", and was read")
    'skipped row 9; row 12 holds only one word, and was read'
    """
    cell = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
    remark = re.sub(rf"(row [\d,]+) \({cell}\)", r"\1", remark)
    return re.sub(rf"(row [\d,]+ holds only) {cell}", r"\1 one word", remark)
