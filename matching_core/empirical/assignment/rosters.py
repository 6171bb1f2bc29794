"""The people and the providers to be matched, checked against the history."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import crossed
from matching_core._utils.limits import MAX_PAIRS
from matching_core._utils.words import composed, counted, listed
from matching_core.empirical.history.checked import CheckedHistory
from matching_core.empirical.history.columns import canonical
from matching_core.empirical.history.features import note_gaps
from matching_core.empirical.history.groups import Groups, Key, likely_spelling, name_of
from matching_core.empirical.history.on_rosters import labelled_as, read_lists_on_roster, read_on_roster
from matching_core.empirical.history.remarks import Remarks
from matching_core.empirical.settings import AssignmentTerms
from matching_core.errors import InputError
from matching_core.learners.description import Feature
from matching_core.learners.features import Side, side_by_side
from matching_core.tables import Table
from matching_core.tables.names import name_key
from matching_core.tables.values.remarks import remarks_on_ids
from matching_core.transport.inputs import MAX_CAPACITY, without_residue

MAX_ROSTER = 1_000_000
"""Rows on a roster. An Excel sheet holds little more."""

_MOST_MISSPELT = 5
"""So many misspelt groups get a note each. The rest share one."""


@dataclass(frozen=True, eq=False, kw_only=True)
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
        if feature.name not in self.features:
            return np.zeros(len(self.ids))
        return self.features[feature.name][1]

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


@dataclass(frozen=True, eq=False, kw_only=True)
class Rosters:
    """`groups` has those with both people and places."""

    people: Roster
    providers: Roster
    capacity: Ints
    groups: tuple[Group, ...]
    notes: tuple[str, ...]


def read_rosters(people: Table, providers: Table, past: CheckedHistory, terms: AssignmentTerms) -> Rosters:
    if not terms.person_id or not terms.provider_id:
        raise InputError("An assignment needs an id for each person and each provider. Choose both columns.")
    remarks, roles = Remarks(), past.roles
    person_features = past.history.person_side.features
    provider_features = past.history.provider_side.features if roles.provider_features else ()
    seekers = _read_roster(people, terms.person_id, person_features, past, remarks)
    staff = _read_roster(providers, terms.provider_id, provider_features, past, remarks)
    _refuse_repeats(seekers, None)
    _refuse_repeats(staff, staff.groups if roles.group else None)
    notes = [*remarks.doubts, *remarks.notes]
    if past.provider_id is not None:
        notes += _note_newcomers(staff, past.provider_id, bool(provider_features))
    capacity = _read_capacity(providers, terms.capacity)
    groups = _pair_groups(seekers, staff, capacity, notes)
    notes += _note_idle_groups(seekers, staff, capacity, set(past.groups.keys), bool(terms.still_to_come))
    return Rosters(people=seekers, providers=staff, capacity=capacity, groups=groups, notes=tuple(notes))


def _read_roster(
    table: Table, id_column: str, features: tuple[Feature, ...], past: CheckedHistory, remarks: Remarks
) -> Roster:
    """Each column that the history has too is read as the history's description says."""
    if len(table) > MAX_ROSTER:
        raise InputError(f"{table.name} has {len(table):,} rows, past the limit of {MAX_ROSTER:,}. Split it.")
    if name_key(id_column) in (name_key(feature.name) for feature in features):
        raise InputError(f"{id_column!r} is an id, so it cannot also be a feature. Remove it from them.")
    ids = pd.Index(_filled(table, id_column), name=table.find(id_column))
    remarks.doubts += remarks_on_ids(table, id_column)
    encoded: list[tuple[Feature, Floats]] = []
    for name, of_column in groupby(features, key=lambda feature: feature.source):
        first, *others = of_column
        if first.member:
            encoded += read_lists_on_roster(table, [first, *others], remarks)
        else:
            encoded.append((first, read_on_roster(table, first, past.columns[name], remarks)))
    remarks.notes += note_gaps(table, encoded)
    for name in past.roles.group:
        _filled(table, name)
        table = labelled_as(table, past.columns[name])
    if past.roles.provider_id and name_key(past.roles.provider_id) == name_key(id_column):
        table = labelled_as(table, past.columns[past.roles.provider_id])
    return Roster(
        table=table,
        ids=ids,
        features={feature.name: (feature, values) for feature, values in encoded},
        groups=Groups.of(table, past.roles.group),
    )


def _refuse_repeats(roster: Roster, within: Groups | None) -> None:
    """A provider may have a row in each group."""
    ids, table = roster.ids, roster.table
    id_codes = pd.factorize(ids.map(composed))[0]
    codes = id_codes if within is None else crossed(id_codes, within.codes)
    if not (again := pd.Index(codes).duplicated()).any():
        return
    rows = ", ".join(map(str, table.rows[codes == codes[again.argmax()]][:5]))
    remedy = "Keep one row for each." if within is None else "Keep one row for each in each group."
    if not pd.Index(crossed(id_codes, roster.groups.codes)).has_duplicates:
        remedy += " If ids are unique only within a group, write the group into each id."
    raise InputError(
        f"{table.name}: these ids occur more than once in {ids.name!r}: {listed(ids[again].unique())}. "
        f"The first is in rows {rows}. {remedy}"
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
    note = f"{providers.table.name}: the history lacks {listed(new, 5)}, so they are {verdict}."
    spellings = {canonical(level): level for level in known.levels or ()}
    if slip := next((name for name in new if canonical(name) in spellings), None):
        note += f" If {slip!r} is the history's {spellings[canonical(slip)]!r}, write the ids alike."
    return [note]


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
        if len(notes) < _MOST_MISSPELT and (likely := likely_spelling(key, people.groups.keys, known)):
            notes.append(
                f"{providers.table.name}: there are no people in {name_of(key)!r}, so nobody goes to "
                f"{listed(providers.ids[staff], 5)}. Did you mean {name_of(likely)!r}?"
            )
        elif not (more_to_come and key in known):
            others[name_of(key)] = providers.ids[staff]
    if others:
        idle = listed([name for ids in others.values() for name in ids], 5)
        notes.append(
            f"{providers.table.name}: there are no people in {listed(others, 5)}, so nobody goes to {idle}."
        )
    return notes
