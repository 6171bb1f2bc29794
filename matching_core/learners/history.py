"""Past matches, validated and encoded once, so that they can be split and refitted cheaply."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.limits import MAX_TRAIN_SIZE
from matching_core.errors import DataWarning, InputError
from matching_core.learners.description import Feature
from matching_core.learners.features import Side, TableLike, as_frame, numbers, read_side, side_by_side
from matching_core.learners.leaks import refuse_leaks

_FEW_LABELS = 24
"""So many labels may well be specialities or languages, even if each provider has their own."""


@dataclass(frozen=True, eq=False)
class History:
    """Row k of `people`, `providers` and `costs` is one past match.

    `kept` has an entry for each row that was passed to `read_history`, false where it had no outcome.
    Rows with one code in `cells` share a level of the outcome, and those with one in `clusters` have
    correlated errors.
    """

    people: Floats
    providers: Floats
    costs: Floats
    person_side: Side
    provider_side: Side
    kept: Mask
    cells: Ints | None = None
    clusters: Ints | None = None

    def __len__(self) -> int:
        return len(self.costs)

    @property
    def rows_dropped(self) -> int:
        """Rows of the input that had no outcome."""
        return self.kept.size - int(np.count_nonzero(self.kept))

    def take(self, rows: Ints | Mask | slice) -> "History":
        """These rows, as a history of their own with the same encoding."""
        costs = self.costs[rows]
        return replace(
            self,
            people=self.people[rows],
            providers=self.providers[rows],
            costs=costs,
            kept=np.ones(costs.size, dtype=bool),
            cells=None if self.cells is None else self.cells[rows],
            clusters=None if self.clusters is None else self.clusters[rows],
        )

    def with_id(self, feature: Feature, codes: Floats, instead_of: Sequence[int] = ()) -> "History":
        """The same matches with the provider's id as a last column, and without the columns `instead_of`."""
        side = self.provider_side
        kept = [k for k in range(len(side.features)) if k not in instead_of]
        return replace(
            self,
            providers=side_by_side([*(self.providers[:, k] for k in kept), codes]),
            provider_side=replace(side, features=(*(side.features[k] for k in kept), feature)),
        )

    def copies_of(self, ids: Ints) -> list[int]:
        """The provider's categories that are their id under another name, given a code for each row's."""
        count, copies = int(ids.max()) + 1, []
        for k, feature in enumerate(self.provider_side.features):
            if len(feature.levels or ()) > max(0.8 * count, _FEW_LABELS):
                labels = np.nan_to_num(self.providers[:, k], nan=-1).astype(np.int64)
                if np.unique(labels * count + ids).size == count:
                    copies.append(k)
        return copies

    def without_id(self) -> "History":
        """The same matches, with the providers known by their features alone."""
        side = self.provider_side
        if not side.ends_in_id:
            return self
        if len(side.features) == 1:
            blank = replace(side, features=(Feature(side.features[0].name),))
            return replace(self, providers=np.zeros((len(self), 1)), provider_side=blank)
        return replace(
            self, providers=self.providers[:, :-1], provider_side=replace(side, features=side.features[:-1])
        )


def read_history(people: TableLike, providers: TableLike, costs: TableLike) -> History:
    """Validate and encode past matches. Rows pair up by position; an index is ignored.

    Rows without an outcome are dropped, with a `DataWarning`.
    """
    for role, table in ("people", people), ("providers", providers), ("costs", costs):
        _check_size(role, table)
    person_frame, people_named = as_frame("people", people)
    provider_frame, providers_named = as_frame("providers", providers)
    outcomes, outcome_name = _read_costs(costs)
    if not len(person_frame) == len(provider_frame) == len(outcomes):
        raise InputError(
            f"people has {len(person_frame):,} rows, providers {len(provider_frame):,} and costs "
            f"{len(outcomes):,}. Give one row in each for every past match."
        )
    kept = ~np.isnan(outcomes)
    if not kept.any():
        raise InputError("Every value in costs is missing. Give at least one match with an outcome.")
    person_side, x = read_side("people", person_frame, people_named)
    provider_side, w = read_side("providers", provider_frame, providers_named)
    if not kept.all():
        person_side, x = person_side.narrowed(x[kept])
        provider_side, w = provider_side.narrowed(w[kept])
        outcomes = outcomes[kept]
    refuse_leaks(person_side, x, outcomes, outcome_name)
    refuse_leaks(provider_side, w, outcomes, outcome_name)
    history = History(x, w, outcomes, person_side, provider_side, kept)
    if history.rows_dropped:
        warnings.warn(
            f"{history.rows_dropped:,} of {kept.size:,} rows have no outcome and were dropped; the first is "
            f"row {kept.argmin()} (counting from 0).",
            DataWarning,
            stacklevel=2,
        )
    return history


def _check_size(role: str, table: TableLike) -> None:
    shape = getattr(table, "shape", (len(table),) if isinstance(table, Sequence) else ())
    if shape and shape[0] > MAX_TRAIN_SIZE:
        raise InputError(
            f"{role} has {shape[0]:,} rows, past the limit of {MAX_TRAIN_SIZE:,}. Use a random sample."
        )


def _read_costs(costs: TableLike) -> tuple[Floats, str | None]:
    frame, named = as_frame("costs", costs)
    if frame.shape[1] != 1:
        raise InputError(f"costs must hold one number for each past match; got shape {frame.shape}.")
    name = frame.columns[0] if named or isinstance(costs, pd.Series) else None
    return numbers("costs", frame.iloc[:, 0]), name
