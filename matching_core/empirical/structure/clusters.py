"""Rows that belong together: a person's, a shift's or a class's, whether or not the user named them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Ints
from matching_core._utils.codes import crossed, effective_count, merged_clusters, own_codes_for_gaps
from matching_core.empirical.history.checked import CheckedHistory
from matching_core.empirical.structure.unused import UnusedColumns
from matching_core.welfare.held_out import Labels, check_randomness

_FEWEST_FOUND = 30
"""Clusters that nobody named must be many. A few large ones are more likely teams or offices."""


def named_clusters(past: CheckedHistory, providers: Ints) -> tuple[Ints | None, list[str]]:
    """The cluster and the person's id joined, and a note if they cannot be."""
    clusters, notes = None, []
    for name in filter(None, (past.roles.cluster, past.roles.person_id)):
        codes = own_codes_for_gaps(pd.factorize(past.table.keys(name))[0])
        if codes.max() + 1 == codes.size:
            continue
        together = merged_clusters(clusters, codes)
        if together is None:
            together = merged_clusters(clusters, crossed(codes, providers))
        if together is None:
            notes.append(
                f"People in {name!r} link nearly all of {past.roles.cluster!r} together, so only the latter "
                "is kept whole. Keep one row a person to be safe."
            )
        else:
            clusters = together
    return clusters, notes


def clusters_in_column(codes: Ints, labels: Labels, unused: UnusedColumns) -> Ints | None:
    """The labels' clusters joined with a column's, if its values mostly share a provider and add any."""
    in_column = unused.shared_provider(codes)
    clusters = None if in_column is None else merged_clusters(labels.clusters, in_column)
    if clusters is None or effective_count(clusters) < _FEWEST_FOUND:
        return None
    before = codes.size if labels.clusters is None else labels.clusters.max() + 1
    finer_than_caseloads = clusters.max() >= 2 * min(labels.provider_codes.max() + 1, codes.size / 100)
    return clusters if finer_than_caseloads and clusters.max() < 0.99 * before - 1 else None


def clusters_in_runs(past: CheckedHistory, labels: Labels, seed: int) -> Ints | None:
    """In a table in order of time, a shift shows as a run of rows with one provider.

    A table that is merely sorted has runs too, so they count only if they explain a failed check.
    """
    providers = labels.provider_codes
    runs = np.append(0, np.cumsum(np.diff(providers) != 0))
    if not max(3 * providers.max(), _FEWEST_FOUND) <= runs[-1] <= len(past) / 3:
        return None
    clusters = merged_clusters(labels.clusters, runs)
    if clusters is None or check_randomness(past.history, labels, seed).random:
        return None
    explained = check_randomness(past.history, replace(labels, clusters=clusters), seed).random
    return clusters if explained else None
