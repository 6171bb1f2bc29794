"""The posterior mean of one term, averaged over its shapes and sizes.

Where the two features are independent, the mean of the residual times a product of their functions
estimates that product's coefficient, with an error that is close to normal and independent of the
others'. In units of the standard error, an estimate z with prior variance v has the Bayes factor
exp((z² v / (1 + v) - log(1 + v)) / 2) and the posterior mean z v / (1 + v).
"""

from dataclasses import dataclass, replace

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core.learners.smooth.shapes import Basis, Shapes

_TRENDS = {(0, 0): 0.45, (0, 1): 0.04, (1, 0): 0.04, (1, 1): 0.12}
"""Prior weights of straight (0) and gently bent (1) functions of each feature."""

_WAVES = {(0, 0): 0.06, (1, 1): 0.04, (2, 2): 0.02}
"""Prior weights of wavy functions of both features, by how fine their waves are."""

_UNORDERED = {(0, 0): sum(_TRENDS.values()) + sum(_WAVES.values())}
"""Labels have no order, so one term takes the weight of all trends and waves."""

_SINGLES = 0.13
"""The prior weight of a single step or label on each side."""

_SIMILARITIES = 0.1
"""The prior weight of terms in which like suits like."""


_SMALLEST_SIZE = 0.04
"""The least prior standard deviation of a term, over the noise's, until the data can resolve less."""

_MOST_SIZES = 7
"""Candidates for a term's prior variance, each four times the last."""

_MOST_DEFLATION = 40.0


@dataclass(frozen=True, eq=False)
class Posterior:
    """A term's posterior mean, and three measures of it.

    `log_evidence` and `log_fit` compare the term with there being none: by marginal likelihood, and by
    the likelihood at the fitted values. `effective_dof` counts effective parameters.
    """

    table: Floats
    log_evidence: float
    log_fit: float
    effective_dof: float


@dataclass(frozen=True, eq=False)
class Signal:
    """What the residuals say about a term. Both tables have a cell for each pair of bins.

    `scores` holds their sums, over sqrt(rows * noise). `spread` holds each cell's share of
    their squares: it widens the standard error of a shape that leans on noisy rows, or on a few.
    """

    scores: Floats
    spread: Floats
    rows: int


def posterior(signal: Signal, rows: Shapes, columns: Shapes, similarities: Floats) -> Posterior:
    """The term's table, in units of the standard error sqrt(noise / rows)."""
    waves = _project(signal, rows.waves.functions, columns.waves.functions)
    singles = _project(signal, rows.singles, columns.singles)
    strength = max(float((waves[0] ** 2 - waves[1]).sum()), float((singles[0] ** 2).max()))
    sizes = _sizes(signal.rows, strength)
    if rows.trend is None and columns.trend is None:
        parts = [_gaussian(*waves, rows.waves, columns.waves, _UNORDERED, sizes)]
    else:
        left, right = rows.trend or rows.waves, columns.trend or columns.waves
        parts = [
            _gaussian(*_project(signal, left.functions, right.functions), left, right, _TRENDS, sizes),
            _gaussian(*waves, rows.waves, columns.waves, _WAVES, sizes),
        ]
    weights = _SINGLES * np.outer(rows.single_weights, columns.single_weights)
    single = _single_effect(*singles, weights, sizes)
    parts.append(replace(single, table=rows.singles @ single.table @ columns.singles.T))
    if len(similarities):
        flat = similarities.reshape(len(similarities), -1)
        scores = _with_variances(flat @ signal.scores.ravel(), flat**2 @ signal.spread.ravel())
        weights = np.full(len(flat), _SIMILARITIES / len(flat))
        similarity = _single_effect(*scores, weights, sizes)
        parts.append(replace(similarity, table=(similarity.table @ flat).reshape(signal.scores.shape)))
    shares, evidence = _normalised(np.array([part.log_evidence for part in parts]))
    table = np.einsum("k,kij->ij", shares, [part.table for part in parts])
    log_fit, effective_dof = shares @ [(part.log_fit, part.effective_dof) for part in parts]
    return Posterior(table, evidence, log_fit, effective_dof)


def _project(signal: Signal, left: Floats, right: Floats) -> tuple[Floats, Floats]:
    """The estimate for each product of a function in `left` and one in `right`, and its variance."""
    return _with_variances(left.T @ signal.scores @ right, (left**2).T @ signal.spread @ right**2)


def _with_variances(estimates: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """Variances above 1 guard against false discoveries, and may take at most `_MOST_DEFLATION` from any z².

    Without that limit, a strong term would take whichever shape leans least on the noisy rows.
    """
    most = 1 + _MOST_DEFLATION / np.maximum(estimates**2 - _MOST_DEFLATION, 1e-9)
    return estimates, np.clip(variances, 1, most)


def _sizes(rows: int, strength: float) -> tuple[Floats, Floats]:
    """Prior variances of the whole term, up to past what the data suggest, and their log weights."""
    smallest = min(_SMALLEST_SIZE**2 * rows, 8.0)
    largest = max(2 * strength, 64 * smallest)
    steps = np.arange(np.ceil(np.log(largest / smallest) / np.log(4)) + 1)[-_MOST_SIZES:]
    return smallest * 4**steps, np.log(0.35) + steps * np.log(0.65)


def _gaussian(
    estimates: Floats,
    noise: Floats,
    left: Basis,
    right: Basis,
    weights: dict[tuple[int, int], float],
    sizes: tuple[Floats, Floats],
) -> Posterior:
    """Every coefficient is normal, with variances that follow one pair of profiles."""
    variances, log_weights = sizes
    profiles = np.array([np.outer(left.profiles[a], right.profiles[b]) / noise for a, b in weights])
    ratios = (variances[:, None, None, None] * profiles).reshape(-1, estimates.size)
    shrinkage = ratios / (1 + ratios)
    squares = (estimates**2 / noise).ravel()
    evidence = (shrinkage @ squares - np.log1p(ratios).sum(axis=1)) / 2
    shares, total = _normalised(evidence + np.add.outer(log_weights, np.log(list(weights.values()))).ravel())
    mean_shrinkage = (shares @ shrinkage).reshape(estimates.shape)
    table = left.functions @ (mean_shrinkage * estimates) @ right.functions.T
    return Posterior(table, total, _log_fit(mean_shrinkage.ravel(), squares), float(mean_shrinkage.sum()))


def _single_effect(
    estimates: Floats, noise: Floats, weights: Floats, sizes: tuple[Floats, Floats]
) -> Posterior:
    """Exactly one coefficient is not zero. The table returned holds the coefficients' means."""
    variances, log_weights = sizes
    ratios = variances[:, None] / noise.ravel()
    shrinkage = ratios / (1 + ratios)
    squares = (estimates**2 / noise).ravel()
    evidence = (shrinkage * squares - np.log1p(ratios)) / 2
    shares, total = _normalised(evidence + log_weights[:, None] + np.log(weights).ravel())
    mean_shrinkage = (shares * shrinkage).sum(axis=0)
    overall = float(mean_shrinkage.sum())
    log_fit = float((mean_shrinkage * squares).sum()) * (1 - overall / 2)
    return Posterior(mean_shrinkage.reshape(estimates.shape) * estimates, total, log_fit, overall)


def _log_fit(shrinkage: Floats, squares: Floats) -> float:
    return float((shrinkage * (1 - shrinkage / 2) * squares).sum())


def _normalised(log_weights: Floats) -> tuple[Floats, float]:
    """Weights that sum to 1, and the log of their sum before. The floor keeps denormal numbers out."""
    top = log_weights.max()
    weights = np.exp(np.maximum(log_weights - top, -60))
    total = weights.sum()
    return weights / total, float(top + np.log(total))
