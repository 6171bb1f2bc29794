"""What every simulated market can do: give a history, a roster and the true costs."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from matching_core._utils.arrays import Floats
from matching_core._utils.checks import check_count, check_number, check_seed
from matching_core._utils.limits import MAX_MARKET_SIZE, MAX_PAIRS, MAX_TRAIN_SIZE
from matching_core.errors import InputError
from matching_core.transport import solve

MAX_SORTING = 0.9
"""The strongest rank correlation of past matches, either way."""


class Market(ABC):
    """Two populations, and the chance that a pair drawn from them finds a job."""

    has_adjustable_populations: ClassVar[bool] = False
    """Whether its settings move the distributions of x and w."""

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

    @abstractmethod
    def _scores(self, x: Floats, w: Floats) -> tuple[Floats, Floats]:
        """Each side's normal scores: the standard normal's quantiles at the shares below `x` and `w`."""

    @abstractmethod
    def _w_at(self, scores: Floats) -> Floats:
        """The w that has each normal score."""

    def _roster_shares(self, market_size: int) -> Floats:
        return (np.arange(market_size) + 0.5) / market_size

    def sample(self, train_size: int, seed: int = 0, sorting: float = 0.0) -> pd.DataFrame:
        """Draw a history of past matches, made at random or by a practice that sorts.

        Each column has its own random stream. So with one seed a longer history extends a shorter
        one, and markets that differ only in p(x, w) have the same people and the same luck.

        Parameters
        ----------
        train_size : int
            The number of matches.
        seed : int, default 0
        sorting : float, default 0
            The rank correlation of x and w, from -0.9 to 0.9. Below 0, the best caseworkers go to the
            hardest cases. The copula is Gaussian, and each side keeps its distribution.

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
        x_rng, w_rng, y_rng = np.random.default_rng(check_seed(seed)).spawn(3)
        x, w = self._draw(size, x_rng, w_rng)
        if r := _normal_correlation(sorting):
            u, v = self._scores(x, w)
            w = self._w_at(r * u + math.sqrt(1 - r**2) * v)
        y = (y_rng.random(size) < self.chance(x, w)).astype(np.int64)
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

    def practice(self, market_size: int, sorting: float) -> Floats:
        """How the practice behind `sample` would match the roster. It serves as `base` in `solve`.

        Parameters
        ----------
        market_size : int
            The number of people a side.
        sorting : float
            As in `sample`.

        Returns
        -------
        ndarray of shape (market_size, market_size)
            The chance that each job seeker gets each caseworker. Rows and columns sum to 1.

        Examples
        --------
        >>> import matching_core as mc
        >>> mc.french_market().practice(2, sorting=-0.6).round(2)
        array([[0.29, 0.71],
               [0.71, 0.29]])
        """
        size, r = check_count("market_size", market_size, 1, MAX_MARKET_SIZE), _normal_correlation(sorting)
        scores = special.ndtri((np.arange(size) + 0.5) / size)
        # The copula's density is exp(u v r / (1 - r²)), times a factor for u and one for v.
        return solve(np.outer(scores, scores) * (-r / (1 - r**2)), eta=1, tol=1e-12).chances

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


def _normal_correlation(sorting: float) -> float:
    """The correlation of two normal variables whose rank correlation is `sorting`."""
    return 2 * math.sin(math.pi / 6 * check_number("sorting", sorting, -MAX_SORTING, MAX_SORTING))


def normal_scores(shares: Floats) -> Floats:
    """The standard normal's quantiles, kept finite where a share has been rounded to 0 or 1."""
    return special.ndtri(np.clip(shares, 1e-16, 1 - 1e-16))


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
