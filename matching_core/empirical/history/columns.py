"""One description of each column, made from its values and never from its name."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.stages import cached_property
from matching_core.empirical.history.lists import list_marks, listed_values
from matching_core.empirical.history.times import are_yearless_periods, read_days, read_periods
from matching_core.learners.description import Feature, label_key, members_of
from matching_core.learners.leaks import ID_SHARE, never_collide
from matching_core.tables import Table
from matching_core.tables.names import name_key
from matching_core.tables.values.kinds import ANSWERS, Values

Kind = Literal["number", "yes/no", "date", "period", "labels", "list", "id", "empty"]

_REAL_YEARS = 1800, 2200
"""Outside these a date is no time: databases write 0001-01-01 for "unknown", and 9999-12-31 for "not yet"."""

_FIRST_LABELS = 5_000
"""So many labels are enough to show that a column of ids or free text holds no lists."""


@dataclass(frozen=True, eq=False)
class Column:
    """What a column holds. Each fact is worked out when it is first asked for, and then kept.

    `as_labels` is true where the user marked it as categories. `known_values` are whole values that its
    cells may list, such as the one that a rule asks for.
    """

    table: Table
    name: str
    as_labels: bool = False
    known_values: tuple[str, ...] = ()

    @cached_property
    def values(self) -> Values:
        """The cells as numbers or dates, where they allow it."""
        return Values("text") if self.as_labels else self.table.values(self.name)

    @property
    def numbers(self) -> Floats | None:
        """NaN where a cell is empty. None for words, and for codes such as 007."""
        return self.values.numbers if self.values.kind in ("number", "yes/no", "empty") else None

    @property
    def codes(self) -> Ints:
        """Each row's position in `labels`, and -1 where it is empty."""
        return self._factorized[0]

    @property
    def labels(self) -> list[str]:
        """The different cells, as text, in the order in which they first occur."""
        return self._factorized[1].tolist()

    @property
    def distinct(self) -> int:
        return len(self._factorized[1])

    @property
    def filled(self) -> int:
        """The number of rows that are not empty."""
        if self.numbers is not None:
            return int(np.count_nonzero(~np.isnan(self.numbers)))
        return int(np.count_nonzero(self.codes >= 0))

    @cached_property
    def kind(self) -> Kind:
        if not self.filled:
            return "empty"
        if self.as_labels:
            return "labels"
        if self.values.kind == "yes/no":
            return "yes/no"
        if self._days is not None:
            return "date"
        if self.is_time:
            return "period"
        if self.listed:
            return "list"
        if self._hardly_repeats:
            return "id"
        return "labels" if self.numbers is None else "number"

    @cached_property
    def is_time(self) -> bool:
        """Whether it holds dates or periods. Whose time it is, a match's or a birth's, is not known."""
        return self.dates is not None or (self.numbers is None and are_yearless_periods(self.labels))

    @cached_property
    def dates(self) -> pd.Series | None:
        """Each row's date, or the first day of its period. None too for periods of no year, such as Q3."""
        if self._days is not None or self.values.dates is not None or not self._may_be_time:
            return self._days
        return read_periods(self.codes, self.labels)

    @cached_property
    def marks(self) -> str:
        """The marks that would part a cell into a list."""
        return list_marks(self.labels, self.known_values)

    def members(self, label: str) -> list[str]:
        """The values that a cell lists: just one, unless it is a list."""
        return members_of(label, self.marks)

    @cached_property
    def listed(self) -> list[str]:
        """In a column of lists, the values that they list, the commonest first. Otherwise none."""
        if self.as_labels or self.values.kind not in ("text", "mixed"):
            return []
        if self.distinct > _FIRST_LABELS:
            first_labels = self.labels[:_FIRST_LABELS]
            if not listed_values(np.arange(_FIRST_LABELS), first_labels, list_marks(first_labels)):
                return []
        return listed_values(self.codes, self.labels, self.marks)

    @property
    def encoded(self) -> tuple[Feature, Floats]:
        """As one feature: numbers and dates in their order, and anything else as categories."""
        if self.values.dates is not None:
            days = in_days(self.values.dates)
            return replace(Feature.of_numbers(self.name, days, "date"), order=self.values.date_order), days
        if self.numbers is not None:
            kind: Literal["yes/no", "number"] = "yes/no" if self.values.kind == "yes/no" else "number"
            return Feature.of_numbers(self.name, self.numbers, kind), self.numbers
        labels = self.labels
        feature = Feature.of_labels(self.name, self.codes, labels)
        return feature, feature.encode(self.codes, labels)

    @cached_property
    def _factorized(self) -> tuple[Ints, pd.Index]:
        return pd.factorize(self.table.labels(self.name))

    @property
    def _may_be_time(self) -> bool:
        """Numbers are spared the reading, unless they are whole and as large as a year."""
        if self.numbers is None:
            return self.distinct > 0
        known = self.numbers[~np.isnan(self.numbers)]
        return known.size > 0 and bool(np.median(known) >= 1900) and _are_whole(known)

    @cached_property
    def _days(self) -> pd.Series | None:
        if (dates := self.values.dates) is not None:
            real = dates.dt.year.between(*_REAL_YEARS)
            return dates.where(real) if real.any() else None
        return read_days(self.codes, self.labels) if self._may_be_time else None

    @property
    def _hardly_repeats(self) -> bool:
        if self.numbers is None:
            return self.distinct > max(ID_SHARE * self.filled, 1)
        return never_collide(self.numbers)


class ColumnDescriptions(Mapping[str, Column]):
    """The description of each of a table's columns, under the table's own names."""

    def __init__(self, table: Table, categories: Iterable[str] = ()) -> None:
        marked = set(map(name_key, categories))
        self._described = {
            name: describe(table, name, as_labels=name_key(name) in marked) for name in table.columns
        }

    def __getitem__(self, name: str) -> Column:
        return self._described[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._described)

    def __len__(self) -> int:
        return len(self._described)


def describe(table: Table, name: str, known_values: Sequence[str] = (), *, as_labels: bool = False) -> Column:
    """The description of one column. A code that was declared missing for all columns holds in it too.

    A table by itself spares such codes in a column whose name suggests ids. Here the name has no say.
    """
    name = table.find(name)
    if general := [entry for entry in table.options.missing if "=" not in entry[1:]]:
        missing = (*table.options.missing, *(f"{name}={code}" for code in general))
        table = replace(table, options=replace(table.options, missing=missing))
    return Column(table, name, as_labels, tuple(known_values))


def canonical(label: str) -> str | float:
    """The same for two spellings of one value: in case and spacing, as 01 and 1.0, or as yes, true and 1.

    >>> canonical("01") == canonical("1,0") == canonical("Yes"), canonical(" Pass") == canonical("PASS")
    (True, True)
    """
    key = label_key(label)
    if re.fullmatch(r"-?\d{1,15}([.,]\d+)?", key):  # Longer numbers would be rounded.
        return float(key.replace(",", "."))
    return ANSWERS.get(key, key)


def in_days(dates: pd.Series) -> Floats:
    """Days since 1970."""
    return (dates.to_numpy() - np.datetime64(0, "D")) / np.timedelta64(1, "D")


def _are_whole(numbers: Floats) -> bool:
    return bool((np.floor(numbers) == numbers).all())
