"""The products of the two sides' regressors, without ever forming them.

Where the sides are matched at random, the products of their principal components are uncorrelated.
That gives the marginal likelihood of a ridge penalty in closed form, and a good preconditioner.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats, Ints
from matching_core.learners.bins import sample_rows
from matching_core.learners.features import Side
from matching_core.learners.history import History
from matching_core.learners.surface import CHUNK, standardised

_MOST_LABELS = 120
"""Indicators that a side's categories share, each giving its part to its commonest labels."""

_CLIP_AT = 8.0
"""Numbers are clipped this many standard deviations from their mean."""

_WIDEST_DENSE = 40
"""Up to so many columns a matrix stays dense, however many zeros it has."""

_SIGNAL_TO_NOISE = 4.0 ** np.arange(-6, 16)
"""Candidates for the variance of a part of the model, as a multiple of the noise's."""


@dataclass(frozen=True, eq=False)
class Design:
    """One side as regressors: a 1, standard scores (0 if missing), and indicators of gaps and labels."""

    numeric: Ints
    centres: Floats
    spreads: Floats
    gappy: Ints
    labels: tuple[tuple[int, Ints], ...]

    @classmethod
    def of(cls, side: Side, values: Floats) -> "Design":
        numeric, centres, spreads, gappy, labels = [], [], [], [], []
        most = max(3, _MOST_LABELS // max(1, sum(f.levels is not None for f in side.features)))
        for j, (feature, column) in enumerate(zip(side.features, values.T, strict=True)):
            known = column[~np.isnan(column)]
            if feature.levels is not None:
                counts = np.bincount(known.astype(np.int64), minlength=1)
                labels.append((j, np.sort(np.argsort(-counts, kind="stable")[:most])))
                continue
            if 0 < known.size < column.size:
                gappy.append(j)
            if known.size and known.min() < known.max():
                _, centre, spread = standardised(known)
                numeric.append(j)
                centres.append(centre)
                spreads.append(spread)
        return cls(
            np.array(numeric, int), np.array(centres), np.array(spreads), np.array(gappy, int), tuple(labels)
        )

    def matrix(self, values: Floats) -> Floats:
        fence = _CLIP_AT * self.spreads
        scores = np.clip(values[:, self.numeric] - self.centres, -fence, fence) / self.spreads
        scores[np.isnan(scores)] = 0
        indicators = [values[:, j, None] == codes for j, codes in self.labels]
        return np.hstack([np.ones((len(values), 1)), scores, np.isnan(values[:, self.gappy]), *indicators])


class Regressors:
    """Both sides' regressors for a history, in the coordinates of their principal components."""

    def __init__(self, history: History, seed: int) -> None:
        rows = sample_rows(len(history), seed)
        self.rows = len(history)
        self.designs = (
            Design.of(history.person_side, history.people[rows]),
            Design.of(history.provider_side, history.providers[rows]),
        )
        step = CHUNK // 4
        self._chunks = [slice(start, start + step) for start in range(0, self.rows, step)]
        self._x = [_compact(self.designs[0].matrix(history.people[chunk])) for chunk in self._chunks]
        self._w = [_compact(self.designs[1].matrix(history.providers[chunk])) for chunk in self._chunks]
        self._left, self._person_shares = _components(self._x, self.rows)
        self._right, self._provider_shares = _components(self._w, self.rows)
        self.shape = self._person_shares.size, self._provider_shares.size

    def coefficients(self, theta: Floats) -> Floats:
        """M, from the coefficients of the components."""
        return self._left @ theta @ self._right.T

    def predict(self, theta: Floats) -> Floats:
        coefficients = self.coefficients(theta)
        parts = [((x @ coefficients) * w).sum(axis=1) for x, w in zip(self._x, self._w, strict=True)]
        return np.concatenate(parts)

    def correlate(self, values: Floats) -> Floats:
        """The mean of `values` times each product of components."""
        total = np.zeros((len(self._left), len(self._right)))
        for x, w, chunk in zip(self._x, self._w, self._chunks, strict=True):
            total = total + x.T @ (w * values[chunk, None])
        return self._left.T @ total @ self._right / self.rows

    def shrinkage(self, estimates: Floats, noise: float) -> Floats:
        """The share of each estimate to keep, averaged over penalties by their marginal likelihood.

        `noise` is the variance of one row.
        """
        profile = np.outer(self._person_shares, self._provider_shares)
        squares = estimates**2 * self.rows / noise
        factors = np.ones_like(estimates)
        for part in np.s_[1:, 0], np.s_[0, 1:], np.s_[1:, 1:]:
            ratios = np.outer(_SIGNAL_TO_NOISE * self.rows, profile[part])
            shares = ratios / (1 + ratios)
            evidence = (shares * squares[part].ravel() - np.log1p(ratios)).sum(axis=1) / 2
            weights = special.softmax(evidence - np.log(_SIGNAL_TO_NOISE) / 4)
            factors[part] = (weights @ shares).reshape(factors[part].shape)
        return factors


def _compact(matrix: Floats) -> Any:
    """Sparse if indicators make it wide, and by columns otherwise."""
    from scipy import sparse

    if matrix.shape[1] > _WIDEST_DENSE and np.count_nonzero(matrix) < matrix.size / 4:
        return sparse.csr_array(matrix)
    return np.asfortranarray(matrix)


def _components(chunks: list[Any], rows: int) -> tuple[Floats, Floats]:
    """The map to a 1 and uncorrelated components of variance 1, and each one's share of the variance."""
    moments = np.zeros((chunks[0].shape[1],) * 2)
    for chunk in chunks:
        moments = moments + chunk.T @ chunk / rows
    means = moments[0, 1:]
    variances, vectors = np.linalg.eigh(moments[1:, 1:] - np.outer(means, means))
    real = variances > 1e-9
    variances, vectors = variances[real], vectors[:, real] / np.sqrt(variances[real])
    rotation = np.zeros((len(moments), variances.size + 1))
    rotation[0, 0], rotation[0, 1:], rotation[1:, 1:] = 1, -means @ vectors, vectors
    return rotation, np.append(1, variances / variances.sum())
