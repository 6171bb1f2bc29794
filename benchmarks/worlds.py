"""Parts from which to build markets with several features a side, for comparing learners."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from benchmarks.agency import Agency, columns_for

Rng = np.random.Generator
Columns = dict[str, np.ndarray]
Population = Callable[[Rng, int], Columns]


def coin(rng: Rng, mean: np.ndarray) -> np.ndarray:
    return (rng.random(mean.size) < mean).astype(float)


def normal(sd: float) -> Callable[[Rng, np.ndarray], np.ndarray]:
    return lambda rng, mean: mean + sd * rng.standard_normal(mean.size)


@dataclass(frozen=True)
class World:
    """A market to draw agencies from.

    `mean` is the expected outcome of a match, and higher is better. `gaps` is the share of cells lost.
    """

    people: Population
    providers: Population
    mean: Callable[[Columns, Columns], np.ndarray]
    noise: Callable[[Rng, np.ndarray], np.ndarray] = coin
    gaps: float = 0.0

    def agency(self, rng: Rng, size: int, market_size: int = 150) -> Agency:
        """`size` random matches, and new people and staff to be matched."""
        x, w = self.people(rng, size), self.providers(rng, size)
        past_people, past_staff = self._recorded(rng, x, "x_"), self._recorded(rng, w, "w_")
        history = past_people.join(past_staff).assign(y=self.noise(rng, self.mean(x, w)))
        new_x, new_w = self.people(rng, market_size), self.providers(rng, market_size)
        people, staff = self._recorded(rng, new_x, "x_"), self._recorded(rng, new_w, "w_")

        def mean(people: pd.DataFrame, staff: pd.DataFrame) -> np.ndarray:
            """From their true features, which have no gaps."""
            return self.mean(
                {name: values[people.index] for name, values in new_x.items()},
                {name: values[staff.index] for name, values in new_w.items()},
            )

        return Agency(history, staff, mean, columns_for(list(people), list(staff)), people=people)

    def _recorded(self, rng: Rng, columns: Columns, prefix: str) -> pd.DataFrame:
        frame = pd.DataFrame(columns).add_prefix(prefix)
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
