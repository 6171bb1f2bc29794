"""A user's table, with its cells as they were typed."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.names import names_an_id
from matching_core._utils.words import counted, listed
from matching_core.errors import InputError
from matching_core.tables.names import fold, shared_name
from matching_core.tables.options import ReadOptions
from matching_core.tables.values import missing
from matching_core.tables.values.kinds import Values, read_values
from matching_core.tables.values.numbers import Convention


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """`digest` is the file's SHA-256, and `rows` has each row's number as a spreadsheet shows it.

    `form` says how the file was read, and `doubts` where that took a guess. `faults` says why a column
    cannot be relied on, and `codes` has the numbers behind a column of value labels.
    """

    name: str
    digest: str
    options: ReadOptions
    cells: dict[str, pa.ChunkedArray]
    rows: Ints
    convention: Convention
    form: str
    doubts: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()
    faults: Mapping[str, str] = field(default_factory=dict)
    codes: Mapping[str, pa.ChunkedArray] = field(default_factory=dict)

    def __len__(self) -> int:
        return self.rows.size

    @property
    def columns(self) -> list[str]:
        return list(self.cells)

    @property
    def nbytes(self) -> int:
        return self.rows.nbytes + sum(column.nbytes for column in self.cells.values())

    @property
    def description(self) -> str:
        return f"{self.name}: {counted(len(self), 'row')}, {counted(len(self.cells), 'column')}; {self.form}."

    def has(self, name: str) -> bool:
        return fold(name) in map(fold, [*self.cells, *map(shared_name, self.cells)])

    def find(self, name: str) -> str:
        """The column's name in this file, where it may differ in case or spaces."""
        found = [name] if name in self.cells else [own for own in self.cells if fold(own) == fold(name)]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(f"{self.name}: {name!r} could be any of {listed(found)}. Rename one of them.")
        if shared := [own for own in self.cells if fold(shared_name(own)) == fold(name)]:
            raise InputError(
                f"{self.name}: more than one column is named {name!r}. Give each its own name, or choose one "
                f"of {listed(shared)}."
            )
        close = difflib.get_close_matches(name, self.columns, 1)
        advice = f"Did you mean {close[0]!r}?" if close else "Add it, or choose another."
        raise InputError(f"{self.name} has no column {name!r}. It has {listed(self.cells, 30)}. {advice}")

    def check_coded_columns(self) -> None:
        """Raise InputError if a code was declared for a column that is not here."""
        for name in self.options.coded_columns:
            self.find(name)

    def take(self, positions: Ints) -> "Table":
        cells = {name: column.take(positions) for name, column in self.cells.items()}
        codes = {name: column.take(positions) for name, column in self.codes.items()}
        return replace(self, cells=cells, rows=self.rows[positions], codes=codes)

    def text(self, name: str) -> pd.Series:
        """The column as typed, without spaces around a cell."""
        return self._spelt(name, self.cells[self.find(name)])

    def labels(self, name: str) -> pd.Series:
        """The column as categories: `text` without the declared codes, and with 1.0 as 1."""
        return self._spelt(name, self._whole(self.known(name)))

    def keys(self, name: str) -> pd.Series:
        """`labels`, for ids and groups that are to be found in another file."""
        return self._spelt(name, self._whole(self.known(name, named_only=True)))

    def _whole(self, cells: pa.ChunkedArray) -> pa.ChunkedArray:
        """One gap is enough for an export to write every code of a column with a decimal mark."""
        if self.options.first_edition or not pa.types.is_string(cells.type):
            return cells
        if not any(pc.any(pc.ends_with(cells, end)).as_py() for end in (".0", ",0", ".00", ",00")):
            return cells
        return pc.replace_substring_regex(cells, r"^(-?\d+)[.,]00?$", r"\1")

    def check_sound(self, *names: str | None) -> None:
        """Raise InputError if one of these columns cannot be relied on."""
        for name in filter(None, names):
            if fault := self.faults.get(self.find(name)):
                raise InputError(fault)

    def known(self, name: str, *, named_only: bool = False) -> pa.ChunkedArray:
        """The cells, without the codes that were declared missing. Among ids, 99 is an id unless named."""
        name = self.find(name)
        cells = self.cells[name]
        if not (
            codes := missing.codes_for(self.options.missing, name, named_only=named_only or names_an_id(name))
        ):
            return cells
        declared = missing.holds(cells, codes)
        if name in self.codes:
            declared |= missing.holds(self.codes[name], codes)
        return pc.if_else(declared, None, cells)

    def unlabelled(self, name: str) -> "Table":
        """With the numbers behind this column's value labels, where it has any, in their place."""
        if (name := self.find(name)) not in self.codes:
            return self
        numbers = pc.if_else(self.known(name).is_valid(), self.codes[name], None)
        return replace(self, cells=self.cells | {name: numbers})

    @staticmethod
    def _spelt(name: str, cells: pa.ChunkedArray) -> pd.Series:
        if pa.types.is_floating(cells.type):
            # One gap is enough for an export to turn whole ids into floats.
            cells = pc.if_else(pc.is_nan(cells), None, cells)
            if pc.all(pc.and_(pc.equal(pc.floor(cells), cells), pc.less(pc.abs(cells), 2.0**53))).as_py():
                cells = cells.cast(pa.int64())
        return pd.Series(cells.cast(pa.string()), dtype="str", name=name)

    def values(self, name: str, date_order: str | None = None) -> Values:
        """`date_order` settles dates that read both ways, unless the options do."""
        return read_values(self.known(name), self.convention, self.options.dates or date_order)

    def quote(self, name: str, position: int) -> str:
        """A cell and its place, to open a message with."""
        cell = str(self.cells[self.find(name)][int(position)].as_py())
        shown = cell if len(cell) <= 60 else f"{cell[:60]}…"
        return f"{self.name}, row {self.rows[position]:,}: column {self.find(name)!r} has {shown!r}"

    def numbers(self, name: str, remedy: str = "Correct it, or leave it empty.") -> Floats:
        """The column as floats, with yes as 1, no as 0, and NaN where it is empty."""
        return self.as_numbers(name, self.values(name), remedy)

    def as_numbers(self, name: str, values: Values, remedy: str) -> Floats:
        """`numbers`, for a column whose values have been read already."""
        if values.numbers is not None:
            return values.numbers
        if values.kind == "ambiguous":
            raise InputError(
                f"{self.quote(name, values.culprit)}, where the mark could be a decimal mark or separate "
                "thousands. Say whether the decimal mark is '.' or ',' (in a command, with --decimal)."
            )
        raise InputError(f"{self.quote(name, values.culprit)}, which is not a number like the rest. {remedy}")

    def frame(self, values: Mapping[str, Values] | None = None) -> pd.DataFrame:
        """Every column, as numbers or dates where all its cells allow it, and otherwise as text."""
        typed = {
            name: self._typed(name, values[name] if values else self.values(name)) for name in self.cells
        }
        return pd.DataFrame(typed, copy=False)

    def _typed(self, name: str, values: Values) -> pd.Series:
        cells = self.known(name)
        if not pa.types.is_string(cells.type):
            return cells.to_pandas()
        if values.kind == "date":
            return values.dates
        if values.kind in ("text", "mixed", "code"):
            return self._spelt(name, cells)
        numbers = self.as_numbers(name, values, "")
        whole = bool((np.floor(numbers) == numbers).all() and np.abs(numbers).max() < 2**53)
        return pd.Series(numbers.astype(np.int64) if whole else numbers)
