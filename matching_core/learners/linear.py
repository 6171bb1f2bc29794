"""A linear or logistic model with every cross-side interaction.

With x and w each side's standardised features after a leading 1, the model is x'Mw: the first row and
column of M are the main effects, and the rest are the interactions. Each part has a ridge penalty.

Where the sides are matched at random, the products of their principal components are uncorrelated.
That gives the marginal likelihood of the penalties in closed form, and a good preconditioner.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from matching_core.arrays import Floats, Ints
from matching_core.learners.bins import sample_rows
from matching_core.learners.features import Side
from matching_core.learners.history import History
from matching_core.learners.surface import CHUNK, Surface, mean_square, standardised

MAX_LEVELS = 100
"""Only a category's commonest labels get coefficients."""

_FENCE = 8.0
"""Numbers are clipped this many standard deviations from their mean."""

_WIDEST_DENSE = 40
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
        for j, (feature, column) in enumerate(zip(side.features, values.T, strict=True)):
            known = column[~np.isnan(column)]
            if feature.levels is not None:
                counts = np.bincount(known.astype(np.int64), minlength=1)
                labels.append((j, np.sort(np.argsort(-counts, kind="stable")[:MAX_LEVELS])))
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
        fence = _FENCE * self.spreads
        scores = np.clip(values[:, self.numeric] - self.centres, -fence, fence) / self.spreads
        scores[np.isnan(scores)] = 0
        indicators = [values[:, j, None] == codes for j, codes in self.labels]
        return np.hstack([np.ones((len(values), 1)), scores, np.isnan(values[:, self.gappy]), *indicators])


@dataclass(frozen=True, eq=False)
class Bilinear(Surface):
    """cost = offset + scale * link(x'Mw), where the link is the logistic function or the identity."""

    person_design: Design
    provider_design: Design
    coefficients: Floats
    offset: float
    scale: float
    logistic: bool
    description: str

    def paired(self, people: Floats, providers: Floats) -> Floats:
        x, w = self.person_design.matrix(people), self.provider_design.matrix(providers)
        return self._link(np.einsum("ij,ij->i", x @ self.coefficients, w))

    def crossed(self, people: Floats, providers: Floats) -> Floats:
        (blocks, n, p), (_, m, q) = people.shape, providers.shape
        x = self.person_design.matrix(people.reshape(-1, p)) @ self.coefficients
        w = self.provider_design.matrix(providers.reshape(-1, q))
        return self._link(x.reshape(blocks, n, -1) @ w.reshape(blocks, m, -1).mT)

    def _link(self, index: Floats) -> Floats:
        return self.offset + self.scale * (special.expit(index) if self.logistic else index)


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
        kept = np.ones_like(estimates)
        for part in np.s_[1:, 0], np.s_[0, 1:], np.s_[1:, 1:]:
            ratios = np.outer(_SIGNAL_TO_NOISE * self.rows, profile[part])
            shares = ratios / (1 + ratios)
            evidence = (shares * squares[part].ravel() - np.log1p(ratios)).sum(axis=1) / 2
            weights = special.softmax(evidence - np.log(_SIGNAL_TO_NOISE) / 4)
            kept[part] = (weights @ shares).reshape(kept[part].shape)
        return kept


@dataclass(frozen=True, eq=False)
class LinearFit:
    """The model and its fitted costs.

    `complexity` is the part of the interactions' log likelihood that their marginal likelihood does
    not credit.
    """

    model: Bilinear
    fitted: Floats
    complexity: float


def fit_linear(history: History, seed: int, interactions: bool | None = None) -> Bilinear:
    """Fit the linear model. It always has interactions."""
    return regress(Regressors(history, seed), history.costs).model


def regress(regressors: Regressors, costs: Floats) -> LinearFit:
    """Logistic where the costs take two values, linear otherwise."""
    low, high = float(costs.min()), float(costs.max())
    logistic = low < high and bool(((costs == low) | (costs == high)).all())
    if logistic:
        target, offset, scale = (costs == high).astype(np.float64), low, high - low
    else:
        target, offset, scale = standardised(costs)
    theta, kept = np.zeros(regressors.shape), np.zeros(regressors.shape)
    theta[0, 0] = special.logit(target.mean()) if logistic else 0
    fitted = np.full(target.size, target.mean())
    # The penalties depend on the fit through the noise that it leaves, so they are settled in turns.
    for _ in range(3):
        slope = max(float((fitted * (1 - fitted)).mean()), 1e-6) if logistic else 1.0
        freedom = max(1 - kept.sum() / target.size, 0.25)
        noise = 1 / slope if logistic else max(mean_square(target - fitted) / freedom, 1e-12)
        estimates = theta + regressors.correlate(target - fitted) / slope
        before, kept = kept, regressors.shrinkage(estimates, noise)
        if np.abs(kept - before).max() < 0.02:
            break
        theta = _minimise(regressors, target, kept * estimates, kept, slope, logistic)
        fitted = special.expit(regressors.predict(theta)) if logistic else regressors.predict(theta)
    share, squares = kept[1:, 1:], estimates[1:, 1:] ** 2 * target.size / noise
    complexity = float((share * (1 - share) * squares - np.log(np.maximum(1 - share, 1e-16))).sum()) / 2
    description = f"A {'logistic' if logistic else 'linear'} model with cross-side interactions"
    model = Bilinear(
        *regressors.designs, regressors.coefficients(theta), offset, scale, logistic, description
    )
    return LinearFit(model, offset + scale * fitted, complexity)


def _minimise(
    regressors: Regressors, target: Floats, start: Floats, kept: Floats, slope: float, logistic: bool
) -> Floats:
    """Minimise the loss under the ridge penalty that would keep the shares `kept` of each estimate."""
    from scipy.optimize import minimize

    # In these units the Hessian is close to the identity, and a standard error is 1 / sqrt(rows).
    unit = np.sqrt(np.maximum(kept, 1e-12) / slope)

    def loss(flat: Floats) -> tuple[float, Floats]:
        scaled = flat.reshape(unit.shape)
        index = regressors.predict(scaled * unit)
        if logistic:
            value = float((np.maximum(index, 0) + np.log1p(np.exp(-np.abs(index))) - target * index).mean())
            errors = special.expit(index) - target
        else:
            errors = index - target
            value = mean_square(errors) / 2
        pull = (1 - kept) * scaled
        return value + float((pull * scaled).sum()) / 2, (regressors.correlate(errors) * unit + pull).ravel()

    options = {"maxiter": 50, "gtol": 1e-2 / np.sqrt(regressors.rows), "ftol": 1e-12}
    result = minimize(loss, (start / unit).ravel(), jac=True, method="L-BFGS-B", options=options)
    return result.x.reshape(unit.shape) * unit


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
