"""The market of the paper's section 5.2, calibrated to the French public employment service."""

from __future__ import annotations

from dataclasses import dataclass

from matching_core._utils.checks import check_number
from matching_core.markets.logistic import LogisticMarket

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
class FrenchMarket(LogisticMarket):
    """Its four chances are the paper's, wherever the two distributions put the people."""

    @property
    def typical_people(self) -> tuple[float, float]:
        return LOW_X, HIGH_X

    @property
    def low_effect(self) -> float:
        return LOW_EFFECT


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
