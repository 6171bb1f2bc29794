"""The part of a cost matrix that moves a plan."""

import numpy as np

from matching_core._utils.arrays import Floats


def double_centred(costs: Floats) -> Floats:
    """A matrix, or each of a stack, less its row and column means, which no plan can change.

    >>> double_centred(np.array([[1.0, 2.0], [3.0, 8.0]]))
    array([[ 1., -1.],
           [-1.,  1.]])
    """
    centred = costs - costs.mean(axis=-1, keepdims=True, dtype=np.float64)
    centred -= centred.mean(axis=-2, keepdims=True)
    return centred
