"""Markets whose chance of success is logistic, and is fixed by the chances of four typical pairs."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats
from matching_core.markets.market import Market, normal_scores


@dataclass(frozen=True)
class LogisticMarket(Market):
    """x ~ Beta(alpha, beta), w ~ Normal(mean, sd), and logit p = a + bx + cw + dxw."""

    has_adjustable_populations = True

    gamma: float
    alpha: float
    beta: float
    mean: float
    sd: float

    @property
    @abstractmethod
    def typical_people(self) -> tuple[float, float]:
        """The x of a weaker and of a stronger person. With a provider at w = 0, that is their chance."""

    @property
    @abstractmethod
    def low_effect(self) -> float:
        """What a provider at w = 1 adds for the weaker person. For the stronger it is `gamma` more."""

    @property
    def four_chances(self) -> Floats:
        """The weaker and the stronger person in rows, with providers at w = 0 and w = 1 in columns."""
        low, high = self.typical_people
        return np.array([[low, low + self.low_effect], [high, high + self.low_effect + self.gamma]])

    @property
    def coefficients(self) -> tuple[float, float, float, float]:
        """(a, b, c, d). The logit is a line in x at w = 0 and at w = 1, and two points fix each."""
        (a, b), (a_plus_c, b_plus_d) = (self._line_through(chances) for chances in self.four_chances.T)
        return a, b, a_plus_c - a, b_plus_d - b

    def _line_through(self, chances: Floats) -> tuple[float, float]:
        """Intercept and slope of the logit that gives the two typical people these chances."""
        (low_x, high_x), (low, high) = self.typical_people, special.logit(chances)
        slope = (high - low) / (high_x - low_x)
        return float(low - slope * low_x), float(slope)

    def chance(self, x: Floats, w: Floats) -> Floats:
        a, b, c, d = self.coefficients
        return special.expit(a + b * x + (c + d * x) * w)

    def densities(self, x: Floats, w: Floats) -> tuple[Floats, Floats]:
        log_beta = special.xlogy(self.alpha - 1, x) + special.xlog1py(self.beta - 1, -x)
        normal = np.exp(-(((w - self.mean) / self.sd) ** 2) / 2) / (self.sd * np.sqrt(2 * np.pi))
        return np.exp(log_beta - special.betaln(self.alpha, self.beta)), normal

    def quantiles(self, shares: Floats) -> tuple[Floats, Floats]:
        return special.betaincinv(self.alpha, self.beta, shares), self.mean + self.sd * special.ndtri(shares)

    def _draw(
        self, size: int, x_rng: np.random.Generator, w_rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        return x_rng.beta(self.alpha, self.beta, size), w_rng.normal(self.mean, self.sd, size)

    def _scores(self, x: Floats, w: Floats) -> tuple[Floats, Floats]:
        return normal_scores(special.betainc(self.alpha, self.beta, x)), (w - self.mean) / self.sd

    def _w_at(self, scores: Floats) -> Floats:
        return self.mean + self.sd * scores
