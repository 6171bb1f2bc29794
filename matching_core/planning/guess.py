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

_ID = r"id$|^id\b|identif|matricule|number$|code$"
_PROVIDER = r"provider|casework|counsel|conseill|advis|teach|tch|tutor|mentor|coach|doctor|nurse|agent|staff"
_GROUP = r"office|agenc|school|schid|site|region|cent(re|er)|branch|district|group|clinic|bureau|strat"
_CAPACITY = r"capacit|places|slots|seats|size|caseload|quota|max"
_OUTCOME = r"outcome|result|found|hired|employed|success|score|math|cost|^y$|placed|passed|emploi"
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

    def follows(self, name: str, key: str) -> bool:
        """Whether nearly every value of `key` goes with just one of `name`."""
        return bool((self.codes.groupby(key)[name].nunique() <= 1).mean() >= 0.95)

    def is_feature(self, name: str) -> bool:
        if self.distinct(name) < 2 or re.search(r"(^|[\W_])(?i:id)$|[a-z]I[dD]$", name):
            return False
        if self.table.values(name).kind in ("text", "code"):
            return self.distinct(name) <= min(_MOST_LABELS, len(self.table) / 2)
        return self.distinct(name) < len(self.table) or not self.table.text(name).str.isdigit().all()


def guess_columns(history: Table, people: Table | None, providers: Table | None) -> dict[str, Any]:
    """A value for each field of `Columns`, or nothing where there is no good guess."""
    sample = _Sample.of(history)
    provider_id = _roster_id(providers) or _provider_id(sample)
    person_id = _roster_id(people) or _first(
        (name for name in history.columns if sample.distinct(name) == len(sample.table)), _ID
    )
    key = history.find(provider_id) if provider_id and history.has(provider_id) else None
    taken = {fold(name) for name in (provider_id, person_id) if name}
    rest = [name for name in history.columns if fold(name) not in taken]
    rosters = [roster for roster in (people, providers) if roster is not None]

    everywhere = [name for name in rest if all(roster.has(name) for roster in rosters)]
    groups = [name for name in everywhere if 1 < sample.distinct(name) <= len(sample.table) / 4]
    group = _first(groups, _GROUP) or (groups[0] if len(rosters) == 2 and len(groups) == 1 else None)
    rest = [name for name in rest if name != group]

    of_provider = {
        name: providers.has(name)
        if providers
        else sample.follows(name, key)
        if key
        else _says(name, _PROVIDER)
        for name in rest
    }
    if providers is None and key is None:
        of_provider |= {name: True for name in rest if re.match(r"w(_?\d+)?$", name)}
    measured = [name for name in rest if sample.table.values(name).kind in ("number", "yes/no", "mixed")]
    later = [name for name in measured if not of_provider[name] and not (people and people.has(name))]
    candidates = later or [name for name in measured if not of_provider[name]]
    outcome = _first(reversed(candidates), _OUTCOME) or next(reversed(candidates), None)

    usable = [name for name in rest if name != outcome and sample.is_feature(name)]
    if group and key:
        usable = [name for name in usable if not sample.follows(name, group)]
    # A measure that stands after the outcome was probably also recorded after the match.
    after = candidates[candidates.index(outcome) + 1 :] if outcome and outcome != rest[0] else []
    known = people.has if people else lambda name: name not in after
    capacity = _first(providers.columns, _CAPACITY) if providers else None
    return {
        "outcome": outcome,
        "higher_is_better": not _says(outcome or "", _BETTER_LOW),
        "person_features": tuple(name for name in usable if not of_provider[name] and known(name)),
        "provider_features": tuple(name for name in usable if of_provider[name]),
        "provider_id": provider_id,
        "group": group,
        "person_id": person_id,
        "capacity": capacity,
        "categories": (),
    }


def _says(name: str, pattern: str) -> bool:
    return re.search(pattern, name.casefold()) is not None


def _first(names: Iterable[str], pattern: str) -> str | None:
    return next((name for name in names if _says(name, pattern)), None)


def _roster_id(roster: Table | None) -> str | None:
    if roster is None:
        return None
    unique = [name for name in roster.columns if roster.text(name).nunique() == len(roster)]
    return _first(unique, _ID) or _first(roster.columns, _ID) or next(iter(unique), roster.columns[0])


def _provider_id(sample: _Sample) -> str | None:
    """The column named for a provider that has the most values, among those whose values repeat."""
    repeating = [name for name in sample.table.columns if 1 < sample.distinct(name) <= len(sample.table) / 2]
    named = [name for name in repeating if _says(name, _PROVIDER)]
    ids = [name for name in named if _says(name, _ID) or sample.table.values(name).kind in ("text", "code")]
    others = [name for name in repeating if _says(name, _ID) and not _says(name, _GROUP)]
    return max(ids or others, key=sample.distinct, default=None)
