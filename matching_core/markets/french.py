"""The market of the paper's section 5.2, calibrated to the French public employment service."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats
from matching_core._utils.checks import check_number
from matching_core.markets.market import Market, normal_scores

ALPHA, BETA = 3.7939, 8.8634
"""The paper's Beta distribution of job seekers."""

LOW_X, HIGH_X = 0.20, 0.40
"""The two job seekers at whom p is calibrated: the means below and above the median."""

LOW_EFFECT = 0.02
"""What a caseworker at w = 1 adds, over one at w = 0, for the job seeker at `LOW_X`."""

MEASURED_GAMMA = 0.01
"""The order of the gap that Dromundo and Haramboure (2022) found, as the paper's section 5.2 reports it."""

PAPER_GAMMAS = (0.02, 0.06, 0.10)
"""What the paper tries. The measured gap is an average of marginal effects, so it expects a larger gamma."""


@dataclass(frozen=True)
class FrenchMarket(Market):
    """x ~ Beta(alpha, beta), w ~ Normal(mean, sd), and logit p = a + bx + cw + dxw."""

    gamma: float
    alpha: float
    beta: float
    mean: float
    sd: float

    @property
    def coefficients(self) -> tuple[float, float, float, float]:
        """(a, b, c, d). The logit is a line in x at w = 0 and at w = 1, and two points fix each."""
        a, b = _line_through(LOW_X, HIGH_X)
        a_plus_c, b_plus_d = _line_through(LOW_X + LOW_EFFECT, HIGH_X + LOW_EFFECT + self.gamma)
        return a, b, a_plus_c - a, b_plus_d - b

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


def _line_through(low_chance: float, high_chance: float) -> tuple[float, float]:
    """Intercept and slope of the logit that gives these chances at `LOW_X` and `HIGH_X`."""
    low, high = special.logit([low_chance, high_chance])
    slope = (high - low) / (HIGH_X - LOW_X)
    return float(low - slope * LOW_X), float(slope)


def french_market(
    gamma: float = 0.06, *, alpha: float = ALPHA, beta: float = BETA, mean: float = 0.0, sd: float = 1.0
) -> FrenchMarket:
    """The market of the paper's section 5.2, calibrated to French job centres.

    The chance of a job, p(x, w), is logistic in x, w and their product. Only `gamma` changes it; the
    other arguments move the people.

    Parameters
    ----------
    gamma : float, default 0.06
        The complementarity: how much more a caseworker at w = 1 adds for a job seeker at x = 0.4 than
        for one at x = 0.2. Above -0.42 and below 0.58.
    alpha, beta : float, default 3.7939 and 8.8634
        The Beta distribution of job seekers' x. Both are positive.
    mean, sd : float, default 0 and 1
        The normal distribution of caseworkers' w.

    Returns
    -------
    FrenchMarket
        Its `sample` gives a history, `roster` the people to match, and `cost` the true costs.

    Examples
    --------
    >>> import matching_core as mc
    >>> mc.french_market(gamma=0.06).cost([0.2, 0.4], [0, 1]).round(2)
    array([[0.8 , 0.78],
           [0.6 , 0.52]])
    """
    chance_at_zero_gamma = round(HIGH_X + LOW_EFFECT, 12)
    return FrenchMarket(
        gamma=check_number(
            "gamma", gamma, -chance_at_zero_gamma, round(1 - chance_at_zero_gamma, 12), strict=True
        ),
        alpha=check_number("alpha", alpha, 0, strict=True),
        beta=check_number("beta", beta, 0, strict=True),
        mean=check_number("mean", mean),
        sd=check_number("sd", sd, 0, strict=True),
    )
