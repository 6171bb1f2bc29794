"""Job seekers' Beta distribution, as its mean and standard deviation."""

import math
from functools import lru_cache

import numpy as np


def beta_moments(alpha: float, beta: float) -> tuple[float, float]:
    """The mean and the standard deviation.

    >>> beta_moments(1.5, 1.5)
    (0.5, 0.25)
    """
    mean = alpha / (alpha + beta)
    return mean, math.sqrt(mean * (1 - mean) / (alpha + beta + 1))


@lru_cache(maxsize=1024)  # Each run of a page asks for every stop of two sliders.
def beta_with(mean: float, sd: float, low: float, high: float) -> tuple[float, float]:
    """The parameters from `low` to `high` that come nearest to this mean and then to this `sd`.

    >>> beta_with(0.5, 0.25, 0.5, 20), beta_with(0.5, 0.001, 0.5, 20)
    ((1.5, 1.5), (20.0, 20.0))
    """
    mean = min(max(mean, low / (low + high)), high / (low + high))
    shares = np.array([mean, 1 - mean])
    total = np.clip(shares.prod() / sd**2 - 1, low / shares.min(), high / shares.max())
    alpha, beta = np.clip((total * shares).round(4), low, high).tolist()
    return alpha, beta
