"""The difference between the two arms of a trial, taken within each batch and then averaged."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core.welfare.pilot import LEVEL

_CONTINUITY = 0.3
"""The correction for continuity, as a share of the most that one person can move the estimate. With none, a
rare event in arms of 10 and 90 is covered as little as 88% of the time."""

_FEWEST_DOF = 4
"""With fewer, an arm's spread is often far too small by chance, and Welch's rule then overlooks that arm. So
the degrees of freedom are at most those that equal spreads would give, after Bell and McCaffrey."""


@dataclass(frozen=True, kw_only=True)
class Difference:
    """The first arm's weighted mean less the second's, with its 95% interval and a two-sided p-value."""

    means: tuple[float, float]
    estimate: float
    low: float
    high: float
    p_value: float
    dof: float


def difference_within_batches(
    outcomes: Floats, in_first: Mask, batches: Ints, *, is_binary: bool
) -> Difference:
    """Batches are numbered from 0, and each has both arms. Each arm has two outcomes or more in all.

    A batch with m and n in its arms weighs mn / (m + n), after Mantel and Haenszel, in both arms alike. The
    interval is Welch's, or for a yes-or-no outcome the score interval of Miettinen and Nurminen.

    >>> outcomes, in_first = np.array([4.0, 6, 1, 3, 24, 26, 21, 23]), np.arange(8) % 4 < 2
    >>> difference = difference_within_batches(outcomes, in_first, np.arange(8) // 4, is_binary=False)
    >>> difference.means, round(difference.low, 2), round(difference.high, 2)
    ((15.0, 12.0), 0.22, 5.78)
    """
    strata = 2 * batches + ~in_first

    def sums(values: Floats) -> Floats:
        """A row for each arm, and a column for each batch."""
        return np.bincount(strata, values).astype(np.float64).reshape(-1, 2).T

    counts = sums(np.ones(outcomes.size))
    # Measured from one of its own outcomes, a batch in which all are equal has no rounding error to test.
    origins = outcomes[np.unique(batches, return_index=True)[1]]
    offsets = sums(outcomes - origins[batches]) / counts
    means, differences = origins + offsets, offsets[0] - offsets[1]
    weights = counts.prod(axis=0) / counts.sum(axis=0)
    weights /= weights.sum()
    estimate = float(weights @ differences)
    if is_binary:
        estimate, dof = min(max(estimate, -1.0), 1.0), math.inf
        low, high, p_value = _score_interval(estimate, means, counts, weights)
    else:
        squares = sums(np.square(outcomes - origins[batches] - offsets.T.ravel()[strata]))
        variance, dof = _variance(differences, squares, counts, weights)
        low, high, p_value = _t_interval(estimate, variance, dof)
    first, second = (means @ weights).tolist()
    return Difference(means=(first, second), estimate=estimate, low=low, high=high, p_value=p_value, dof=dof)


def _variance(differences: Floats, squares: Floats, counts: Floats, weights: Floats) -> tuple[float, float]:
    """The variance of the weighted difference, and its degrees of freedom.

    Someone alone in their arm of a batch is given that arm's variance in the other batches. Where too few
    are left to tell it, the spread of the batches' differences serves, as in a trial of matched pairs.
    """
    dofs, is_alone = counts - 1, counts == 1
    if (is_alone.sum(axis=1) > dofs.sum(axis=1)).any():
        deviations = weights * (differences - weights @ differences)
        return float(np.sum(deviations**2 / (1 - weights))), weights.size - 1
    factors = weights**2 / counts
    borrowed = (factors * is_alone).sum(axis=1, keepdims=True) * dofs / dofs.sum(axis=1, keepdims=True)
    factors, own_dofs = (factors + borrowed)[~is_alone], dofs[~is_alone]
    parts = factors * squares[~is_alone] / own_dofs
    if not (variance := float(parts.sum())):
        return 0.0, math.inf
    dof = _satterthwaite(parts, own_dofs)
    if dofs.sum(axis=1).min() < _FEWEST_DOF:
        dof = min(dof, _satterthwaite(factors, own_dofs))
    return variance, dof


def _satterthwaite(parts: Floats, dofs: Floats) -> float:
    """The degrees of freedom of a sum of independent variances."""
    return 1 / float(np.sum((parts / parts.sum()) ** 2 / dofs))


def _t_interval(estimate: float, variance: float, dof: float) -> tuple[float, float, float]:
    if not variance:
        return estimate, estimate, float(estimate == 0)
    error = math.sqrt(variance)
    margin = float(special.stdtrit(dof, 1 - LEVEL / 2)) * error
    return estimate - margin, estimate + margin, 2 * float(special.stdtr(dof, -abs(estimate) / error))


def _score_interval(
    estimate: float, rates: Floats, counts: Floats, weights: Floats
) -> tuple[float, float, float]:
    """The differences, between -1 and 1, that a score test does not reject; and its p-value for 0."""
    sizes = counts.sum(axis=0)
    correction = _CONTINUITY * float(np.max(weights / counts))

    def p_value(difference: float) -> float:
        distance = abs(estimate - difference) - correction
        if distance <= 0:
            return 1.0
        chances = _restricted_estimates(difference, rates, counts)
        variance = weights**2 @ ((chances * (1 - chances) / counts).sum(axis=0) * sizes / (sizes - 1))
        return 2 * float(special.ndtr(-distance / math.sqrt(variance))) if variance > 0 else 0.0

    def end(limit: float) -> float:
        if p_value(limit) >= LEVEL:
            return limit
        return float(optimize.brentq(lambda difference: p_value(difference) - LEVEL, estimate, limit))

    return end(-1.0), end(1.0), p_value(0.0)


def _restricted_estimates(difference: float, rates: Floats, counts: Floats) -> Floats:
    """Both arms' chances in each batch, if they differ by so much: the root of the likelihood's cubic."""
    ratio, (first, second) = counts[1] / counts[0], rates
    a = 1 + ratio
    b = -(1 + ratio + first + ratio * second + difference * (ratio + 2)) / a
    c = (difference**2 + difference * (2 * first + ratio + 1) + first + ratio * second) / a
    d = -first * difference * (1 + difference) / a
    v = b**3 / 27 - b * c / 6 + d / 2
    u = np.sqrt(np.maximum(b**2 / 9 - c / 3, 0))
    cosine = np.divide(v, u**3, out=np.zeros_like(v), where=u > 0)
    chance = 2 * u * np.cos((np.pi + np.arccos(cosine.clip(-1, 1))) / 3) - b / 3
    return np.clip([chance, chance - difference], 0, 1)
