"""The history, checked and encoded once: one row for each past match that can be used."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.words import counted, listed
from matching_core.errors import InputError
from matching_core.learners import History
from matching_core.learners.description import Feature
from matching_core.learners.features import Side, side_by_side
from matching_core.learners.leaks import refuse_leaks
from matching_core.tables import Table
from matching_core.tables.names import fold
from matching_core.tables.values.remarks import remarks_on, remarks_on_ids, spoilt_ids
from matching_core.your_data.history.columns import Columns
from matching_core.your_data.history.features import note_gaps, read_chosen
from matching_core.your_data.history.groups import Groups, find_columns
from matching_core.your_data.settings import Roles


@dataclass(frozen=True)
class Outcome:
    """The outcome, and its relation to cost, which is always better when lower."""

    name: str
    higher_is_better: bool
    is_share: bool
    """Whether it lies between 0 and 1. Then so does its cost, and so do all predictions."""
    is_binary: bool

    def flipped(self, values: Floats) -> Floats:
        """Costs from outcomes, or outcomes from costs."""
        return float(self.is_share) - values if self.higher_is_better else values


@dataclass(frozen=True, eq=False, kw_only=True)
class Past:
    """`table` has the usable rows, `columns` describes them, and `history` has their features.

    `roles` has the table's own spellings.
    `provider_codes` count from 0: first the levels of `provider_id`, then one for each row without an id.
    `notes` say what was dropped or is odd, and `doubts` are those among them on values that may be misread.
    """

    table: Table
    columns: Columns
    roles: Roles
    history: History
    outcome: Outcome
    groups: Groups
    provider_id: Feature | None
    provider_codes: Ints | None
    rows_dropped: int
    notes: tuple[str, ...]
    doubts: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.history)

    @property
    def unused(self) -> list[str]:
        """The columns that have no role."""
        roles = self.roles
        used = {roles.outcome, roles.provider_id, roles.person_id, roles.cluster, *roles.group, *roles.strata}
        used |= {*roles.person_features, *roles.provider_features}
        return [name for name in self.table.columns if name not in used]

    @property
    def encoded_ids(self) -> Floats:
        """The provider's id as a column of a history: NaN where it is missing."""
        assert self.provider_id is not None
        assert self.provider_codes is not None
        return np.where(self.provider_codes < len(self.provider_id.levels or ()), self.provider_codes, np.nan)


def read_past(history: Table, columns: Roles, *, needs_ids: bool = False) -> Past:
    """The history may lack the ids, which the rosters have, unless `needs_ids`."""
    roles, notes = _own_roles(history, columns, needs_ids)
    _check_roles(roles)
    history.check_coded_columns()
    history.check_sound(roles.outcome, roles.provider_id, roles.cluster, *roles.group, *roles.strata)
    outcomes, doubts = _read_outcomes(history, roles.outcome, notes)
    if roles.provider_id:
        doubts += remarks_on_ids(history, roles.provider_id)
    if roles.person_id and (fault := spoilt_ids(history, roles.person_id)):
        doubts.append(fault)
    table, kept = _usable_rows(history, roles, outcomes, notes)
    outcomes = outcomes[kept]
    is_share, is_binary = outcomes.min() >= 0 and outcomes.max() <= 1, np.isin(outcomes, (0, 1)).all()
    outcome = Outcome(roles.outcome, roles.higher_is_better, bool(is_share), bool(is_binary))
    costs = outcome.flipped(outcomes)
    described = Columns(table, roles.categories)
    people, providers = (
        _read_side(table, described, names, notes, doubts)
        for names in (roles.person_features, roles.provider_features)
    )
    notes += note_gaps(table, people + providers)
    provider_id = codes = None
    if roles.provider_id:
        provider_id, codes = _provider_codes(table, roles.provider_id, providers, notes)
    blank = [(Feature(roles.provider_id or ""), np.zeros(costs.size))]
    (person_side, x), (provider_side, w) = (
        _side("people", people, costs),
        _side("providers", providers or blank, costs),
    )
    encoded = History(x, w, costs, person_side, provider_side, np.ones(costs.size, dtype=bool))
    return Past(
        table=table,
        columns=described,
        roles=roles,
        history=encoded,
        outcome=outcome,
        groups=Groups.of(table, roles.group),
        provider_id=provider_id,
        provider_codes=codes,
        rows_dropped=len(history) - len(table),
        notes=(*doubts, *notes),
        doubts=tuple(doubts),
    )


def _own_roles(history: Table, columns: Roles, needs_ids: bool) -> tuple[Roles, list[str]]:
    """The roles under the history's own names, without any id that it lacks."""
    notes, provider_id, person_id = [], columns.provider_id, columns.person_id
    if provider_id and not (needs_ids or history.has(provider_id) or not columns.provider_features):
        notes.append(
            f"{history.name} has no column {provider_id!r}, so providers are known by their features alone."
        )
        provider_id = None
    if person_id and not history.has(person_id):
        if needs_ids:
            notes.append(f"{history.name} has no column {person_id!r}, so each row counts as another person.")
        person_id = None
    if person_id and provider_id and fold(person_id) == fold(provider_id):
        person_id = None

    def one(name: str | None) -> str | None:
        return name and history.find(name)

    roles = Roles(
        history.find(columns.outcome),
        columns.higher_is_better,
        tuple(map(history.find, columns.person_features)),
        tuple(map(history.find, columns.provider_features)),
        one(provider_id),
        find_columns(history, columns.group),
        one(person_id),
        categories=columns.categories,
        strata=find_columns(history, columns.strata),
        cluster=one(columns.cluster),
    )
    return roles, notes


def _check_roles(roles: Roles) -> None:
    taken = {roles.outcome: "the outcome"}
    for name, role in (roles.person_id, "the person's id"), (roles.provider_id, "the provider's id"):
        if name and taken.setdefault(name, role) == "the outcome":
            raise InputError(f"{name!r} is both the outcome and {role}. Choose it as one of them.")
    for names, role in (roles.group, "the group"), (roles.strata, "a stratum"):
        for name in names:
            if name in taken and (name, role) != (roles.person_id, "a stratum"):
                raise InputError(f"{name!r} is both {role} and {taken[name]}. Choose it as one of them.")
    if roles.cluster == roles.outcome:
        raise InputError(f"{roles.cluster!r} is both the outcome and the cluster. Choose it as one of them.")
    for side, names in ("person", roles.person_features), ("provider", roles.provider_features):
        for name in names:
            if name in taken:
                raise InputError(
                    f"{name!r} is {taken[name]}, so it cannot also be a {side} feature. Remove it from them."
                )
            taken[name] = f"already a {side} feature"
    features = {fold(name) for name in (*roles.person_features, *roles.provider_features)}
    for name in roles.categories:
        if fold(name) not in features:
            raise InputError(f"{name!r} is marked as categories but is not a feature. Add it, or unmark it.")


def _read_outcomes(history: Table, name: str, notes: list[str]) -> tuple[Floats, list[str]]:
    """The outcomes, and doubts about them. Value labels other than yes and no give way to their numbers."""
    values = history.values(name)
    if values.numbers is None and name in history.codes:
        labels, history = history.labels(name), history.unlabelled(name)
        values, meanings = history.values(name), (history.text(name) + " = " + labels).dropna().unique()
        notes.append(
            f"{history.name}: {name!r} is read as its numbers: {listed(sorted(meanings), quoted=False)}."
        )
    doubts = remarks_on(history, name, values, is_outcome=True)
    remedy = (
        "An outcome is a number, or yes or no. Correct it, empty it, or declare it as a code for missing "
        "(in a command, with --missing)."
    )
    return history.as_numbers(name, values, remedy), doubts


def _usable_rows(history: Table, roles: Roles, outcomes: Floats, notes: list[str]) -> tuple[Table, Ints]:
    gaps = {roles.outcome: np.isnan(outcomes)}
    needed = [*roles.group, *([] if roles.provider_features else [roles.provider_id or ""])]
    gaps |= {name: history.keys(name).isna().to_numpy() for name in needed}
    usable = np.ones(len(history), dtype=bool)
    for name, missing in gaps.items():
        if not (usable & ~missing).any():
            raise InputError(f"{history.name}: {name!r} is empty in every usable row. Choose another column.")
        if (lost := usable & missing).any():
            notes.append(
                f"{history.name}: dropped {lost.sum():,} of {counted(lost.size, 'row')} with nothing in "
                f"{name!r} (first row {history.rows[lost.argmax()]:,})."
            )
        usable &= ~missing
    kept = np.flatnonzero(usable)
    return history if usable.all() else history.take(kept), kept


def _read_side(
    table: Table, columns: Columns, names: tuple[str, ...], notes: list[str], doubts: list[str]
) -> list[tuple[Feature, Floats]]:
    read = []
    for name in names:
        features, remarks, warnings = read_chosen(columns[name])
        read += features
        notes += remarks
        doubts += warnings
    if flat := [own.name for own, _ in read if len(own.levels or ()) < 2 and not own.low < own.high]:
        notes.append(f"{table.name}: there is little to learn from {listed(flat)}, with only one value.")
    return read


def _side(role: str, read: list[tuple[Feature, Floats]], costs: Floats) -> tuple[Side, Floats]:
    side = Side(role, tuple(feature for feature, _ in read), named=True)
    values = side_by_side([column for _, column in read])
    refuse_leaks(side, values, costs, None)
    return side, values


def _provider_codes(
    table: Table, name: str, features: list[tuple[Feature, Floats]], notes: list[str]
) -> tuple[Feature, Ints]:
    codes, ids = pd.factorize(table.keys(name))
    if (unknown := codes < 0).any():
        notes.append(
            f"{table.name}: {name!r} is empty in {counted(int(unknown.sum()), 'row')}. Each counts as a "
            "provider of its own."
        )
        codes[unknown] = len(ids) + np.arange(unknown.sum())
    noted = set()
    for feature, values in features:
        low, high = np.full((2, codes.max() + 1), np.nan)
        np.fmin.at(low, codes, values)
        np.fmax.at(high, codes, values)
        if (varying := np.flatnonzero(low < high)).size and feature.source not in noted:
            noted.add(feature.source)
            notes.append(
                f"{table.name}: {feature.source!r} differs between the rows of "
                f"{counted(varying.size, 'provider')}, such as {ids[varying[0]]!r}. Each row's value is used."
            )
    return Feature.of_ids(name, ids.tolist()), codes
