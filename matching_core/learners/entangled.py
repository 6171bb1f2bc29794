"""A joint fit of main effects and interactions, for correlated x and w.

Where people with a high x met providers with a high w, the product xw looks much like x^2 + w^2. The smooth
model fits main effects first, and gives them the credit. The linear model has no curvature, and gives it to
the product. Here each product of two features is judged on what smooth main effects cannot well imitate.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats
from matching_core.learners.features import Side
from matching_core.learners.functions import Functions, Plain
from matching_core.learners.higher_order import FittedModel
from matching_core.learners.history import History
from matching_core.learners.linear import is_binary
from matching_core.learners.surface import CHUNK, Sum, Surface, standardised

_MOST_ROWS, _ROWS_FOR_CORRELATION = 50_000, 8_000
"""Rows for the joint fit, and for the look at whether the sides are sorted."""

_MOST_FEATURES, _MOST_FACTORS, _MOST_PRODUCTS = 20, 32, 6
"""Features and factors of a side, and products that are kept. They bound the time."""

_SORTED, _STANDARD_ERRORS = 0.15, 6.0
"""The sides count as sorted if two of their features are correlated by this much, and this clearly."""

_VARIANCES = 4.0 ** np.arange(-5, -1)
"""Candidates for the variance of a product's coefficient, as multiples of the noise's."""

_POLYNOMIAL_SDS = 0.07, 0.02, 0.015
"""Prior standard deviations of a feature's polynomials of degree 2, 3 and 4, as multiples of the noise's."""

_PRIOR_LOG_ODDS, _TEMPERATURE, _NEGLIGIBLE = 2.0, 2.0, 0.02
"""For the joint model, which says least about the pairs that were never tried."""


@dataclass(frozen=True, eq=False)
class Products(Surface):
    """x'Mw, where x and w are a 1 and each side's functions."""

    people: Functions
    providers: Functions
    coefficients: Floats
    description: str = "A joint model of main effects and products"

    def paired(self, people: Floats, providers: Floats) -> Floats:
        return np.einsum(
            "ij,ij->i", _read(self.people, people) @ self.coefficients, _read(self.providers, providers)
        )

    def crossed(self, people: Floats, providers: Floats) -> Floats:
        (blocks, n, p), (_, m, q) = people.shape, providers.shape
        x = _read(self.people, people.reshape(-1, p)) @ self.coefficients
        return (
            x.reshape(blocks, n, -1)
            @ _read(self.providers, providers.reshape(-1, q)).reshape(blocks, m, -1).mT
        )


def is_sorted(history: History) -> bool:
    """Whether the two sides' features clearly go together."""
    history = history.take(slice(None, None, len(history) // _ROWS_FOR_CORRELATION + 1))
    people = Functions.of(history.person_side, history.people, _MOST_FEATURES).linear()
    providers = Functions.of(history.provider_side, history.providers, _MOST_FEATURES).linear()
    x, w = _read(people, history.people), _read(providers, history.providers)
    correlations = (x @ _factors(people, x)).T @ (w @ _factors(providers, w)) / len(history)
    return bool(np.abs(correlations).max(initial=0) > max(_SORTED, _STANDARD_ERRORS / len(history) ** 0.5))


def blend_with_joint_fit(model: FittedModel, history: History, seed: int) -> FittedModel:
    """`model`, blended with the joint fit as far as the history bears that out."""
    fitted = _predicted(model.surface, history)
    # Winsorised, as the model saw it.
    target = fitted + model.residuals
    weights = _inverse_noise(fitted, model.residuals, history.costs)
    rows = np.random.default_rng(seed).permutation(len(history))[:_MOST_ROWS]
    joint, basis, dof = _fit_jointly(replace(history.take(rows), costs=target[rows]), weights[rows])
    residuals = target - _predicted(joint, history)

    # Main effects do not move a plan, so the model's residuals are first cleared of the joint fit's.
    model_residuals = weights * model.residuals
    saved = (
        model_residuals @ model_residuals
        - np.square(basis.T @ model_residuals[rows]).sum()
        - np.square(weights * residuals).sum()
    )
    weight = float(special.expit((saved / 2 - dof + model.optimism) / _TEMPERATURE + _PRIOR_LOG_ODDS))
    if weight < _NEGLIGIBLE:
        return model
    parts = [((1 - weight) * share, part) for share, part in model.surface.parts]
    description = f"{model.surface.description}; {weight:.0%} of it refitted for sorting"
    return FittedModel(
        Sum((*parts, (weight, joint)), description),
        residuals=weight * residuals + (1 - weight) * model.residuals,
        optimism=weight * dof + (1 - weight) * model.optimism,
    )


def _fit_jointly(history: History, weights: Floats) -> tuple[Products, Floats, float]:
    """The model; a basis B such that B B' fits main effects alone; and the products' effective parameters."""
    people, person_penalties = _polynomial_basis(history.person_side, history.people)
    providers, provider_penalties = _polynomial_basis(history.provider_side, history.providers)
    x, w = _read(people, history.people), _read(providers, history.providers)
    left, right = _factors(people, x), _factors(providers, w)
    shape, centre = weights[:, None] / weights.mean(), history.costs.mean()
    f, g, mains = shape * (x @ left), w @ right, shape * np.hstack([x, w[:, 1:]])
    ridge = np.diag([1e-6, *person_penalties, *provider_penalties])
    whitening = np.linalg.inv(np.linalg.cholesky(mains.T @ mains + ridge)).T
    basis, target = mains @ whitening, weights * (history.costs - centre)
    slopes, dof = _slopes(f, g, basis, target)
    effects = whitening @ (basis.T @ (target - np.einsum("ij,ij->i", f @ slopes, g)))
    coefficients = left @ slopes @ right.T
    coefficients[:, 0] += effects[: x.shape[1]]
    coefficients[0, 1:] += effects[x.shape[1] :]
    coefficients /= weights.mean()
    coefficients[0, 0] += centre
    return Products(people, providers, coefficients), basis, dof


def _predicted(surface: Surface, history: History) -> Floats:
    chunks = (slice(start, start + CHUNK) for start in range(0, len(history), CHUNK))
    return np.concatenate(
        [surface.paired(history.people[chunk], history.providers[chunk]) for chunk in chunks]
    )


def _inverse_noise(fitted: Floats, residuals: Floats, costs: Floats) -> Floats:
    """One over each row's noise, which is less where a yes-or-no outcome is nearly sure."""
    shape, reach = np.ones(costs.size), float(np.ptp(costs))
    if is_binary(costs):
        chances = np.clip((fitted - costs.min()) / reach, 0, 1)
        shape = (chances * (1 - chances) + 0.02) ** -0.5
    return shape / max(min(standardised(shape * residuals)[2], shape.max() * reach), 1e-6 * reach)


def _read(functions: Functions, values: Floats) -> Floats:
    return np.column_stack([np.ones(len(values)), functions.read(values)])


def _polynomial_basis(side: Side, values: Floats) -> tuple[Functions, list[float]]:
    """The linear functions, with orthogonal polynomials of each score; and every function's ridge penalty."""
    penalised: list[tuple[Plain, float]] = []
    for function in Functions.of(side, values, _MOST_FEATURES).linear().plain:
        if side.features[function.column].levels is not None or function.knots.size < 3:
            penalised.append((function, 1.0))
            continue
        # Halfway to the rank, so that polynomials stay tame in the tails.
        ranks = (special.ndtr(function.values) - 0.5) * 12**0.5
        score = replace(function, values=(function.values + ranks) / 2)
        seen = score.read(values)
        powers = min(len(_POLYNOMIAL_SDS) + 2, function.knots.size)
        spreads = np.linalg.qr(np.vander(seen, powers, increasing=True) / seen.size**0.5, "r")
        shapes = np.vander(score.values, powers, increasing=True) @ np.linalg.inv(spreads)
        penalised.append((score, 1.0))
        for shape, spread in zip(shapes.T[2:], _POLYNOMIAL_SDS, strict=False):
            penalised.append((replace(function, values=shape, is_bend=True), spread**-2))
    return Functions(tuple(function for function, _ in penalised)), [penalty for _, penalty in penalised]


def _factors(functions: Functions, matrix: Floats) -> Floats:
    """The map from a 1 and the functions to the standard scores of the linear ones."""
    chosen = 1 + np.flatnonzero([not function.is_bend for function in functions.plain])[:_MOST_FACTORS]
    scale = np.eye(matrix.shape[1])[:, chosen] / np.maximum(matrix[:, chosen].std(axis=0), 1e-9)
    scale[0] = -matrix.mean(axis=0) @ scale
    return scale


def _slopes(f: Floats, g: Floats, basis: Floats, residuals: Floats) -> tuple[Floats, float]:
    """Forward selection of products, each shrunk by its posterior. Its selection adds to the parameters."""

    def partialled_out(values: Floats) -> Floats:
        return values - basis @ (basis.T @ values)

    slopes, dof = np.zeros((f.shape[1], g.shape[1])), 0.0
    if not slopes.size:
        return slopes, dof
    explained_by_mains = np.array([np.square(basis.T @ (g * factor[:, None])).sum(axis=0) for factor in f.T])
    information, residuals = np.maximum((f**2).T @ g**2 - explained_by_mains, 1.0), partialled_out(residuals)
    for _ in range(min(_MOST_PRODUCTS, slopes.size)):
        scores = f.T @ (g * residuals[:, None])
        best = np.unravel_index(np.argmax(np.where(slopes == 0, scores**2 / information, -1)), scores.shape)
        score, precision = scores[best], information[best]
        shrinkage = _VARIANCES * precision / (1 + _VARIANCES * precision)
        evidence = (shrinkage * score**2 / precision + np.log1p(-shrinkage)) / 2
        rivals = max(slopes.size - 1, 0.1)
        chance = special.expit(np.logaddexp.reduce(evidence) - np.log(evidence.size * rivals))
        if chance < 0.5 and slopes.any():
            break
        slopes[best] = chance * special.softmax(evidence) @ shrinkage * score / precision
        dof += chance * (1 + np.log(slopes.size))
        residuals = residuals - slopes[best] * partialled_out(f[:, best[0]] * g[:, best[1]])
    return slopes, dof
