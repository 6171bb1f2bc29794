"""Rows that belong together, as a code from 0 for each row: combining codes, and summing within them."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from matching_core._utils.arrays import Floats, Ints

_FEWEST_JOINED = 30
"""A union that leaves fewer clusters than this, in effect, has chained most rows together."""


def crossed(first: np.ndarray, *others: np.ndarray) -> Ints:
    """A code for each combination of these factors that occurs.

    >>> crossed(np.array([0, 0, 1, 0]), np.array([5, 6, 5, 5]))
    array([0, 1, 2, 0])
    """
    codes = pd.factorize(first)[0]
    for other in others:
        further, values = pd.factorize(other)
        codes = pd.factorize(codes * len(values) + further)[0]
    return codes


def row_hashes(matrix: Floats) -> np.ndarray:
    """A hash for each cell, such that a sum over columns tells rows apart. Shape (columns, rows)."""
    return np.array(
        [
            pd.util.hash_array(pd.util.hash_array(column + 0.0) + np.uint64(k))
            for k, column in enumerate(matrix.T)
        ]
    )


def merged_clusters(first: Ints | None, second: Ints) -> Ints | None:
    """Rows that share either code, directly or through other rows. None if that leaves too few clusters."""
    if first is None:
        return second
    size = int(first.max() + second.max()) + 2
    links = sparse.csr_array((np.ones(first.size), (first, first.max() + 1 + second)), shape=(size, size))
    codes = crossed(csgraph.connected_components(links, directed=False)[1][first])
    fewest = min(_FEWEST_JOINED, effective_count(first) / 2)
    return codes if effective_count(codes) >= fewest else None


def effective_count(codes: Ints) -> float:
    """Kish's effective number of clusters: so many equal ones would put two rows together as often."""
    sizes = np.bincount(codes).astype(float)
    return float(sizes.sum() ** 2 / (sizes @ sizes))


def expected_movers(cells: Ints, providers: Ints) -> float:
    """How many people would change provider if each cell were matched again at random."""
    width = int(providers.max()) + 1
    codes, pairs = pd.factorize(cells * width + providers)
    caseloads = np.bincount(codes)
    return float(cells.size - (caseloads**2 / np.bincount(cells)[pairs // width]).sum())


def own_codes_for_gaps(codes: Ints) -> Ints:
    """Codes from 0, where each row whose code is -1 gets one of its own."""
    return crossed(np.where(codes < 0, -1 - np.arange(codes.size), codes))


def counts_of(codes: Ints, size: int) -> Ints:
    """How many rows have each of `size` codes, such as each provider's load. A code of -1 is none.

    >>> counts_of(np.array([2, -1, 2]), 3)
    array([0, 0, 2])
    """
    return np.bincount(codes + 1, minlength=size + 1)[1:]


def summing_matrix(group: Ints, groups: int, weights: Floats | None = None) -> sparse.csr_array:
    """The matrix that adds up the rows in each group.

    >>> summing_matrix(np.array([1, 0, 1]), 2) @ np.array([1, 10, 100])
    array([ 10., 101.])
    """
    values = np.ones(group.size) if weights is None else weights
    return sparse.csr_array((values, (group, np.arange(group.size))), shape=(groups, group.size))


def centred_within(cells: Ints, values: Floats) -> Floats:
    """Values, or rows of values, less the mean of their cell."""
    sizes = np.bincount(cells)
    shares = summing_matrix(cells, sizes.size, 1 / sizes[cells])
    return values - (shares @ values)[cells]
