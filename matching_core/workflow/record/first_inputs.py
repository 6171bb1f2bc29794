"""The tables of a format-1 record, encoded as its release encoded them.

That release accepted these very files, so nothing is checked here, and no later way of reading a column
applies. A category went by its first spelling in the alphabet, and two sides' labels were alike only if
spelt alike.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Ints
from matching_core.learners import History
from matching_core.learners.description import Feature, folded
from matching_core.learners.features import Side, side_by_side
from matching_core.tables import Table
from matching_core.tables.names import fold
from matching_core.welfare.held_out import Labels
from matching_core.your_data.settings import Roles


def encode_history(table: Table, roles: Roles) -> tuple[History, Labels]:
    """The rows that have an outcome, and a group if there are groups."""
    outcomes = table.numbers(roles.outcome)
    usable = ~np.isnan(outcomes)
    for name in roles.group:
        usable &= table.text(name).notna().to_numpy()
    table, costs = table.take(np.flatnonzero(usable)), outcomes[usable]
    if roles.higher_is_better:
        is_share = costs.min() >= 0 and costs.max() <= 1
        costs = float(is_share) - costs
    people = _describe("people", table, roles.person_features, roles.categories)
    providers = _describe("providers", table, roles.provider_features, roles.categories)
    history = History(
        people=encode_side(table, people),
        providers=encode_side(table, providers),
        costs=costs,
        person_side=people,
        provider_side=providers,
        kept=np.ones(costs.size, dtype=bool),
    )
    groups = pd.factorize(table.text(roles.group[0]))[0] if roles.group else None
    return history, Labels(np.arange(costs.size), groups, _provider_codes(table, roles.provider_id))


def encode_side(table: Table, side: Side) -> Floats:
    """The side's features, in the history or on a roster."""
    return side_by_side([_column(table, feature) for feature in side.features])


def groups_to_match(
    people: Table, providers: Table, capacity: Ints, roles: Roles
) -> Iterator[tuple[Ints, Ints]]:
    """The rows of the people and of the providers with places, for each group with both, by its name."""

    def members(table: Table) -> dict[str, Ints]:
        names = table.text(roles.group[0]) if roles.group else pd.Series("", range(len(table)))
        return {str(name): np.asarray(rows) for name, rows in names.groupby(names).indices.items()}

    staffed = members(providers)
    for name, rows in members(people).items():
        staff = staffed.get(name, np.empty(0, dtype=np.int64))
        if capacity[staff].any():
            yield rows, staff[capacity[staff] > 0]


def _describe(role: str, table: Table, names: tuple[str, ...], categories: tuple[str, ...]) -> Side:
    marked = {fold(name) for name in categories}
    features = []
    for name in map(table.find, names):
        kind = "text" if fold(name) in marked else table.values(name).kind
        if kind in ("text", "code"):
            labels = sorted(table.text(name).dropna().unique(), reverse=True)
            spellings = {folded(label): label for label in labels}
            features.append(Feature(name, tuple(sorted(spellings.values())), "category", verbatim=True))
        else:
            numbers = _numbers(table, name)
            features.append(
                Feature.of_numbers(name, numbers, kind if kind in ("date", "yes/no") else "number")
            )
    return Side(role, tuple(features), named=True)


def _column(table: Table, feature: Feature) -> Floats:
    if feature.levels is None:
        return _numbers(table, feature.name)
    codes, labels = pd.factorize(table.text(feature.name))
    return replace(feature, verbatim=False).encode(codes, labels.tolist())


def _numbers(table: Table, name: str) -> Floats:
    """A date counts in days since 1970."""
    dates = table.values(name).dates
    if dates is None:
        return table.numbers(name)
    return ((dates - pd.Timestamp(0)) / pd.Timedelta(days=1)).to_numpy()


def _provider_codes(table: Table, name: str | None) -> Ints | None:
    """A row without an id has a provider of its own."""
    if not name or not table.has(name):
        return None
    codes, ids = pd.factorize(table.text(name))
    unknown = codes < 0
    codes[unknown] = len(ids) + np.arange(unknown.sum())
    return codes
