from dataclasses import dataclass

import numpy as np
import pytest


@dataclass
class Bilinear:
    """Random matches of standard normal x and w, whose cost is x + w - strength * xw plus noise."""

    x: np.ndarray
    w: np.ndarray
    costs: np.ndarray
    strength: float

    @property
    def data(self):
        return self.x, self.w, self.costs

    def true_cost(self, i, j):
        return self.x[i] + self.w[j] - self.strength * self.x[i] * self.w[j]


@pytest.fixture
def bilinear():
    def draw(size, strength=0.5, seed=0, noise=1.0):
        x, w, luck = np.random.default_rng(seed).standard_normal((3, size))
        return Bilinear(x, w, x + w - strength * x * w + noise * luck, strength)

    return draw
