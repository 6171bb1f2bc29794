"""Names for the array types used throughout."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

SparsePlan = tuple[Ints, Ints, Ints]
"""A sparse plan in whole units: the rows, columns and amounts of the pairs that hold any."""
