"""First guesses at what the columns mean, from their names, their values and the rosters.

They only fill in the page's form, which the user then confirms.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from matching_core._utils.names import PROVIDER_WORDS, names_a_group, names_an_id
from matching_core.empirical.history.columns import ColumnDescriptions
from matching_core.empirical.history.outcome import two_labels
from matching_core.tables import Table
from matching_core.tables.names import name_key

_SAMPLE_ROWS = 20_000
"""Enough to tell the columns apart, and few enough to guess at once."""

_MOST_LABELS = 50
"""A column with more labels is not offered as a feature."""

_MEASURES = ("number", "yes/no", "mixed", "ambiguous")

_CAPACITY = "capacit|kapazit|places|slots|seats", "quota|caseload|max", "size"
_OUTCOME = r"outcome|result|found|hired|(?<!un)employed|success|score|math|cost|^y$|placed|passed|emploi"
_BETTER_LOW = r"cost|days|weeks|months|duration|wait|unemploy|drop|fail|absen|relapse|readmi|death|error|loss"


@dataclass(frozen=True, eq=False)
class _Sample:
    """Evenly spaced rows of a table, with a description of each column."""

    table: Table
    columns: ColumnDescriptions

    @classmethod
    def of(cls, table: Table) -> "_Sample":
        table = table.take(np.arange(0, len(table), len(table) // _SAMPLE_ROWS + 1))
        return cls(table, ColumnDescriptions(table))

    def distinct(self, name: str) -> int:
        return self.columns[name].distinct

    def is_unique(self, name: str) -> bool:
        return self.distinct(name) == len(self.table)

    def follows(self, name: str, key: str) -> bool:
        """Whether nearly every value of `key` goes with just one of `name`."""
        codes = pd.DataFrame({"key": self.columns[key].codes, "value": self.columns[name].codes})
        return bool((codes.where(codes >= 0).groupby("key")["value"].nunique() <= 1).mean() >= 0.95)

    def is_feature(self, name: str) -> bool:
        column = self.columns[name]
        if column.distinct < 2 or column.kind == "id" or names_an_id(name, surely=True):
            return False
        if column.values.kind in ("text", "code"):
            return column.distinct <= min(_MOST_LABELS, len(self.table) / 2)
        return not (self.is_unique(name) and self.table.text(name).str.isdigit().all())

    def is_dated(self, name: str) -> bool:
        """Whether it holds dates, or periods other than plain years."""
        column = self.columns[name]
        return column.kind == "date" or (column.kind == "period" and column.numbers is None)

    def may_be_outcome(self, name: str) -> bool:
        """A measure, or two labels under a name such as "result"."""
        column = self.columns[name]
        return column.values.kind in _MEASURES or (_says(name, _OUTCOME) and bool(two_labels(column)))


def guess_columns(history: Table, people: Table | None, providers: Table | None) -> dict[str, Any]:
    """A value for each field of `Roles`, or nothing where there is no good guess."""
    sample = _Sample.of(history)
    provider_id = _provider_id(sample)
    person_id = _first_id(filter(sample.is_unique, history.columns))
    provider_id = _roster_id(providers, provider_id) if providers else provider_id
    person_id = _roster_id(people, person_id) if people else person_id
    key = _as_named_in(history, provider_id)
    rest = [name for name in history.columns if name not in (key, _as_named_in(history, person_id))]
    group = _group(sample, rest, key, [roster for roster in (people, providers) if roster])
    rest = [name for name in rest if name != group]

    def is_providers(name: str) -> bool:
        if providers and not providers.has(name):
            return False
        if providers and not (people and people.has(name)):
            return True
        return sample.follows(name, key) if key else _says(name, rf"{PROVIDER_WORDS}|^w(_?\d+)?$")

    theirs = list(filter(is_providers, rest))
    measured = [name for name in rest if name not in theirs and sample.may_be_outcome(name)]
    candidates = [name for name in measured if not (people and people.has(name))] or measured
    outcome = _first(reversed(candidates), _OUTCOME) or next(reversed(candidates), None)
    # A measure that stands after the outcome was probably also recorded after the match.
    later = candidates[candidates.index(outcome) + 1 :] if outcome and outcome != rest[0] else []
    usable = [
        name
        for name in rest
        if name not in (outcome, *later)
        and sample.is_feature(name)
        and not (group and sample.follows(name, group))
    ]
    # Without a roster to say otherwise, a date is more likely the match's than a trait of the person.
    persons = [name for name in usable if (people.has(name) if people else not sample.is_dated(name))]
    return {
        "outcome": outcome,
        "higher_is_better": not _says(outcome or "", _BETTER_LOW),
        "person_features": tuple(name for name in persons if name not in theirs),
        "provider_features": tuple(name for name in usable if name in theirs),
        "provider_id": provider_id,
        "group": (group,) if group else (),
        "person_id": person_id,
        "capacity": providers and _first(providers.columns, *_CAPACITY),
        "categories": (),
        "strata": (),
        "cluster": None,
        "positive": None,
        "ignore": (),
    }


def _says(name: str, pattern: str) -> bool:
    return re.search(pattern, name.casefold()) is not None


def _first(names: Iterable[str], *patterns: str) -> str | None:
    """The first name that fits the first pattern that any fits."""
    names = list(names)
    return next((name for pattern in patterns for name in names if _says(name, pattern)), None)


def _suggests_an_id(name: str) -> bool:
    """A guess may also go by a name such as "stdntid", although "paid" ends alike."""
    return names_an_id(name) or name.casefold().endswith("id")


def _first_id(names: Iterable[str]) -> str | None:
    return next(filter(_suggests_an_id, names), None)


def _as_named_in(table: Table, name: str | None) -> str | None:
    return next((column for column in table.columns if name and name_key(column) == name_key(name)), None)


def _roster_id(roster: Table, in_history: str | None) -> str:
    unique = [name for name in roster.columns if roster.text(name).nunique() == len(roster)]
    named = _as_named_in(roster, in_history) or _first_id(unique) or _first_id(roster.columns)
    return named or next(iter(unique), roster.columns[0])


def _provider_id(sample: _Sample) -> str | None:
    """Of the columns whose values repeat and whose names suit, the one with the most values."""
    repeating = [name for name in sample.table.columns if 1 < sample.distinct(name) <= len(sample.table) / 2]
    ids = [name for name in repeating if _suggests_an_id(name)]
    named = [
        x
        for x in repeating
        if _says(x, rf"({PROVIDER_WORDS})\w{{0,3}}([\W_]?name)?$" if x not in ids else PROVIDER_WORDS)
    ]
    others = [
        name
        for name in ids
        if sample.distinct(name) > 5 and not (names_a_group(name) or _says(name, "code$"))
    ]
    return max(named or others, key=sample.distinct, default=None)


def _group(sample: _Sample, names: list[str], provider_id: str | None, rosters: list[Table]) -> str | None:
    """A column that every file has, and that each provider has one value of."""
    fitting = [
        name
        for name in names
        if all(roster.has(name) for roster in rosters)
        and 1 < sample.distinct(name) <= len(sample.table) / 4
        and (sample.follows(name, provider_id) if provider_id else not _says(name, r"(?<![a-z])age(?!nc)"))
    ]
    named = next(filter(names_a_group, fitting), None)
    return named or (fitting[0] if len(rosters) == 2 and len(fitting) == 1 else None)
