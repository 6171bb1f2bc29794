"""Markets in which x and w are uniform on [0, 1]: the paper's section 5.1, and three for teaching."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats
from matching_core.markets.market import Market, normal_scores


@dataclass(frozen=True)
class UnitSquareMarket(Market):
    """Uniform populations, with `formula` as p(x, w)."""

    formula: Callable[[Floats, Floats], Floats]

    def chance(self, x: Floats, w: Floats) -> Floats:
        return self.formula(x, w)

    def densities(self, x: Floats, w: Floats) -> tuple[Floats, Floats]:
        return ((x >= 0) & (x <= 1)).astype(float), ((w >= 0) & (w <= 1)).astype(float)

    def quantiles(self, shares: Floats) -> tuple[Floats, Floats]:
        return shares.copy(), shares.copy()

    def _draw(
        self, size: int, x_rng: np.random.Generator, w_rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        return x_rng.random(size), w_rng.random(size)

    def _scores(self, x: Floats, w: Floats) -> tuple[Floats, Floats]:
        return normal_scores(x), normal_scores(w)

    def _w_at(self, scores: Floats) -> Floats:
        return special.ndtr(scores)

    def _roster_shares(self, market_size: int) -> Floats:
        return np.linspace(0, 1, market_size)


def _assortative(x: Floats, w: Floats) -> Floats:
    return (x**2 + w**2 + x * w) / 3


def _substitutes(x: Floats, w: Floats) -> Floats:
    return 0.1 + 0.6 * x + 0.4 * w * (1 - x)


def _like_with_like(x: Floats, w: Floats) -> Floats:
    return 0.2 + 0.15 * x + 0.15 * np.exp(-(((x - w) / 0.15) ** 2) / 2)


def _no_complementarity(x: Floats, w: Floats) -> Floats:
    return 0.1 + 0.4 * x + 0.2 * w


def assortative_market() -> Market:
    """The market of the paper's section 5.1, where the best belong with the best.

    x and w are uniform on [0, 1], and p = (x² + w² + xw) / 3.

    Returns
    -------
    Market
        Its `sample` gives a history, `roster` the people to match, and `cost` the true costs.

    Examples
    --------
    >>> import matching_core as mc
    >>> market = mc.assortative_market()
    >>> mc.solve(market.cost(*market.roster(4)), eta=float("inf")).draw()
    array([0, 1, 2, 3])
    """
    return UnitSquareMarket(_assortative)


def substitutes_market() -> Market:
    """A market where the best caseworkers help the least employable most.

    x and w are uniform on [0, 1], and p = 0.1 + 0.6x + 0.4w(1 - x).

    Returns
    -------
    Market
        Its `sample` gives a history, `roster` the people to match, and `cost` the true costs.

    Examples
    --------
    >>> import matching_core as mc
    >>> market = mc.substitutes_market()
    >>> mc.solve(market.cost(*market.roster(4)), eta=float("inf")).draw()
    array([3, 2, 1, 0])
    """
    return UnitSquareMarket(_substitutes)


def like_with_like_market() -> Market:
    """A market where people do best with a caseworker who is like them.

    x and w are uniform on [0, 1]. p is 0.2 + 0.15x, plus a bell-shaped ridge of height 0.15 and width
    0.15 along x = w.

    Returns
    -------
    Market
        Its `sample` gives a history, `roster` the people to match, and `cost` the true costs.

    Examples
    --------
    >>> import matching_core as mc
    >>> market = mc.like_with_like_market()
    >>> market.cost([0.5], [0, 0.5, 1]).round(3)
    array([[0.724, 0.575, 0.724]])
    """
    return UnitSquareMarket(_like_with_like)


def no_complementarity_market() -> Market:
    """A market where both sides matter, yet no matching beats any other.

    x and w are uniform on [0, 1], and p = 0.1 + 0.4x + 0.2w.

    Returns
    -------
    Market
        Its `sample` gives a history, `roster` the people to match, and `cost` the true costs.

    Examples
    --------
    >>> import matching_core as mc
    >>> market = mc.no_complementarity_market()
    >>> cost = market.cost(*market.roster(4))
    >>> [round(mc.solve(cost, eta).expected(cost), 6) for eta in (0, float("inf"))]
    [0.6, 0.6]
    """
    return UnitSquareMarket(_no_complementarity)
