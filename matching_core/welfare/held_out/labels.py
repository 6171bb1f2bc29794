"""Each past match's group, provider and cluster, as integer codes."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Ints, Mask
from matching_core._utils.codes import crossed, own_codes_for_gaps, row_hashes
from matching_core._utils.words import composed
from matching_core.errors import DataWarning, InputError
from matching_core.learners import History
from matching_core.learners.features import TableLike, as_frame


@dataclass(frozen=True, eq=False)
class Labels:
    """The one record of which matches are comparable, whose they are, and which belong together.

    Each array has an entry for each usable match. `rows` is its position in the input; the others count
    from 0. `providers` is None without ids, and then `same_features` stands in for them.
    """

    rows: Ints
    groups: Ints | None
    providers: Ints | None
    clusters: Ints | None = None
    same_features: Ints | None = None

    def knowing_providers(self, history: History) -> "Labels":
        """These labels with `provider_codes`: without ids, equal features are taken for one provider's."""
        if self.providers is not None or self.same_features is not None:
            return self
        return replace(self, same_features=crossed(row_hashes(history.providers).sum(axis=0)))

    @property
    def provider_codes(self) -> Ints:
        """Who each match's provider was, as far as can be told."""
        codes = self.same_features if self.providers is None else self.providers
        assert codes is not None, "Labels without ids need knowing_providers."
        return codes

    @property
    def cells(self) -> Ints:
        """The groups, where a history without any is one."""
        return np.zeros(self.rows.size, dtype=np.int64) if self.groups is None else self.groups


def read_labels(
    groups: TableLike | None, provider_ids: TableLike | None, clusters: TableLike | None, has_outcome: Mask
) -> Labels:
    """Drop matches without a group. A match without a provider id or a cluster gets one of its own."""
    usable = has_outcome
    group_codes = provider_codes = cluster_codes = None
    if groups is not None:
        group_codes = _codes("groups", groups, has_outcome)
        _warn_of_gaps(usable & (group_codes < 0), "have no group and were dropped")
        usable = usable & (group_codes >= 0)
        group_codes = pd.factorize(group_codes[usable])[0]
    if provider_ids is not None:
        provider_codes = _codes("provider_ids", provider_ids, usable)
        unknown = provider_codes < 0
        _warn_of_gaps(usable & unknown, "have no provider id, so each counts as a provider of its own")
        provider_codes = own_codes_for_gaps(provider_codes[usable])
    if clusters is not None:
        cluster_codes = own_codes_for_gaps(_codes("clusters", clusters, usable)[usable])
    return Labels(np.flatnonzero(usable), group_codes, provider_codes, cluster_codes)


def labels_of_all_rows(
    groups: TableLike | None, provider_ids: TableLike | None, clusters: TableLike | None, count: int
) -> Labels:
    """As `read_labels`, but no row is dropped: those without a group are one group."""
    everyone = np.ones(count, dtype=bool)
    return Labels(
        np.arange(count),
        None if groups is None else crossed(_codes("groups", groups, everyone)),
        None if provider_ids is None else own_codes_for_gaps(_codes("provider_ids", provider_ids, everyone)),
        None if clusters is None else own_codes_for_gaps(_codes("clusters", clusters, everyone)),
    )


def _codes(role: str, table: TableLike, usable: Mask) -> Ints:
    """A code for each row, -1 where the label is missing."""
    frame, _ = as_frame(role, table)
    if frame.shape != (usable.size, 1):
        raise InputError(
            f"{role} has shape {frame.shape}, but there are {usable.size:,} past matches. Give one label "
            "for each; to use several columns, join them into one."
        )
    try:
        codes, names = pd.factorize(frame.iloc[:, 0])
    except TypeError as error:
        raise InputError(f"{role} must hold one number or label a row: {error}.") from None
    if names.inferred_type == "string":
        # An accent is the same whether or not it is composed with its letter.
        codes = np.append(pd.factorize(names.map(composed))[0], -1)[codes]
    if (codes[usable] < 0).all():
        raise InputError(f"{role} is missing for every match that could be used. Fill it in, or pass None.")
    return codes


def _warn_of_gaps(gaps: Mask, consequence: str) -> None:
    if gaps.any():
        warnings.warn(
            f"{np.count_nonzero(gaps):,} of {gaps.size:,} rows {consequence}; the first is row "
            f"{gaps.argmax()} (counting from 0).",
            DataWarning,
            stacklevel=5,
        )
