"""First guesses at what the columns mean, from their names, their values and the rosters."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from matching_core.tables import Table
from matching_core.tables.names import fold

_SAMPLE_ROWS = 20_000
_MOST_LABELS = 50
_MEASURES = ("number", "yes/no", "mixed", "ambiguous")

_ID = r"id$|^id\b|identif|matricule|number$|code$"
_PROVIDER = r"provider|casework|counsel|conseill|advis|teach|tch|tutor|mentor|coach|doctor|nurse|agent|staff"
GROUP_NAME = r"office|agenc|school|schid|site|region|cent(re|er)|branch|district|group|clinic|bureau|strat"
_CAPACITY = "capacit|kapazit|places|slots|seats", "quota|caseload|max", "size"
_OUTCOME = r"outcome|result|found|hired|(?<!un)employed|success|score|math|cost|^y$|placed|passed|emploi"
_BETTER_LOW = r"cost|days|weeks|months|duration|wait|unemploy|drop|fail|absen|relapse|readmi|death|error|loss"


@dataclass(frozen=True, eq=False)
class _Sample:
    """Evenly spaced rows of a table, with each column's values as codes."""

    table: Table
    codes: pd.DataFrame

    @classmethod
    def of(cls, table: Table) -> "_Sample":
        table = table.take(np.arange(0, len(table), len(table) // _SAMPLE_ROWS + 1))
        codes = pd.DataFrame({name: pd.factorize(table.text(name))[0] for name in table.columns})
        return cls(table, codes.where(codes >= 0))

    def distinct(self, name: str) -> int:
        return int(self.codes[name].nunique())

    def is_unique(self, name: str) -> bool:
        return self.distinct(name) == len(self.table)

    def follows(self, name: str, key: str) -> bool:
        """Whether nearly every value of `key` goes with just one of `name`."""
        return bool((self.codes.groupby(key)[name].nunique() <= 1).mean() >= 0.95)

    def is_feature(self, name: str) -> bool:
        if self.distinct(name) < 2 or re.search(r"(^|[\W_])(?i:id)$|[a-z]I[dD]$", name):
            return False
        if self.table.values(name).kind in ("text", "code"):
            return self.distinct(name) <= min(_MOST_LABELS, len(self.table) / 2)
        return not (self.is_unique(name) and self.table.text(name).str.isdigit().all())


def guess_columns(history: Table, people: Table | None, providers: Table | None) -> dict[str, Any]:
    """A value for each field of `Roles`, or nothing where there is no good guess."""
    sample = _Sample.of(history)
    provider_id, person_id = _provider_id(sample), _first(filter(sample.is_unique, history.columns), _ID)
    provider_id = _roster_id(providers, provider_id) if providers else provider_id
    person_id = _roster_id(people, person_id) if people else person_id
    key = _own_name(history, provider_id)
    rest = [name for name in history.columns if name not in (key, _own_name(history, person_id))]
    group = _group(sample, rest, key, [roster for roster in (people, providers) if roster])
    rest = [name for name in rest if name != group]

    def is_providers(name: str) -> bool:
        if providers and not providers.has(name):
            return False
        if providers and not (people and people.has(name)):
            return True
        return sample.follows(name, key) if key else _says(name, rf"{_PROVIDER}|^w(_?\d+)?$")

    theirs = list(filter(is_providers, rest))
    measured = [name for name in rest if name not in theirs and sample.table.values(name).kind in _MEASURES]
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
    return {
        "outcome": outcome,
        "higher_is_better": not _says(outcome or "", _BETTER_LOW),
        "person_features": tuple(x for x in usable if x not in theirs and (not people or people.has(x))),
        "provider_features": tuple(name for name in usable if name in theirs),
        "provider_id": provider_id,
        "group": (group,) if group else (),
        "person_id": person_id,
        "capacity": providers and _first(providers.columns, *_CAPACITY),
        "categories": (),
        "strata": (),
        "cluster": None,
    }


def _says(name: str, pattern: str) -> bool:
    return re.search(pattern, name.casefold()) is not None


def _first(names: Iterable[str], *patterns: str) -> str | None:
    """The first name that fits the first pattern that any fits."""
    names = list(names)
    return next((name for pattern in patterns for name in names if _says(name, pattern)), None)


def _own_name(table: Table, name: str | None) -> str | None:
    return next((own for own in table.columns if name and fold(own) == fold(name)), None)


def _roster_id(roster: Table, in_history: str | None) -> str:
    unique = [name for name in roster.columns if roster.text(name).nunique() == len(roster)]
    named = _own_name(roster, in_history) or _first(unique, _ID) or _first(roster.columns, _ID)
    return named or next(iter(unique), roster.columns[0])


def _provider_id(sample: _Sample) -> str | None:
    """Of the columns whose values repeat and whose names suit, the one with the most values."""
    repeating = [name for name in sample.table.columns if 1 < sample.distinct(name) <= len(sample.table) / 2]
    ids = [name for name in repeating if _says(name, _ID)]
    named = [
        x
        for x in repeating
        if _says(x, rf"({_PROVIDER})\w{{0,3}}([\W_]?name)?$" if x not in ids else _PROVIDER)
    ]
    others = [name for name in ids if sample.distinct(name) > 5 and not _says(name, rf"{GROUP_NAME}|code$")]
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
    return _first(fitting, GROUP_NAME) or (fitting[0] if len(rosters) == 2 and len(fitting) == 1 else None)
