"""Coarser views of a plan or a cost, which keep its mean and its shape."""

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core._utils.threads import one_blas_thread

PICTURE_CELLS = 50
"""Cells a side in a picture: few enough for each pair of an exact plan to stay visible."""


def block_means(values: Floats, blocks: int) -> Floats:
    """Means over `blocks` equal runs of rows. A row that straddles two runs is shared between them.

    >>> block_means(np.array([0.0, 3.0, 6.0]), 2)
    array([1., 5.])
    """
    if len(values) % blocks == 0:
        return values.reshape(blocks, -1, *values.shape[1:]).mean(axis=1)
    rows = np.arange(len(values))
    edges = np.linspace(0, len(values), blocks + 1)[:, None]
    overlap = np.clip(np.minimum(edges[1:], rows + 1) - np.maximum(edges[:-1], rows), 0, None)
    with one_blas_thread():
        return (overlap * (blocks / len(values))) @ values


def shrink(matrix: Floats, size: int = PICTURE_CELLS) -> Floats:
    """At most `size` a side, each the mean of the entries that it covers."""
    if matrix.shape[0] > size:
        matrix = block_means(matrix, size)
    return block_means(matrix.T, size).T if matrix.shape[1] > size else matrix


def picture(plan_matrix: Floats) -> Floats:
    """A plan in small, as chance relative to random matching."""
    return shrink(plan_matrix) / plan_matrix.mean()
