"""Rows that repeat one person with one provider, where no id says so.

A model that has met a held-out person remembers their residual, and passes it off as a good match.
"""

from collections.abc import Iterator

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import centred_within, crossed, merged_clusters, row_hashes
from matching_core.learners import History
from matching_core.learners.levels import net_of_features
from matching_core.learners.surface import standardised
from matching_core.welfare.held_out.labels import Labels

_TOO_OFTEN = 1.7
"""Times as often as chance. Were there just two providers, and every row twice, it would be 2."""

_STANDARD_ERRORS = 6.0
_LEAST_SHARE = 0.01
_LEAST_CORRELATION = 0.05
_MOST_ROWS_EACH = 30
_FEWEST_DISTINCT = 20
_MOST_FEATURES = 30


def find_repeats(history: History, labels: Labels) -> Ints | None:
    """The labels' clusters with the repeats joined in; None if no more rows repeat than chance explains."""
    history = history.without_id()
    providers = labels.provider_codes
    if providers.max() + 1 > (1 - _LEAST_SHARE) * providers.size:
        return None
    hashes = row_hashes(history.people)
    whole = hashes.sum(axis=0) + row_hashes(history.costs[:, None])[0] * np.uint64(3)
    best, most = None, _LEAST_SHARE * providers.size
    for key in _keys(hashes):
        excess = _excess_pairs(crossed(key), providers, labels)
        if excess > most and _have_correlated_errors(history, crossed(key, providers), providers):
            best, most = crossed(key, providers), excess
    if best is None and _excess_pairs(crossed(whole), providers, labels) > most:
        # Coarse features make many people alike, but only copies agree in the outcome too.
        alike, copies = (
            _others_with_code(crossed(key, providers)).sum() for key in (hashes.sum(axis=0), whole)
        )
        if copies > _TOO_OFTEN * alike * _others_with_code(crossed(history.costs)).mean() / providers.size:
            best = crossed(whole, providers)
    if best is None and labels.clusters is None:
        return _copies(crossed(whole, providers, labels.cells))
    return None if best is None else merged_clusters(labels.clusters, best)


def _have_correlated_errors(history: History, clusters: Ints, providers: Ints) -> bool:
    """People who are alike also share a provider where they were sorted, but their errors are independent."""
    people = [(history.person_side, history.people)]
    residuals = centred_within(providers, net_of_features(standardised(history.costs)[0], providers, people))
    order = np.argsort(clusters, kind="stable")
    products = (residuals[order[1:]] * residuals[order[:-1]])[np.diff(clusters[order]) == 0] / (
        residuals.var() or 1
    )
    return bool(products.mean() > max(_LEAST_CORRELATION, 3 / products.size**0.5))


def _keys(hashes: np.ndarray) -> Iterator[np.ndarray]:
    """The person's features; then all but one, which may have changed in between."""
    yield (total := hashes.sum(axis=0))
    if 1 < len(hashes) <= _MOST_FEATURES:
        yield from (total - column for column in hashes)


def _excess_pairs(keys: Ints, providers: Ints, labels: Labels) -> float:
    """Pairs with one key and one provider, beyond chance and the known clusters; 0 unless they are clear."""
    if keys.max() + 1 > (1 - _LEAST_SHARE) * keys.size:
        return 0.0
    cells = labels.cells
    if labels.clusters is not None:
        rows = np.unique(crossed(keys, labels.clusters), return_index=True)[1]
        keys, providers, cells = keys[rows], providers[rows], cells[rows]
    together = _others_with_code(crossed(keys, providers))
    if together.mean() > _MOST_ROWS_EACH:
        return 0.0
    # The chance of sharing a provider with another row of the cell, and with one from elsewhere.
    here, colleagues, near = (
        _others_with_code(cells),
        _others_with_code(crossed(cells, providers)),
        _others_with_code(crossed(keys, cells)),
    )
    inside = colleagues / np.maximum(here, 1)
    outside = (_others_with_code(providers) - colleagues) / np.maximum(keys.size - 1 - here, 1)
    expected = float(near @ inside + (_others_with_code(keys) - near) @ outside) / 2
    observed = float(together.sum()) / 2
    clear = observed > max(_TOO_OFTEN * expected, expected + _STANDARD_ERRORS * np.sqrt(expected + 1))
    return observed - expected if clear else 0.0


def _others_with_code(codes: Ints) -> Floats:
    """For each row, how many others have its code."""
    return np.bincount(codes)[codes].astype(np.float64) - 1


def _copies(rows: Ints) -> Ints | None:
    """Where features are too coarse to tell people apart, a faulty join still shows: all counts are even."""
    counts = np.bincount(rows)
    copies = int(np.gcd.reduce(counts))
    if copies == 1 or counts.size < _FEWEST_DISTINCT:
        return None
    clusters = np.empty(rows.size, dtype=np.int64)
    clusters[np.argsort(rows, kind="stable")] = np.arange(rows.size) // copies
    return clusters
