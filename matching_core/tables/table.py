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
from matching_core.tables import typed
from matching_core.tables.cells import with_composed_accents
from matching_core.tables.names import name_key, shared_name
from matching_core.tables.options import ReadOptions
from matching_core.tables.reader_features import ReaderFeatures
from matching_core.tables.values import missing
from matching_core.tables.values.amounts import ONE_UNIT
from matching_core.tables.values.durations import HOURS_IN, are_times_of_day
from matching_core.tables.values.kinds import Values, read_values
from matching_core.tables.values.labels import as_labels
from matching_core.tables.values.numbers import NumberConvention

_LONGEST_QUOTE = 60


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Table:
    """A column is had as `text`, as `labels` or `keys` to compare, or as `values` and `numbers` to use."""

    name: str
    digest: str
    """The file's SHA-256. Empty for a DataFrame."""
    options: ReadOptions
    cells: dict[str, pa.ChunkedArray]
    rows: Ints
    """Each row's number, as a spreadsheet shows it."""
    convention: NumberConvention
    form: str
    """How the file was read."""
    doubts: tuple[str, ...] = ()
    """Where that took a guess."""
    sheets: tuple[str, ...] = ()
    faults: Mapping[str, str] = field(default_factory=dict)
    """Why a column cannot be relied on."""
    codes: Mapping[str, pa.ChunkedArray] = field(default_factory=dict)
    """The codes behind each column whose cells are value labels."""
    code_labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """The value labels that the file defines, whether or not the cells show them."""
    numbers_among_text: Mapping[str, pa.ChunkedArray] = field(default_factory=dict)
    """For a column that has both, the cells that were numbers in their file."""
    units: Mapping[str, str] = field(default_factory=dict)
    """The percent sign or currency with which a workbook shows a column's numbers."""

    def __len__(self) -> int:
        return self.rows.size

    @property
    def columns(self) -> list[str]:
        return list(self.cells)

    @property
    def reader(self) -> ReaderFeatures:
        return self.convention.reader

    @property
    def nbytes(self) -> int:
        return self.rows.nbytes + sum(column.nbytes for column in self.cells.values())

    @property
    def description(self) -> str:
        return f"{self.name}: {counted(len(self), 'row')}, {counted(len(self.cells), 'column')}; {self.form}."

    def has(self, name: str) -> bool:
        return name_key(name) in map(name_key, [*self.cells, *map(shared_name, self.cells)])

    def find(self, name: str) -> str:
        """The column's name in this file, where it may differ in case or spaces."""
        candidates = (
            [name]
            if name in self.cells
            else [column for column in self.cells if name_key(column) == name_key(name)]
        )
        if len(candidates) == 1:
            return candidates[0]
        if candidates:
            raise InputError(
                f"{self.name}: {name!r} could be any of {listed(candidates)}. Rename one of them."
            )
        if shared := [column for column in self.cells if name_key(shared_name(column)) == name_key(name)]:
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
        def taken(columns: Mapping[str, pa.ChunkedArray]) -> dict[str, pa.ChunkedArray]:
            return {name: column.take(positions) for name, column in columns.items()}

        return replace(
            self,
            cells=taken(self.cells),
            rows=self.rows[positions],
            codes=taken(self.codes),
            numbers_among_text=taken(self.numbers_among_text),
        )

    def text(self, name: str) -> pd.Series:
        """The column as typed, without spaces around a cell."""
        return _series(name, self.cells[self.find(name)])

    def labels(self, name: str) -> pd.Series:
        """The column as categories: `text` without the declared codes, with 1.0 as 1 and accents composed."""
        return _series(name, self._respelt(self.known(name)))

    def keys(self, name: str) -> pd.Series:
        """`labels`, for ids and groups that are to be found in another file."""
        return _series(name, self._respelt(self.known(name, named_only=True)))

    def _respelt(self, cells: pa.ChunkedArray) -> pa.ChunkedArray:
        if not self.reader.respelling or not pa.types.is_string(cells.type):
            return cells
        # One gap is enough for an export to write every code of a column with a decimal mark.
        if any(pc.any(pc.ends_with(cells, end)).as_py() for end in (".0", ",0", ".00", ",00")):
            cells = pc.replace_substring_regex(cells, r"^(-?\d+)[.,]00?$", r"\1")
        return with_composed_accents(cells)

    def check_sound(self, *names: str | None) -> None:
        """Raise InputError if one of these columns cannot be relied on."""
        for name in filter(None, names):
            if fault := self.faults.get(self.find(name)):
                raise InputError(fault)

    def known(self, name: str, *, named_only: bool = False) -> pa.ChunkedArray:
        """The cells, without the codes that were declared missing. Among ids, 99 is an id unless named."""
        name = self.find(name)
        cells = self.cells[name]
        if name_key(name) in map(name_key, self.options.dash_is_zero) and pa.types.is_string(cells.type):
            cells = pc.if_else(missing.holds(cells, ["-"]), "0", cells)
        codes = missing.codes_for(self.options.missing, name, named_only=named_only or names_an_id(name))
        if not codes:
            return cells
        declared = missing.holds(cells, codes)
        if name in self.codes:
            declared |= missing.holds(self.codes[name], codes)
        return pc.if_else(declared, None, cells)

    def value_labels(self, name: str) -> Mapping[str, str]:
        """The label that the file gives each code, such as {"1": "primary"}. Empty if it gives none."""
        return self.code_labels.get(self.find(name), {})

    def unlabelled(self, name: str) -> "Table":
        """With the codes behind this column's value labels, where it shows any, in their place."""
        if (name := self.find(name)) not in self.codes:
            return self
        cells = pc.if_else(self.known(name).is_valid(), self.codes[name], None)
        others = {column: codes for column, codes in self.codes.items() if column != name}
        return replace(self, cells=self.cells | {name: cells}, codes=others)

    def labelled(self, name: str, labels: Mapping[str, str] | None = None) -> "Table":
        """With value labels in place of this column's codes: the file's own, and otherwise these `labels`."""
        name = self.find(name)
        codes = self._respelt(self.codes.get(name, self.cells[name]))
        cells = as_labels(codes, {**(labels or {}), **self.value_labels(name)})
        mixed = {column: numbers for column, numbers in self.numbers_among_text.items() if column != name}
        return replace(
            self,
            cells=self.cells | {name: cells},
            codes={**self.codes, name: codes},
            numbers_among_text=mixed,
        )

    def values(self, name: str, date_order: str | None = None) -> Values:
        """`date_order` settles dates that read both ways, unless the options do."""
        name = self.find(name)
        values = read_values(
            self.known(name),
            self.convention,
            self.options.dates or date_order,
            self.numbers_among_text.get(name),
        )
        if values.kind == "number" and not values.units and name in self.units:
            return replace(values, units={self.units[name]: 0})
        return values

    def quote(self, name: str, position: int) -> str:
        """A cell and its place, to open a message with."""
        name = self.find(name)
        place, value = f"{self.name}, row {self.rows[position]:,}", self.cells[name][int(position)].as_py()
        if value is None:
            return f"{place}: column {name!r} is empty"
        cell = str(value)
        shown = cell if len(cell) <= _LONGEST_QUOTE else f"{cell[:_LONGEST_QUOTE]}…"
        return f"{place}: column {name!r} has {shown!r}"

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
        if len(values.units) > 1:
            raise InputError(self.two_units(name, values))
        if values.kind == "date":
            first = int(self.known(name).is_valid().to_numpy().argmax())
            raise InputError(f"{self.quote(name, first)}: it holds dates, and not numbers. {remedy}")
        like_the_rest = "a length of time written" if values.unit in HOURS_IN else "a number"
        raise InputError(
            f"{self.quote(name, values.culprit)}, which is not {like_the_rest} like the rest. {remedy}"
        )

    def two_units(self, name: str, values: Values) -> str:
        """The message for a column with more than one currency, or with amounts and percentages."""
        first, second, *_ = sorted(values.units, key=values.units.__getitem__)
        return (
            f"{self.quote(name, values.culprit)}, which is in {second}, but row "
            f"{self.rows[values.units[first]]:,} is in {first}. {ONE_UNIT}"
        )

    def frame(self, values: Mapping[str, Values] | None = None) -> pd.DataFrame:
        """Every column, as numbers or dates where all its cells allow it, and otherwise as text."""
        values = values or {name: self.values(name) for name in self.cells}
        return pd.DataFrame({name: self._column(name, values[name]) for name in self.cells}, copy=False)

    def _column(self, name: str, values: Values) -> pd.Series:
        cells = self.known(name)
        if values.kind == "date":
            return values.dates
        if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
            return typed.to_pandas(cells)
        if values.kind in ("text", "mixed", "code") or (values.unit == "hours" and are_times_of_day(cells)):
            return _series(name, cells)
        numbers = self.as_numbers(name, values, "")
        whole = (np.floor(numbers) == numbers).all() and np.abs(numbers).max() < typed.LARGEST_EXACT
        return pd.Series(numbers.astype(np.int64) if whole else numbers)


def _series(name: str, cells: pa.ChunkedArray) -> pd.Series:
    return pd.Series(typed.as_text(cells), dtype="str", name=name)
