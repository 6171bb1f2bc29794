"""What every simulated market can do: give a history, a roster and the true costs."""

from abc import ABC, abstractmethod

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from matching_core._utils.arrays import Floats
from matching_core._utils.checks import check_count, check_seed
from matching_core._utils.limits import MAX_MARKET_SIZE, MAX_PAIRS, MAX_TRAIN_SIZE
from matching_core.errors import InputError


class Market(ABC):
    """Two populations, and the chance that a pair drawn from them finds a job."""

    @abstractmethod
    def chance(self, x: Floats, w: Floats) -> Floats:
        """p(x, w), element by element."""

    @abstractmethod
    def densities(self, x: Floats, w: Floats) -> tuple[Floats, Floats]:
        """The density of job seekers at `x`, and of caseworkers at `w`."""

    @abstractmethod
    def quantiles(self, shares: Floats) -> tuple[Floats, Floats]:
        """The x and the w below which these shares of each side lie."""

    @abstractmethod
    def _draw(
        self, size: int, x_rng: np.random.Generator, w_rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Independent draws from each side."""

    def _roster_shares(self, market_size: int) -> Floats:
        return (np.arange(market_size) + 0.5) / market_size

    def sample(self, train_size: int, seed: int = 0) -> pd.DataFrame:
        """Past random matches: columns x, w and y, where y = 1 means "found a job".

        Each column has its own random stream. So with one seed a longer history extends a shorter
        one, and markets that differ only in p(x, w) have the same people and the same luck.
        """
        size = check_count("train_size", train_size, 1, MAX_TRAIN_SIZE)
        x_rng, w_rng, luck = np.random.default_rng(check_seed(seed)).spawn(3)
        x, w = self._draw(size, x_rng, w_rng)
        y = (luck.random(size) < self.chance(x, w)).astype(np.int64)
        return pd.DataFrame({"x": x, "w": w, "y": y}, copy=False)

    def roster(self, market_size: int) -> tuple[Floats, Floats]:
        """The people to be matched: two sorted arrays of evenly spaced quantiles."""
        size = check_count("market_size", market_size, 1, MAX_MARKET_SIZE)
        return self.quantiles(self._roster_shares(size))

    def cost(self, x: ArrayLike, w: ArrayLike) -> Floats:
        """The true cost of every pair, shape (len(x), len(w))."""
        rows, columns = _feature("x", x), _feature("w", w)
        if rows.size * columns.size > MAX_PAIRS:
            raise InputError(
                f"{rows.size:,} x {columns.size:,} pairs pass the limit of {MAX_PAIRS:,}. "
                "Use smaller rosters."
            )
        return 1 - self.chance(rows[:, None], columns[None, :])


def _feature(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.atleast_1d(np.asarray(values, dtype=float).squeeze())
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers: {error}.") from None
    if array.ndim != 1:
        raise InputError(f"{name} must hold one number a person; got shape {array.shape}.")
    bad = np.flatnonzero(~np.isfinite(array))
    if bad.size:
        raise InputError(f"{name}[{bad[0]}] is {array[bad[0]]}. Give a finite number for everyone.")
    return array
