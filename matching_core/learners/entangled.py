"""Interactions that sorting has entangled with main effects.

Where people with a high x met providers with a high w, the product xw looks much like x^2 + w^2. A learner
that fits main effects first gives them the credit. Here each product of two features is tested on what no
main effect can imitate, and added to the model as far as that part bears it out.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats
from matching_core._utils.threads import one_blas_thread
from matching_core.learners.functions import Functions
from matching_core.learners.history import History
from matching_core.learners.surface import Sum, Surface, standardised
from matching_core.transport.edition import in_first_edition

_MOST_ROWS, _GLANCE = 50_000, 8_000
_MOST_FEATURES, _MOST_FACTORS, _MOST_PRODUCTS = 20, 32, 6
_SORTED, _STANDARD_ERRORS = 0.15, 6.0
"""The sides count as sorted if two of their features are correlated by this much, and this clearly."""

_VARIANCES = 4.0 ** np.arange(-5, -1)
"""Candidates for the variance of a product's coefficient, as multiples of the noise's."""


@dataclass(frozen=True, eq=False)
class Products(Surface):
    """x'Mw, where x and w are a 1 and each side's functions."""

    people: Functions
    providers: Functions
    coefficients: Floats
    description: str = ""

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


def _read(functions: Functions, values: Floats) -> Floats:
    return np.column_stack([np.ones(len(values)), functions.read(values)])


@one_blas_thread()
def disentangled(surface: Surface, history: History, seed: int) -> Surface:
    """`surface` as it is, unless its residuals hold such a product."""
    if len(history) > _MOST_ROWS:
        history = history.take(np.random.default_rng(seed).choice(len(history), _MOST_ROWS, replace=False))
    people = Functions.of(history.person_side, history.people, _MOST_FEATURES)
    providers = Functions.of(history.provider_side, history.providers, _MOST_FEATURES)
    x, w = _read(people, history.people), _read(providers, history.providers)
    left, right = _factors(people, x), _factors(providers, w)
    f, g, rows = x @ left, w @ right, len(history)
    mains = np.hstack([x, w[:, 1:]])
    variances, axes = np.linalg.eigh(mains.T @ mains)
    whitening = axes[:, variances > 1e-8 * rows] / np.sqrt(variances[variances > 1e-8 * rows])
    basis = mains @ whitening
    residuals, _, unit = standardised(history.costs - surface.paired(history.people, history.providers))
    slopes = _slopes(f, g, basis, residuals)
    if not slopes.any():
        return surface
    coefficients = left @ slopes @ right.T
    imitation = whitening @ (basis.T @ np.einsum("ij,ij->i", f @ slopes, g))
    coefficients[:, 0] -= imitation[: x.shape[1]]
    coefficients[0, 1:] -= imitation[x.shape[1] :]
    products = Products(people, providers, unit * coefficients)
    return Sum(((1.0, surface), (1.0, products)), f"{surface.description}; corrected for sorting")


@one_blas_thread()
def is_sorted(history: History) -> bool:
    """Whether the two sides' features clearly go together."""
    if in_first_edition():
        return False
    history = history.take(slice(None, None, len(history) // _GLANCE + 1))
    people = Functions.of(history.person_side, history.people, _MOST_FEATURES)
    providers = Functions.of(history.provider_side, history.providers, _MOST_FEATURES)
    x, w = _read(people, history.people), _read(providers, history.providers)
    correlations = (x @ _factors(people, x)).T @ (w @ _factors(providers, w)) / len(history)
    return bool(np.abs(correlations).max(initial=0) > max(_SORTED, _STANDARD_ERRORS / len(history) ** 0.5))


def _factors(functions: Functions, matrix: Floats) -> Floats:
    """The map from a 1 and the functions to the standard scores of those that are no mere bends."""
    chosen = 1 + np.flatnonzero([not own.is_bend for own in functions.plain])[:_MOST_FACTORS]
    scale = np.eye(matrix.shape[1])[:, chosen] / np.maximum(matrix[:, chosen].std(axis=0), 1e-9)
    scale[0] = -matrix.mean(axis=0) @ scale
    return scale


def _slopes(f: Floats, g: Floats, basis: Floats, residuals: Floats) -> Floats:
    """Add the clearest product in turn, shrunk by its posterior. `basis` spans the main effects."""

    def freed(values: Floats) -> Floats:
        return values - basis @ (basis.T @ values)

    imitated = np.array([np.square(basis.T @ (g * own[:, None])).sum(axis=0) for own in f.T])
    information = np.maximum((f**2).T @ g**2 - imitated, 1.0)
    slopes, residuals = np.zeros(information.shape), freed(residuals)
    for _ in range(_MOST_PRODUCTS):
        scores = f.T @ (g * residuals[:, None])
        best = np.unravel_index(np.argmax(np.where(slopes == 0, scores**2 / information, -1)), scores.shape)
        score, precision = scores[best], information[best]
        kept = _VARIANCES * precision / (1 + _VARIANCES * precision)
        evidence = (kept * score**2 / precision + np.log1p(-kept)) / 2
        chance = special.expit(np.logaddexp.reduce(evidence) - np.log(evidence.size * (scores.size + 1)))
        if chance < 0.5 or slopes[best]:
            break
        slopes[best] = chance * special.softmax(evidence) @ kept * score / precision
        residuals = residuals - slopes[best] * freed(f[:, best[0]] * g[:, best[1]])
    return slopes
