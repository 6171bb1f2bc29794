"""The people and the providers to be matched, checked against the history."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import crossed
from matching_core._utils.limits import MAX_PAIRS
from matching_core._utils.words import counted, listed
from matching_core.errors import InputError
from matching_core.learners.description import Feature
from matching_core.learners.features import Side, side_by_side
from matching_core.tables import Table
from matching_core.tables.names import fold
from matching_core.tables.values.remarks import remarks_on_ids
from matching_core.transport.inputs import MAX_CAPACITY, without_residue
from matching_core.your_data.history.features import note_gaps, note_new_members, read_on_roster
from matching_core.your_data.history.groups import Groups, Key, likely_spelling, name_of
from matching_core.your_data.history.past import Past
from matching_core.your_data.settings import Terms

MAX_ROSTER = 1_000_000
"""Rows on a roster. An Excel sheet holds little more."""

_MOST_SLIPS = 5


@dataclass(frozen=True, eq=False)
class Roster:
    """`ids` are as typed, under the name of their column. `features` has each one's encoded column."""

    table: Table
    ids: pd.Index
    features: dict[str, tuple[Feature, Floats]]
    groups: Groups

    def column(self, feature: Feature) -> Floats:
        """Encoded as `feature` has it. A provider who is known by id alone has a blank feature."""
        if feature.kind == "id":
            return feature.encode(
                np.arange(len(self.ids)), self.table.keys(self.ids.name).fillna("").tolist()
            )
        own, values = self.features.get(feature.name, (feature, np.zeros(len(self.ids))))
        if own.levels is None or own.levels == feature.levels:
            return values
        return replace(feature, verbatim=False).encode(np.nan_to_num(values, nan=-1).astype(int), own.levels)

    def encoded(self, side: Side, rows: Ints) -> Floats:
        return side_by_side([self.column(feature)[rows] for feature in side.features])


@dataclass(frozen=True, eq=False)
class Group:
    """The positions of those who may be matched with each other."""

    key: Key
    people: Ints
    providers: Ints

    @property
    def name(self) -> str:
        """Empty without groups."""
        return name_of(self.key)


@dataclass(frozen=True, eq=False)
class Rosters:
    """`groups` has those with both people and places."""

    people: Roster
    providers: Roster
    capacity: Ints
    groups: tuple[Group, ...]
    notes: tuple[str, ...]


def read_rosters(people: Table, providers: Table, past: Past, terms: Terms) -> Rosters:
    if not terms.person_id or not terms.provider_id:
        raise InputError("An assignment needs an id for each person and each provider. Choose both columns.")
    notes: list[str] = []
    history, group = past.history, past.roles.group
    theirs = history.provider_side.features if past.roles.provider_features else ()
    seekers = _read_roster(people, terms.person_id, history.person_side.features, group, notes)
    staff = _read_roster(providers, terms.provider_id, theirs, group, notes)
    _refuse_repeats(seekers, None)
    _refuse_repeats(staff, staff.groups if group else None)
    if past.provider_id is not None:
        notes += _note_newcomers(staff, past.provider_id, bool(theirs))
    capacity = _read_capacity(providers, terms.capacity)
    groups = _pair_groups(seekers, staff, capacity, notes)
    notes += _note_idle_groups(seekers, staff, capacity, set(past.groups.keys), bool(terms.still_to_come))
    return Rosters(seekers, staff, capacity, groups, tuple(notes))


def _read_roster(
    table: Table, id_column: str, known: tuple[Feature, ...], group: tuple[str, ...], notes: list[str]
) -> Roster:
    if len(table) > MAX_ROSTER:
        raise InputError(f"{table.name} has {len(table):,} rows, past the limit of {MAX_ROSTER:,}. Split it.")
    if fold(id_column) in (fold(feature.name) for feature in known):
        raise InputError(f"{id_column!r} is an id, so it cannot also be a feature. Remove it from them.")
    ids = pd.Index(_filled(table, id_column), name=table.find(id_column))
    notes += remarks_on_ids(table, id_column)
    features = {}
    for feature in known:
        column, remarks = read_on_roster(table, feature)
        features[feature.name] = feature, column
        notes += remarks
    notes += note_new_members(table, known) + note_gaps(table, list(features.values()))
    for name in group:
        _filled(table, name)
    return Roster(table, ids, features, Groups.of(table, group))


def _refuse_repeats(roster: Roster, within: Groups | None) -> None:
    """A provider may have a row in each group."""
    ids, table = roster.ids, roster.table
    codes = crossed(pd.factorize(ids)[0], *(() if within is None else (within.codes,)))
    if (again := pd.Index(codes).duplicated()).any():
        rows = ", ".join(map(str, table.rows[codes == codes[again.argmax()]][:5]))
        raise InputError(
            f"{table.name}: these ids occur more than once in {ids.name!r}: {listed(ids[again].unique())}. "
            f"The first is in rows {rows}. Keep one row for each{' in each group' * (within is not None)}."
        )


def _note_newcomers(providers: Roster, known: Feature, has_features: bool) -> list[str]:
    new = providers.ids[np.isnan(providers.column(known))].unique()
    if new.empty:
        return []
    if len(new) == providers.ids.nunique() and not has_features:
        raise InputError(
            f"{providers.table.name}: none of these providers is in the history, which has "
            f"{listed(known.levels or (), 3)} where this file has {listed(new, 3)}. Write the ids alike."
        )
    verdict = "judged by their features alone" if has_features else "taken to be average"
    return [f"{providers.table.name}: the history lacks {listed(new, 5)}, so they are {verdict}."]


def _filled(table: Table, name: str) -> pd.Series:
    table.check_sound(name)
    if (empty := table.keys(name).isna()).any():
        row = table.rows[empty.argmax()]
        raise InputError(f"{table.name}, row {row:,}: {name!r} is empty. Fill it in, or remove the row.")
    return table.text(name)


def _read_capacity(providers: Table, name: str | None) -> Ints:
    if not name:
        return np.ones(len(providers), dtype=np.int64)
    _filled(providers, name)
    remedy = f"Give a whole number of places, from 0 to {MAX_CAPACITY:,}."
    # A code that was declared for all columns, such as 9, is a true capacity.
    as_typed = replace(providers, options=replace(providers.options, missing=()))
    places = without_residue(as_typed.numbers(name, remedy))
    valid = (places >= 0) & (places <= MAX_CAPACITY) & (places == np.floor(places))
    if not valid.all():
        raise InputError(f"{providers.quote(name, int(valid.argmin()))}. {remedy}")
    return places.astype(np.int64)


def _pair_groups(people: Roster, providers: Roster, capacity: Ints, notes: list[str]) -> tuple[Group, ...]:
    staffed = providers.groups.members
    groups, stranded = [], {}
    for key, members in people.groups.members.items():
        staff = staffed.get(key, np.empty(0, dtype=np.int64))
        staff = staff[capacity[staff] > 0]
        if members.size * staff.size > MAX_PAIRS:
            raise InputError(
                f"{members.size:,} people and {staff.size:,} providers make more pairs than the limit of "
                f"{MAX_PAIRS:,}. Split them into smaller groups."
            )
        if staff.size:
            groups.append(Group(key, members, staff))
        else:
            stranded[name_of(key)] = members.size
    if not groups and not capacity.any():
        raise InputError("No provider has a place. Give at least one a capacity above 0.")
    if not groups:
        raise InputError(
            f"No group has both people and places. People are in {listed(stranded, 5)}, and providers in "
            f"{listed(map(name_of, staffed), 5)}. Spell the groups alike in both files."
        )
    if stranded:
        people_there = counted(sum(stranded.values()), "person", "people")
        notes.append(
            f"There are no places in {listed(stranded)}, so {people_there} there cannot be matched. "
            "Check that both rosters spell the group alike."
        )
    return tuple(groups)


def _note_idle_groups(
    people: Roster, providers: Roster, capacity: Ints, known: set[Key], more_to_come: bool
) -> list[str]:
    """Providers with places, in a group that has no people. `known` are the history's groups."""
    peopled, others = set(people.groups.keys), {}
    notes: list[str] = []
    for key, staff in providers.groups.members.items():
        if key in peopled or not (staff := staff[capacity[staff] > 0]).size:
            continue
        if len(notes) < _MOST_SLIPS and (likely := likely_spelling(key, people.groups.keys, known)):
            notes.append(
                f"{providers.table.name}: there are no people in {name_of(key)!r}, so nobody goes to "
                f"{listed(providers.ids[staff], 5)}. Did you mean {name_of(likely)!r}?"
            )
        elif not (more_to_come and key in known):
            others[name_of(key)] = providers.ids[staff]
    if others:
        idle = listed([own for ids in others.values() for own in ids], 5)
        notes.append(
            f"{providers.table.name}: there are no people in {listed(others, 5)}, so nobody goes to {idle}."
        )
    return notes
