"""Groups that one column or several make, in the history or on a roster."""

import csv
import difflib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Ints
from matching_core._utils.codes import crossed
from matching_core.tables import Table
from matching_core.tables.names import name_key

Key = tuple[str, ...]
"""A group's value in each of the columns."""


@dataclass(frozen=True, eq=False)
class Groups:
    """Row k lies in the group `keys[codes[k]]`. Without `columns`, there is one group, whose key is ()."""

    columns: dict[str, pd.Series]
    codes: Ints
    keys: tuple[Key, ...]

    @classmethod
    def of(cls, table: Table, names: Iterable[str]) -> "Groups":
        columns = {table.find(name): table.text(name) for name in names}
        if not columns:
            return cls({}, np.zeros(len(table), dtype=np.int64), ((),))
        keys = [table.keys(name) for name in columns]
        codes = crossed(*(pd.factorize(column)[0] for column in keys))
        firsts = np.unique(codes, return_index=True)[1]
        return cls(columns, codes, tuple(zip(*(column.iloc[firsts] for column in keys), strict=True)))

    @property
    def members(self) -> dict[Key, Ints]:
        """Each group's rows, in the order of the keys' spelling."""
        rows = np.split(np.argsort(self.codes, kind="stable"), np.cumsum(np.bincount(self.codes))[:-1])
        return dict(sorted(zip(self.keys, rows, strict=True), key=lambda item: item[0]))

    def key_of(self, row: int) -> Key:
        return self.keys[self.codes[row]]


def name_of(key: Key) -> str:
    return " / ".join(key)


def likely_spelling(key: Key, others: Iterable[Key], known: Iterable[Key]) -> Key | None:
    """The one of `others` that `key` may be a slip for. A `known` group may differ only in case."""
    spellings = {name_key(name_of(other)): other for other in others}
    if (spelling := name_key(name_of(key))) in spellings:
        return spellings[spelling]
    close = [] if key in known else difflib.get_close_matches(spelling, spellings, 1, 0.7)
    return spellings[close[0]] if close else None


def split_names(lists: Iterable[str] | None) -> tuple[str, ...]:
    """Names between commas. A name with a comma goes in double quotes.

    >>> split_names(['age, "size, net"', "sector"])
    ('age', 'size, net', 'sector')
    """
    rows = csv.reader((" ".join(text.split()) for text in lists or ()), skipinitialspace=True)
    return tuple(name.strip() for row in rows for name in row if name.strip())


def find_columns(table: Table, names: Iterable[str]) -> tuple[str, ...]:
    """The table's own names. A text that is no column's name may list several."""
    parts = (part for name in names for part in ((name,) if table.has(name) else split_names([name])))
    return tuple(dict.fromkeys(map(table.find, parts)))
