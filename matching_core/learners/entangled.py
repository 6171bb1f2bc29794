"""The account of a sorted history in which main effects and interactions are fitted together.

Where people with a high x met providers with a high w, the product xw looks much like x^2 + w^2. The smooth
model fits main effects first, and gives them the credit. The linear model has no bends, and gives it to the
product. Here each product of two features is judged on what smooth main effects are unlikely to imitate.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats
from matching_core.learners.features import Side
from matching_core.learners.functions import Functions, Plain
from matching_core.learners.higher_order import Incumbent
from matching_core.learners.history import History
from matching_core.learners.linear import is_binary
from matching_core.learners.surface import CHUNK, Sum, Surface, standardised

_MOST_ROWS, _GLANCE = 50_000, 8_000
"""Rows for the joint fit, and for the look at whether the sides are sorted."""

_MOST_FEATURES, _MOST_FACTORS, _MOST_PRODUCTS = 20, 32, 6
"""Features and factors of a side, and products that are kept. They bound the time."""

_SORTED, _STANDARD_ERRORS = 0.15, 6.0
"""The sides count as sorted if two of their features are correlated by this much, and this clearly."""

_VARIANCES = 4.0 ** np.arange(-5, -1)
"""Candidates for the variance of a product's coefficient, as multiples of the noise's."""

_BENDS = 0.07, 0.02, 0.015
"""Prior standard deviations of a feature's bends of degree 2, 3 and 4, as multiples of the noise's."""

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
    history = history.take(slice(None, None, len(history) // _GLANCE + 1))
    people = _straight(history.person_side, history.people)
    providers = _straight(history.provider_side, history.providers)
    x, w = _read(people, history.people), _read(providers, history.providers)
    correlations = (x @ _factors(people, x)).T @ (w @ _factors(providers, w)) / len(history)
    return bool(np.abs(correlations).max(initial=0) > max(_SORTED, _STANDARD_ERRORS / len(history) ** 0.5))


def disentangled(incumbent: Incumbent, history: History, seed: int) -> Incumbent:
    """The incumbent, blended with the joint model as far as the history bears that out."""
    fitted = _predicted(incumbent.surface, history)
    # With its outliers pulled in, as the incumbent saw it.
    target = fitted + incumbent.residuals
    weights = _root_precisions(fitted, incumbent.residuals, history.costs)
    rows = np.random.default_rng(seed).permutation(len(history))[:_MOST_ROWS]
    joint, basis, dof = _fit_jointly(replace(history.take(rows), costs=target[rows]), weights[rows])
    residuals = target - _predicted(joint, history)

    # Main effects do not move a plan, so the incumbent is first lent those of the joint model.
    theirs = weights * incumbent.residuals
    saved = theirs @ theirs - np.square(basis.T @ theirs[rows]).sum() - np.square(weights * residuals).sum()
    weight = float(special.expit((saved / 2 - dof + incumbent.optimism) / _TEMPERATURE + _PRIOR_LOG_ODDS))
    if weight < _NEGLIGIBLE:
        return incumbent
    parts = [((1 - weight) * share, part) for share, part in incumbent.surface.parts]
    description = f"{incumbent.surface.description}; {weight:.0%} of it refitted for sorting"
    return Incumbent(
        Sum((*parts, (weight, joint)), description),
        residuals=weight * residuals + (1 - weight) * incumbent.residuals,
        optimism=weight * dof + (1 - weight) * incumbent.optimism,
    )


def _fit_jointly(history: History, weights: Floats) -> tuple[Products, Floats, float]:
    """The model; a basis B such that B B' fits main effects alone; and the products' effective parameters."""
    people, person_penalties = _bent(history.person_side, history.people)
    providers, provider_penalties = _bent(history.provider_side, history.providers)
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


def _root_precisions(fitted: Floats, residuals: Floats, costs: Floats) -> Floats:
    """One over each row's noise, which is less where a yes-or-no outcome is nearly sure."""
    shape, reach = np.ones(costs.size), float(np.ptp(costs))
    if is_binary(costs):
        chances = np.clip((fitted - costs.min()) / reach, 0, 1)
        shape = (chances * (1 - chances) + 0.02) ** -0.5
    return shape / max(min(standardised(shape * residuals)[2], shape.max() * reach), 1e-6 * reach)


def _read(functions: Functions, values: Floats) -> Floats:
    return np.column_stack([np.ones(len(values)), functions.read(values)])


def _straight(side: Side, values: Floats) -> Functions:
    """Each number's normal score, and indicators of labels and gaps."""
    plain = Functions.of(side, values, _MOST_FEATURES).plain
    return Functions(tuple(function for function in plain if not function.is_bend))


def _bent(side: Side, values: Floats) -> tuple[Functions, list[float]]:
    """`_straight`, with orthogonal polynomials of each score; and every function's ridge penalty."""
    found: list[tuple[Plain, float]] = []
    for function in _straight(side, values).plain:
        if side.features[function.column].levels is not None or function.knots.size < 3:
            found.append((function, 1.0))
            continue
        # Halfway to the rank, so that polynomials stay tame in the tails.
        ranks = (special.ndtr(function.values) - 0.5) * 12**0.5
        score = replace(function, values=(function.values + ranks) / 2)
        seen = score.read(values)
        powers = min(len(_BENDS) + 2, function.knots.size)
        spreads = np.linalg.qr(np.vander(seen, powers, increasing=True) / seen.size**0.5, "r")
        shapes = np.vander(score.values, powers, increasing=True) @ np.linalg.inv(spreads)
        found.append((score, 1.0))
        for shape, spread in zip(shapes.T[2:], _BENDS, strict=False):
            found.append((replace(function, values=shape, is_bend=True), spread**-2))
    return Functions(tuple(function for function, _ in found)), [penalty for _, penalty in found]


def _factors(functions: Functions, matrix: Floats) -> Floats:
    """The map from a 1 and the functions to the standard scores of those that are no mere bends."""
    chosen = 1 + np.flatnonzero([not function.is_bend for function in functions.plain])[:_MOST_FACTORS]
    scale = np.eye(matrix.shape[1])[:, chosen] / np.maximum(matrix[:, chosen].std(axis=0), 1e-9)
    scale[0] = -matrix.mean(axis=0) @ scale
    return scale


def _slopes(f: Floats, g: Floats, basis: Floats, residuals: Floats) -> tuple[Floats, float]:
    """Add the clearest product in turn, shrunk by its posterior. Each counts for its choice too."""

    def freed(values: Floats) -> Floats:
        return values - basis @ (basis.T @ values)

    slopes, dof = np.zeros((f.shape[1], g.shape[1])), 0.0
    if not slopes.size:
        return slopes, dof
    imitated = np.array([np.square(basis.T @ (g * factor[:, None])).sum(axis=0) for factor in f.T])
    information, residuals = np.maximum((f**2).T @ g**2 - imitated, 1.0), freed(residuals)
    for _ in range(min(_MOST_PRODUCTS, slopes.size)):
        scores = f.T @ (g * residuals[:, None])
        best = np.unravel_index(np.argmax(np.where(slopes == 0, scores**2 / information, -1)), scores.shape)
        score, precision = scores[best], information[best]
        kept = _VARIANCES * precision / (1 + _VARIANCES * precision)
        evidence = (kept * score**2 / precision + np.log1p(-kept)) / 2
        rivals = max(slopes.size - 1, 0.1)
        chance = special.expit(np.logaddexp.reduce(evidence) - np.log(evidence.size * rivals))
        if chance < 0.5 and slopes.any():
            break
        slopes[best] = chance * special.softmax(evidence) @ kept * score / precision
        dof += chance * (1 + np.log(slopes.size))
        residuals = residuals - slopes[best] * freed(f[:, best[0]] * g[:, best[1]])
    return slopes, dof
