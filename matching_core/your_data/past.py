"""The history, checked and encoded: one row for each past match that can be used."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.words import counted, listed
from matching_core.errors import InputError
from matching_core.tables import Table
from matching_core.tables.names import fold
from matching_core.your_data.features import Feature, note_gaps, read_feature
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


@dataclass(frozen=True, eq=False)
class Side:
    """One side's features, with a column of `frame` for each."""

    features: tuple[Feature, ...]
    frame: pd.DataFrame

    @property
    def nbytes(self) -> int:
        return int(self.frame.memory_usage().sum())


@dataclass(frozen=True, eq=False)
class Past:
    """`groups` and `provider_ids` are codes from 0. `notes` say what was dropped or is odd."""

    people: Side
    providers: Side
    costs: Floats
    outcome: Outcome
    group: str | None
    groups: Ints | None
    provider_ids: Ints | None
    rows_dropped: int
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return self.costs.size


def read_past(history: Table, columns: Roles, *, needs_provider_id: bool = False) -> Past:
    """The history may lack the provider's id, which the roster has, unless `needs_provider_id`."""
    _check_roles(history, columns)
    outcomes = history.numbers(columns.outcome, "An outcome is a number, or yes or no. Correct or empty it.")
    table, kept, notes = _usable_rows(history, columns, outcomes)
    outcomes = outcomes[kept]
    low, high = outcomes.min(), outcomes.max()
    is_binary = bool(((outcomes == 0) | (outcomes == 1)).all())
    outcome = Outcome(
        history.find(columns.outcome), columns.higher_is_better, bool(low >= 0 and high <= 1), is_binary
    )
    people, providers = (
        _read_side(table, names, columns, notes)
        for names in (columns.person_features, columns.provider_features)
    )
    notes += note_gaps(table, people.frame, providers.frame)
    provider_ids = None
    if columns.provider_id and (needs_provider_id or table.has(columns.provider_id)):
        provider_ids = _provider_codes(table, columns.provider_id, providers, notes)
    elif columns.provider_id:
        notes.append(
            f"{table.name} has no column {columns.provider_id!r}, so the interval cannot allow for outcomes "
            "that are alike within a provider."
        )
    group = columns.group and table.find(columns.group)
    groups = pd.factorize(table.text(group))[0] if group else None
    costs, dropped = outcome.flipped(outcomes), len(history) - len(table)
    return Past(people, providers, costs, outcome, group, groups, provider_ids, dropped, tuple(notes))


def _check_roles(history: Table, columns: Roles) -> None:
    roles = {history.find(columns.outcome): "the outcome"}
    for name, role in (columns.person_id, "the person's id"), (columns.provider_id, "the provider's id"):
        if name and history.has(name) and roles.setdefault(history.find(name), role) == "the outcome":
            raise InputError(f"{name!r} is both the outcome and {role}. Choose it as one of them.")
    if columns.group and history.find(columns.group) in roles:
        role = roles[history.find(columns.group)]
        raise InputError(f"{columns.group!r} is both the group and {role}. Choose it as one of them.")
    for side, names in ("person", columns.person_features), ("provider", columns.provider_features):
        for name in map(history.find, names):
            if name in roles:
                raise InputError(
                    f"{name!r} is {roles[name]}, so it cannot also be a {side} feature. Remove it from them."
                )
            roles[name] = f"already a {side} feature"
    features = {fold(name) for name in (*columns.person_features, *columns.provider_features)}
    for name in columns.categories:
        if fold(name) not in features:
            raise InputError(f"{name!r} is marked as categories but is not a feature. Add it, or unmark it.")


def _usable_rows(history: Table, columns: Roles, outcomes: Floats) -> tuple[Table, Ints, list[str]]:
    gaps = {columns.outcome: np.isnan(outcomes)}
    if columns.group:
        gaps[columns.group] = history.text(columns.group).isna().to_numpy()
    usable, notes = np.ones(len(history), dtype=bool), []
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
    return history if usable.all() else history.take(kept), kept, notes


def _read_side(table: Table, names: tuple[str, ...], columns: Roles, notes: list[str]) -> Side:
    marked = {fold(name) for name in columns.categories}
    read = [read_feature(table, table.find(name), fold(name) in marked) for name in names]
    if flat := [
        feature.name for feature, _ in read if len(feature.levels) < 2 and not feature.low < feature.high
    ]:
        notes.append(f"{table.name}: there is little to learn from {listed(flat)}, with only one value.")
    frame = pd.DataFrame({feature.name: column for feature, column in read}, copy=False)
    return Side(tuple(feature for feature, _ in read), frame)


def _provider_codes(table: Table, name: str, providers: Side, notes: list[str]) -> Ints:
    """A row without an id gets a provider of its own."""
    codes, ids = pd.factorize(table.text(name))
    if (unknown := codes < 0).any():
        notes.append(
            f"{table.name}: {name!r} is empty in {counted(int(unknown.sum()), 'row')}. Each counts as a "
            "provider of its own."
        )
        codes[unknown] = len(ids) + np.arange(unknown.sum())
    for feature in providers.features:
        column = providers.frame[feature.name]
        values = column.cat.codes.where(column.notna()) if feature.levels else column
        low, high = np.full((2, codes.max() + 1), np.nan)
        np.fmin.at(low, codes, values.to_numpy(float))
        np.fmax.at(high, codes, values.to_numpy(float))
        if (varying := np.flatnonzero(low < high)).size:
            notes.append(
                f"{table.name}: {feature.name!r} differs between the rows of "
                f"{counted(varying.size, 'provider')}, such as {ids[varying[0]]!r}. Each row's value is used."
            )
    return codes
