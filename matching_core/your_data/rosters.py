"""The people and the providers to be matched, checked against the history."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Ints
from matching_core._utils.limits import MAX_PAIRS
from matching_core._utils.words import counted, listed
from matching_core.errors import InputError
from matching_core.tables import Table
from matching_core.tables.names import fold
from matching_core.transport.inputs import MAX_CAPACITY
from matching_core.your_data.features import note_gaps, read_on_roster
from matching_core.your_data.past import Past, Side
from matching_core.your_data.settings import Roles

MAX_ROSTER = 1_000_000
"""Rows on a roster. An Excel sheet holds little more."""


@dataclass(frozen=True, eq=False)
class Roster:
    """`ids` are as typed, under the name of their column."""

    ids: pd.Index
    side: Side
    groups: pd.Series


@dataclass(frozen=True, eq=False)
class Group:
    """The positions of those who may be matched with each other. Without groups, `name` is empty."""

    name: str
    people: Ints
    providers: Ints


@dataclass(frozen=True, eq=False)
class Rosters:
    """`groups` has those with both people and places."""

    people: Roster
    providers: Roster
    capacity: Ints
    groups: tuple[Group, ...]
    notes: tuple[str, ...]


def read_rosters(people: Table, providers: Table, past: Past, columns: Roles) -> Rosters:
    if not columns.person_id or not columns.provider_id:
        raise InputError("An assignment needs an id for each person and each provider. Choose both columns.")
    notes: list[str] = []
    seekers = _read_roster(people, columns.person_id, past.people, columns.group, notes)
    staff = _read_roster(providers, columns.provider_id, past.providers, columns.group, notes)
    capacity = _read_capacity(providers, columns.capacity)
    groups = _pair_groups(seekers, staff, capacity, notes)
    return Rosters(seekers, staff, capacity, groups, tuple(notes))


def _read_roster(table: Table, id_column: str, known: Side, group: str | None, notes: list[str]) -> Roster:
    if len(table) > MAX_ROSTER:
        raise InputError(f"{table.name} has {len(table):,} rows, past the limit of {MAX_ROSTER:,}. Split it.")
    if fold(id_column) in (fold(feature.name) for feature in known.features):
        raise InputError(f"{id_column!r} is an id, so it cannot also be a feature. Remove it from them.")
    ids = pd.Index(_filled(table, id_column), name=table.find(id_column))
    if not ids.is_unique:
        repeated = ids[ids.duplicated()].unique()
        rows = ", ".join(map(str, table.rows[ids == repeated[0]][:5]))
        raise InputError(
            f"{table.name}: these ids occur more than once in {ids.name!r}: {listed(repeated)}. The first is "
            f"in rows {rows}. Keep one row for each."
        )
    frame = pd.DataFrame()
    for feature in known.features:
        frame[feature.name], remarks = read_on_roster(table, feature)
        notes += remarks
    notes += note_gaps(table, frame)
    groups = _filled(table, group) if group else pd.Series("", range(len(table)), dtype="str")
    return Roster(ids, Side(known.features, frame), groups)


def _filled(table: Table, name: str) -> pd.Series:
    text = table.text(name)
    if text.hasnans:
        row = table.rows[text.isna().argmax()]
        raise InputError(f"{table.name}, row {row:,}: {name!r} is empty. Fill it in, or remove the row.")
    return text


def _read_capacity(providers: Table, name: str | None) -> Ints:
    if not name:
        return np.ones(len(providers), dtype=np.int64)
    _filled(providers, name)
    remedy = f"Give a whole number of places, from 0 to {MAX_CAPACITY:,}."
    places = providers.numbers(name, remedy)
    valid = (places >= 0) & (places <= MAX_CAPACITY) & (places == np.floor(places))
    if not valid.all():
        raise InputError(f"{providers.quote(name, int(valid.argmin()))}. {remedy}")
    return places.astype(np.int64)


def _pair_groups(people: Roster, providers: Roster, capacity: Ints, notes: list[str]) -> tuple[Group, ...]:
    staffed = providers.groups.groupby(providers.groups).indices
    groups, stranded = [], {}
    for name, members in people.groups.groupby(people.groups).indices.items():
        staff = staffed.get(name, np.empty(0, dtype=np.int64))
        staff = staff[capacity[staff] > 0]
        if members.size * staff.size > MAX_PAIRS:
            raise InputError(
                f"{members.size:,} people and {staff.size:,} providers make more pairs than the limit of "
                f"{MAX_PAIRS:,}. Split them into smaller groups."
            )
        if staff.size:
            groups.append(Group(name, members, staff))
        else:
            stranded[name] = members.size
    if not groups and not capacity.any():
        raise InputError("No provider has a place. Give at least one a capacity above 0.")
    if not groups:
        raise InputError(
            f"No group has both people and places. People are in {listed(stranded, 5)}, and providers in "
            f"{listed(staffed, 5)}. Spell the groups alike in both files."
        )
    if stranded:
        people_there = counted(sum(stranded.values()), "person", "people")
        notes.append(
            f"There are no places in {listed(stranded)}, so {people_there} there cannot be matched. "
            "Check that both rosters spell the group alike."
        )
    return tuple(groups)
