"""What every simulated market can do: give a history, a roster and the true costs."""

from __future__ import annotations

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
        """Draw a history of past matches, made at random.

        Each column has its own random stream. So with one seed a longer history extends a shorter
        one, and markets that differ only in p(x, w) have the same people and the same luck.

        Parameters
        ----------
        train_size : int
            The number of matches.
        seed : int, default 0

        Returns
        -------
        DataFrame
            Columns x, w and y, where y = 1 means "found a job".

        Examples
        --------
        >>> import matching_core as mc
        >>> mc.french_market().sample(500, seed=1).shape
        (500, 3)
        """
        size = check_count("train_size", train_size, 1, MAX_TRAIN_SIZE)
        x_rng, w_rng, luck = np.random.default_rng(check_seed(seed)).spawn(3)
        x, w = self._draw(size, x_rng, w_rng)
        y = (luck.random(size) < self.chance(x, w)).astype(np.int64)
        return pd.DataFrame({"x": x, "w": w, "y": y}, copy=False)

    def roster(self, market_size: int) -> tuple[Floats, Floats]:
        """The people to be matched, at evenly spaced quantiles of each side.

        Parameters
        ----------
        market_size : int
            The number of people a side.

        Returns
        -------
        x, w : ndarray of shape (market_size,)
            Job seekers and caseworkers, each in rising order.

        Examples
        --------
        >>> import matching_core as mc
        >>> mc.assortative_market().roster(3)
        (array([0. , 0.5, 1. ]), array([0. , 0.5, 1. ]))
        """
        size = check_count("market_size", market_size, 1, MAX_MARKET_SIZE)
        return self.quantiles(self._roster_shares(size))

    def cost(self, x: ArrayLike, w: ArrayLike) -> Floats:
        """The true cost of every pair: 1 - p(x, w).

        Parameters
        ----------
        x, w : array-like of shapes (n,) and (m,)
            Job seekers and caseworkers.

        Returns
        -------
        ndarray of shape (n, m)

        Examples
        --------
        >>> import matching_core as mc
        >>> mc.substitutes_market().cost([0, 1], [0, 1])
        array([[0.9, 0.5],
               [0.3, 0.3]])
        """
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
