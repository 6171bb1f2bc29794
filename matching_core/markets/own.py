"""A market of one's own: the French market's form, with four chances that the user sets."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from scipy import special

from matching_core._utils.checks import check_number
from matching_core.errors import InputError
from matching_core.markets.french import ALPHA, BETA
from matching_core.markets.logistic import LogisticMarket


@dataclass(frozen=True)
class OwnMarket(LogisticMarket):
    """Its typical people follow the Beta distribution, so that `alpha` and `beta` move the chances too."""

    effect: float

    @cached_property
    def typical_people(self) -> tuple[float, float]:
        return half_means(self.alpha, self.beta)

    @property
    def low_effect(self) -> float:
        return self.effect


def half_means(alpha: float, beta: float) -> tuple[float, float]:
    """The means of a Beta distribution below and above its median.

    >>> [round(mean, 6) for mean in half_means(1, 1)]
    [0.25, 0.75]
    """
    mean, median = alpha / (alpha + beta), special.betaincinv(alpha, beta, 0.5)
    # x times the density of Beta(alpha, beta) is the mean times the density of Beta(alpha + 1, beta).
    share_below = float(special.betainc(alpha + 1, beta, median))
    return 2 * mean * share_below, 2 * mean * (1 - share_below)


def own_market(
    gamma: float,
    effect: float,
    alpha: float = ALPHA,
    beta: float = BETA,
    mean: float = 0.0,
    sd: float = 1.0,
) -> OwnMarket:
    """A market of your own, set by the chances of two typical people with two providers.

    The two people stand at the means below and above the median of x. With an average provider (w = 0),
    each has their own x as their chance of success. The logit of every other chance is linear in x, w and
    their product. With the default people, `effect=0.02` gives about the French market.

    Parameters
    ----------
    gamma : float
        How much more a good provider (w = 1) adds for the stronger person than for the weaker. Below 0,
        the weaker gain most.
    effect : float
        What a good provider adds to the weaker person's chance.
    alpha, beta : float, default 3.7939 and 8.8634
        The Beta distribution of people's x. Both are positive.
    mean, sd : float, default 0 and 1
        The normal distribution of providers' w.

    Returns
    -------
    OwnMarket
        Its `sample` gives a history, `roster` the people to match, and `cost` the true costs.
        `four_chances` has the two people in rows and the two providers in columns.

    Raises
    ------
    InputError
        If a setting takes one of the four chances to 0 or 1, or beyond. The message names it.

    Examples
    --------
    >>> import matching_core as mc
    >>> mc.own_market(gamma=-0.05, effect=0.1, alpha=1, beta=1).four_chances.round(2)
    array([[0.25, 0.35],
           [0.75, 0.8 ]])
    """
    market = OwnMarket(
        gamma=check_number("gamma", gamma),
        effect=check_number("effect", effect),
        alpha=check_number("alpha", alpha, 0, strict=True),
        beta=check_number("beta", beta, 0, strict=True),
        mean=check_number("mean", mean),
        sd=check_number("sd", sd, 0, strict=True),
    )
    _check_chances(market)
    return market


def _check_chances(market: OwnMarket) -> None:
    (low, low_helped), (high, high_helped) = market.four_chances
    if not 0 < low < high < 1:
        raise InputError(
            f"With alpha = {market.alpha:g} and beta = {market.beta:g}, the two typical people do not have "
            "different chances between 0 and 1. Choose a less extreme alpha and beta."
        )
    if not 0 < low_helped < 1:
        raise InputError(
            f"effect = {market.effect:g} takes the weaker person's chance from {low:.1%} to {low_helped:.1%} "
            f"with a good provider. A chance must lie between 0% and 100%, so choose an effect between "
            f"{-low:.3g} and {1 - low:.3g}."
        )
    if not 0 < high_helped < 1:
        raise InputError(
            f"effect = {market.effect:g} and gamma = {market.gamma:g} take the stronger person's chance from "
            f"{high:.1%} to {high_helped:.1%} with a good provider. A chance must lie between 0% and 100%, "
            f"so keep their sum between {-high:.3g} and {1 - high:.3g}."
        )
