"""What every learner returns: a function from encoded people and providers to costs."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import reduce

import numpy as np

from matching_core._utils.arrays import Floats

CHUNK = 2**16
"""Rows or pairs handled at once, which bounds the memory that a prediction needs."""


class Surface(ABC):
    """A fitted cost function. It keeps no training rows, and predicting never changes it."""

    description: str

    @abstractmethod
    def paired(self, people: Floats, providers: Floats) -> Floats:
        """Shapes (n, p) and (n, q) to (n,): row k with row k."""

    def crossed(self, people: Floats, providers: Floats) -> Floats:
        """Shapes (B, n, p) and (B, m, q) to (B, n, m): every pair within each of B blocks."""
        blocks, n, p = people.shape
        m = providers.shape[1]
        rows = people.reshape(blocks * n, p)
        costs = np.empty((blocks * n, m))
        step = max(1, CHUNK // m)
        for start in range(0, len(rows), step):
            chunk = np.arange(start, min(start + step, len(rows)))
            partners = providers[chunk // n].reshape(chunk.size * m, -1)
            costs[chunk] = self.paired(np.repeat(rows[chunk], m, axis=0), partners).reshape(-1, m)
        return costs.reshape(blocks, n, m)


@dataclass(frozen=True)
class Constant(Surface):
    """The same cost for every pair."""

    value: float
    description: str = "A constant, since the history shows no variation to learn from"

    def paired(self, people: Floats, providers: Floats) -> Floats:
        return np.full(len(people), self.value)


@dataclass(frozen=True, eq=False)
class Sum(Surface):
    """A weighted sum of surfaces."""

    parts: tuple[tuple[float, Surface], ...]
    description: str

    def paired(self, people: Floats, providers: Floats) -> Floats:
        return reduce(np.add, (weight * part.paired(people, providers) for weight, part in self.parts))

    def crossed(self, people: Floats, providers: Floats) -> Floats:
        return reduce(np.add, (weight * part.crossed(people, providers) for weight, part in self.parts))


def standardised(values: Floats) -> tuple[Floats, float, float]:
    """(values - centre) / spread, with mean 0 and variance 1, and that centre and spread."""
    centre = float(values.mean())
    scores = values - centre
    # Dividing by the largest first keeps the squares of tiny values from underflowing.
    largest = float(max(scores.max(), -scores.min())) or 1.0
    scores /= largest
    deviation = mean_square(scores) ** 0.5 or 1.0
    scores /= deviation
    return scores, centre, largest * deviation


def mean_square(values: Floats) -> float:
    """Summed without BLAS, whose rounding depends on its number of threads."""
    return float(np.einsum("i,i->", values, values)) / values.size
