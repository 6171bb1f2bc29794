"""Parts from which to build markets with several features a side, for comparing learners."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

Rng = np.random.Generator
Columns = dict[str, np.ndarray]
Population = Callable[[Rng, int], Columns]


def coin(rng: Rng, mean: np.ndarray) -> np.ndarray:
    return (rng.random(mean.size) < mean).astype(float)


def normal(sd: float) -> Callable[[Rng, np.ndarray], np.ndarray]:
    return lambda rng, mean: mean + sd * rng.standard_normal(mean.size)


@dataclass(frozen=True)
class World:
    """`mean` is the expected outcome of a match, and higher is better. `gaps` is the share of cells lost."""

    people: Population
    providers: Population
    mean: Callable[[Columns, Columns], np.ndarray]
    noise: Callable[[Rng, np.ndarray], np.ndarray] = coin
    gaps: float = 0.0

    def history(self, rng: Rng, size: int) -> tuple[pd.DataFrame, pd.DataFrame, np.ndarray]:
        """People, providers and costs of random matches."""
        x, w = self.people(rng, size), self.providers(rng, size)
        return self._recorded(rng, x), self._recorded(rng, w), -self.noise(rng, self.mean(x, w))

    def roster(self, rng: Rng, size: int) -> tuple[pd.DataFrame, pd.DataFrame, np.ndarray]:
        """New people and providers, and the true cost of every pair."""
        x, w = self.people(rng, size), self.providers(rng, size)
        mean = self.mean({k: v[:, None] for k, v in x.items()}, {k: v[None, :] for k, v in w.items()})
        return self._recorded(rng, x), self._recorded(rng, w), -mean

    def _recorded(self, rng: Rng, columns: Columns) -> pd.DataFrame:
        frame = pd.DataFrame(columns)
        return frame.mask(rng.random(frame.shape) < self.gaps) if self.gaps else frame


def uniform(count: int) -> Population:
    return lambda rng, size: {f"f{j}": rng.random(size) for j in range(count)}


def gaussian(count: int, correlation: float = 0.0) -> Population:
    def draw(rng: Rng, size: int) -> Columns:
        common = np.sqrt(correlation) * rng.standard_normal(size)
        return {f"f{j}": common + np.sqrt(1 - correlation) * rng.standard_normal(size) for j in range(count)}

    return draw


def skewed(count: int) -> Population:
    return lambda rng, size: {f"f{j}": rng.lognormal(0, 1, size) for j in range(count)}


def labelled(levels: int, numeric: Population, decay: float = 0.0, as_text: bool = True) -> Population:
    """A feature "label" whose k-th level has a share in proportion to k ** -decay."""
    shares = np.arange(1.0, levels + 1) ** -decay

    def draw(rng: Rng, size: int) -> Columns:
        codes = rng.choice(levels, size, p=shares / shares.sum())
        return {**numeric(rng, size), "label": np.char.add("L", codes.astype(str)) if as_text else codes}

    return draw


def code(labels: np.ndarray) -> np.ndarray:
    return np.char.lstrip(labels, "L").astype(int)


def index(columns: Columns, weights: np.ndarray) -> np.ndarray:
    return sum(weight * columns[f"f{j}"] for j, weight in enumerate(weights))
