"""Slopes on the person's features that belong to a group or a period, and not to any match.

If age matters more in the office with the senior staff, a learner that is not told of offices sees an
interaction of age with seniority. Only comparisons within a cell tell the two apart. For one function x of
the person, cell c shows the slope

    b[c] = common + theta . w[c] + own[c],    own[c] = gamma . w[c] + u[c],

where w[c] is the mean of its providers' features, and theta is the true interaction, which is measured within
cells. gamma ~ Normal(0, kappa^2) is the part that would pass for an interaction, and u[c] ~ Normal(0, tau^2)
is the rest. The estimate of `own` averages over kappa and tau by marginal likelihood. It is taken out before
the learner is fitted.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import centred_within, summing_matrix
from matching_core._utils.threads import one_blas_thread
from matching_core.learners.functions import Functions
from matching_core.learners.history import History
from matching_core.learners.regressors import Design
from matching_core.learners.surface import CHUNK, standardised

_MOST_ROWS = 100_000
"""A longer history is thinned to this many rows."""

_MOST_FUNCTIONS, _MOST_FEATURES = 32, 16
"""Of the person and of the provider. They bound the time and the memory."""

_VARIANCES = np.append(0, 4.0 ** np.arange(-5, 0))
"""Candidates for kappa^2 and tau^2, as multiples of the noise's variance."""

_INTERACTION_VARIANCE = 0.1
"""The prior for theta. It is wide, so that only what cells cannot measure is left to it."""

_PRIOR_ODDS = 2.0
"""That cells have slopes of their own, shared among the functions.

Such slopes are taken out only where they are likelier than not. Set on the offices of
`benchmarks/own_slopes.py`: it finds four in five of those that hide a gain, and leaves over nine in ten plain
histories exactly as they are.
"""

_MOST_ODDS = 0.4
"""For one function. With odds near 1, slopes would be taken out on no evidence."""

_RIDGE = 1e-3
"""Added to variances of about 1, since the indicators of a feature's labels add up to a constant."""


@dataclass(frozen=True, eq=False)
class CellSlopes:
    """A person's functions, less `centres`, times their cell's row of `slopes`, add to their cost."""

    functions: Functions
    centres: Floats
    slopes: Floats

    def effects(self, people: Floats, cells: Ints) -> Floats:
        """For row k of `people` in the cell `cells[k]`."""
        chunks = (slice(start, start + CHUNK) for start in range(0, len(people), CHUNK))
        parts = [
            np.einsum("ij,ij->i", self._centred(people[chunk]), self._slopes_of(cells[chunk]))
            for chunk in chunks
        ]
        return np.concatenate([np.empty(0), *parts])

    def mean_effects(self, people: Floats, cells: Ints) -> Floats:
        """For each of `people`, on average over all these `cells`."""
        distinct, counts = np.unique(cells, return_counts=True)
        mean = np.average(self._slopes_of(distinct), axis=0, weights=counts)
        return np.einsum("ij,j->i", self._centred(people), mean)

    def _centred(self, people: Floats) -> Floats:
        return self.functions.read(people) - self.centres

    def _slopes_of(self, cells: Ints) -> Floats:
        """The last row, of zeros, is for any cell that was not seen."""
        return self.slopes[np.minimum(cells, len(self.slopes) - 1)]


@one_blas_thread()
def cell_slopes(history: History) -> CellSlopes | None:
    """Each cell's own slopes, shrunk towards zero as far as they are noise. None if no cell stands out."""
    if history.cells is None:
        return None
    rows = slice(None, None, -(-len(history) // _MOST_ROWS))
    history = history.without_id().take(rows)
    seen, cells = np.unique(np.asarray(history.cells), return_inverse=True)
    functions = Functions(Functions.of(history.person_side, history.people).linear().plain[:_MOST_FUNCTIONS])
    features = Design.of(history.provider_side, history.providers).matrix(history.providers)
    features = features[:, 1 : 1 + _MOST_FEATURES]
    spare_rows = cells.size - seen.size - len(functions.plain) - features.shape[1]
    if seen.size < 2 or not functions.plain or spare_rows < cells.size / 4:
        return None

    values = functions.read(history.people)
    x, whitening = _whitened(centred_within(cells, values))
    w = _whitened(features - features.mean(axis=0))[0]
    costs, _, spread = standardised(history.costs)
    fit = _Fit(cells, w, history.clusters, spare_rows)
    residuals = fit.residuals(costs, x)
    odds = min(_PRIOR_ODDS / x.shape[1], _MOST_ODDS)
    slopes = np.column_stack([fit.own_slopes(column, residuals, odds) for column in x.T])
    if not slopes.any():
        return None
    by_cell = np.zeros((seen[-1] + 2, x.shape[1]))
    by_cell[seen] = spread * slopes @ whitening.T
    return CellSlopes(functions, values.mean(axis=0), by_cell)


def _whitened(centred: Floats) -> tuple[Floats, Floats]:
    """Each column less what the earlier ones explain, with a variance of at most 1; and the map to that."""
    covariance = centred.T @ centred / len(centred) + _RIDGE * np.eye(centred.shape[1])
    whitening = np.linalg.inv(np.linalg.cholesky(covariance)).T
    return centred @ whitening, whitening


class _Fit:
    """What all the person's functions share: the cells, and the providers' features within and between."""

    def __init__(self, cells: Ints, features: Floats, clusters: Ints | None, spare_rows: int) -> None:
        self._cells, self._clusters = cells, clusters
        self._noise_left = spare_rows / cells.size
        sizes = np.bincount(cells)
        self._means = summing_matrix(cells, sizes.size, 1 / sizes[cells]) @ features
        self._within = features - self._means[cells]

    def residuals(self, costs: Floats, functions: Floats) -> Floats:
        """The costs less each cell's level and both sides' main effects."""
        mains, costs = np.hstack([functions, self._within]), centred_within(self._cells, costs)
        ridge = _RIDGE * np.eye(mains.shape[1])
        return costs - mains @ np.linalg.solve(mains.T @ mains + ridge, mains.T @ costs)

    def own_slopes(self, x: Floats, residuals: Floats, odds: float) -> Floats:
        """The posterior mean of each cell's own slope on `x`, or zeros if they probably have none."""
        information = np.bincount(self._cells, x**2).astype(float)
        scores = x * residuals
        totals = scores if self._clusters is None else np.bincount(self._clusters, scores)
        # The noise is measured on the scores, since it may grow with x, and be shared within clusters.
        noise = max(float(scores @ scores), float(totals @ totals)) / max(float(information.sum()), 1.0)
        noise /= self._noise_left
        if noise < 1e-12 or information.sum() < 1:
            return np.zeros(information.size)

        products = x[:, None] * self._within
        prior = np.eye(products.shape[1]) / _INTERACTION_VARIANCE
        uncertainty = np.linalg.inv(products.T @ products + prior)
        interactions = uncertainty @ (products.T @ residuals)
        seen = np.bincount(self._cells, scores - x * (products @ interactions))
        excess_slopes = seen / np.maximum(information, 1e-12) - self._means @ interactions

        fits = [
            _posterior(excess_slopes / noise**0.5, information, self._means, uncertainty, variance)
            for variance in _VARIANCES
        ]
        evidence, estimates = (np.concatenate(parts) for parts in zip(*fits, strict=True))
        # The first candidate has both variances at zero, and so no own slopes.
        if np.logaddexp.reduce(evidence[1:]) - evidence[0] + np.log(odds / (evidence.size - 1)) < 0:
            return np.zeros(information.size)
        return noise**0.5 * special.softmax(evidence[1:]) @ estimates[1:]


def _posterior(
    excess_slopes: Floats, information: Floats, means: Floats, uncertainty: Floats, variance: float
) -> tuple[Floats, Floats]:
    """With tau^2 at this `variance`: for each candidate for kappa^2, the log evidence and the own slopes.

    `excess_slopes` are the cells' less what the interaction explains, in units of the noise. Their precision
    is `information`, and `uncertainty` is the covariance of the interaction's error, which they share.
    """
    weights = information / (1 + variance * information)
    excess_slopes = excess_slopes - np.average(excess_slopes, weights=weights)
    means = means - np.average(means, axis=0, weights=weights)
    identity, score = np.eye(means.shape[1]), means.T @ (weights * excess_slopes)
    priors = _VARIANCES[:, None, None] * identity + uncertainty
    spreads = identity + means.T @ (weights[:, None] * means) @ priors
    solved = np.linalg.solve(spreads, score)
    along_means = np.einsum("kij,kj->ki", priors, solved)
    misfit = weights @ excess_slopes**2 - along_means @ score
    complexity = np.linalg.slogdet(spreads)[1] + np.log1p(variance * information).sum()
    complexity += np.log(weights.sum())  # The common slope is integrated out.
    rest = variance * weights * (excess_slopes - along_means @ means.T)
    return -(misfit + complexity) / 2, _VARIANCES[:, None] * solved @ means.T + rest
