"""A linear or logistic model with every cross-side interaction.

With x and w each side's standardised features after a leading 1, the model is x'Mw: the first row and
column of M are the main effects, and the rest are the interactions. Each part has a ridge penalty.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats
from matching_core.learners.history import History
from matching_core.learners.regressors import Design, Regressors
from matching_core.learners.surface import Surface, mean_square, standardised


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


@dataclass(frozen=True, eq=False)
class LinearFit:
    """The model, and for each row its fitted cost and the part of that which is not additive.

    `complexity` is the part of the interactions' log likelihood that their marginal likelihood does
    not credit. `effective_dof` counts their effective parameters.
    """

    model: Bilinear
    fitted: Floats
    interactions: Floats
    complexity: float
    effective_dof: float


def fit_linear(history: History, seed: int, interactions: bool | None = None) -> Bilinear:
    """Fit the linear model. It always has interactions."""
    return regress(Regressors(history, seed), history.costs).model


def is_binary(costs: Floats) -> bool:
    low, high = costs.min(), costs.max()
    return bool(low < high and ((costs == low) | (costs == high)).all())


def regress(regressors: Regressors, costs: Floats) -> LinearFit:
    """Logistic where the costs take two values, linear otherwise."""
    low, high = float(costs.min()), float(costs.max())
    logistic = is_binary(costs)
    if logistic:
        target, offset, scale = (costs == high).astype(np.float64), low, high - low
    else:
        target, offset, scale = standardised(costs)
    link = special.expit if logistic else np.asarray
    theta, shrinkage = np.zeros(regressors.shape), np.zeros(regressors.shape)
    theta[0, 0] = special.logit(target.mean()) if logistic else 0
    fitted = np.full(target.size, target.mean())
    # The penalties depend on the fit through the noise that it leaves, so they are settled in turns.
    for _ in range(3):
        slope = max(float((fitted * (1 - fitted)).mean()), 1e-6) if logistic else 1.0
        residual_share = max(1 - shrinkage.sum() / target.size, 0.25)
        noise = 1 / slope if logistic else max(mean_square(target - fitted) / residual_share, 1e-12)
        estimates = theta + regressors.correlate(target - fitted) / slope
        before, shrinkage = shrinkage, regressors.shrinkage(estimates, noise)
        if np.abs(shrinkage - before).max() < 0.02:
            break
        theta = _minimise(regressors, target, shrinkage * estimates, shrinkage, slope, logistic)
        fitted = link(regressors.predict(theta))
    share, squares = shrinkage[1:, 1:], estimates[1:, 1:] ** 2 * target.size / noise
    complexity = float((share * (1 - share) * squares - np.log(np.maximum(1 - share, 1e-16))).sum()) / 2
    description = f"A {'logistic' if logistic else 'linear'} model with cross-side interactions"
    model = Bilinear(
        *regressors.designs, regressors.coefficients(theta), offset, scale, logistic, description
    )
    additive = _additive_part(regressors, theta, link)
    return LinearFit(model, offset + scale * fitted, scale * (fitted - additive), complexity, share.sum())


def _additive_part(regressors: Regressors, theta: Floats, link: Callable[[Floats], Floats]) -> Floats:
    """The main effects after the link: each side's, averaged over the other side."""
    of_people, of_providers = np.zeros((2, *theta.shape))
    of_people[:, 0], of_providers[0, 1:] = theta[:, 0], theta[0, 1:]
    u, v = regressors.predict(of_people), regressors.predict(of_providers)
    step, shares = 1 + u.size // 2_000, (np.arange(32) + 0.5) / 32
    typical_u, typical_v = (
        np.sort(index[::step])[(shares * index[::step].size).astype(int)] for index in (u, v)
    )
    total = np.full(u.size, -link(np.add.outer(typical_u, typical_v)).mean())
    for index, others in (u, typical_v), (v, typical_u):
        grid, spacing = np.linspace(index.min(), index.max(), 256, retstep=True)
        means = link(np.add.outer(grid, others)).mean(axis=1)
        total += means.take(np.rint((index - grid[0]) / (spacing or 1)).astype(np.int64))
    return total


def _minimise(
    regressors: Regressors, target: Floats, start: Floats, shrinkage: Floats, slope: float, logistic: bool
) -> Floats:
    """Minimise the loss under the ridge penalty that would multiply each estimate by its `shrinkage`."""
    from scipy.optimize import minimize

    # In these units the Hessian is close to the identity, and a standard error is 1 / sqrt(rows).
    unit = np.sqrt(np.maximum(shrinkage, 1e-12) / slope)

    def loss(flat: Floats) -> tuple[float, Floats]:
        scaled = flat.reshape(unit.shape)
        index = regressors.predict(scaled * unit)
        if logistic:
            value = float((np.maximum(index, 0) + np.log1p(np.exp(-np.abs(index))) - target * index).mean())
            errors = special.expit(index) - target
        else:
            errors = index - target
            value = mean_square(errors) / 2
        penalty_gradient = (1 - shrinkage) * scaled
        return value + float((penalty_gradient * scaled).sum()) / 2, (
            regressors.correlate(errors) * unit + penalty_gradient
        ).ravel()

    options = {"maxiter": 50, "gtol": 1e-2 / np.sqrt(regressors.rows), "ftol": 1e-12}
    result = minimize(loss, (start / unit).ravel(), jac=True, method="L-BFGS-B", options=options)
    return result.x.reshape(unit.shape) * unit
