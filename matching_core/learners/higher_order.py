"""Boosted trees on top of a pairwise model, for interactions of three features or more.

The candidate is part of that model plus trees fitted to the rest. Trees fitted to residuals alone would miss
a rule such as "a and b and c": the lower-order effects that lead splits to it are gone.

It is stacked with the model, at a weight that held-out rows give to its interactions between the two sides.
A better fit is not enough: that may come from one side's features, while the trees add only noise to a plan.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats
from matching_core._utils.centring import double_centred
from matching_core.learners.boosting import boost_with_early_stopping, booster_parameters, to_dmatrix
from matching_core.learners.hints import Hinted
from matching_core.learners.history import History
from matching_core.learners.surface import Sum, Surface, mean_square, standardised
from matching_core.learners.trees import Trees

_MIN_ROWS = 1_000
"""Trees are not tried on a shorter history."""

_ENOUGH_ROWS = 30_000
"""Past this, trees get this many rows or a tenth of all, and a single fold is held out."""

_MODEL_SHARE = 0.3
"""The part of the model that the candidate starts from."""

_FOLDS, _BLOCK = 4, 6
_DEPTH, _LEARNING_RATE, _PATIENCE = 4, 0.25, 10
_ROUNDS = 130
"""Shared among the folds. Where one fold needs them all, the signal is strong and one is enough."""

_HINT_ROWS = 15_000
"""Rows on which products of three features are scanned."""

_WEIGHTS = np.linspace(0, 1, 21)
"""The grid of the trees' weight: the share of their interactions that is real."""

_PRIOR_OF_ZERO = 0.7
"""The prior chance that the trees find nothing, as is usual after the smooth model."""

_WEIGHT_TO_GO_ON, _LEAST_WEIGHT = 0.04, 0.1
"""Below the first weight no further fold is tried, and below the second the trees are dropped."""


@dataclass(frozen=True, eq=False)
class FittedModel:
    """A fitted model, its residuals, and as `optimism` the effective parameters in its interactions."""

    surface: Sum
    residuals: Floats
    optimism: float


def add_tree_interactions(model: FittedModel, history: History, seed: int) -> Surface:
    """The model's surface, blended with trees if they would improve a plan."""
    if history.people.shape[1] + history.providers.shape[1] < 3 or len(history) < _MIN_ROWS:
        return model.surface
    size = min(len(history), max(_ENOUGH_ROWS, len(history) // 10))
    rows = np.random.default_rng(seed).choice(len(history), size - size % (_FOLDS * _BLOCK), replace=False)
    sample = history.take(rows)
    residuals, _, unit = standardised(model.residuals[rows])
    fitted = model.surface.paired(sample.people, sample.providers)
    target, centre, spread = standardised((1 - _MODEL_SHARE) * fitted + unit * residuals)
    # Held-out rows were not held out from the model, which flatters it by this much a row.
    optimism_correction = (1 - _MODEL_SHARE) * model.optimism / len(history)

    forest: list[Trees] = []
    products, squares = [], []
    share, rounds = 0.0, _ROUNDS
    for fold in range(_FOLDS if size <= _ENOUGH_ROWS else 1):
        held_out = np.arange(rows.size) % _FOLDS == fold
        scanned = np.flatnonzero(~held_out)[:_HINT_ROWS]
        layout = Hinted.of(sample.take(scanned), residuals[scanned])
        matrix = layout.matrix(sample.people, sample.providers)
        train = to_dmatrix(matrix[~held_out], target[~held_out], layout.kinds)
        test = to_dmatrix(matrix[held_out], target[held_out], layout.kinds, train)
        parameters = booster_parameters(train, _DEPTH, _LEARNING_RATE, seed)
        booster, _ = boost_with_early_stopping(parameters, train, test, rounds, _PATIENCE)
        forest.append(Trees(layout, booster, "", centre, spread))
        change = Sum(((1 / unit, forest[-1]), ((_MODEL_SHARE - 1) / unit, model.surface)), "")
        cross = _interactions(change, sample.take(held_out))
        products.append(cross * residuals[held_out] + optimism_correction * (1 - 1 / _BLOCK) ** 2)
        squares.append(cross**2)
        share = _stacking_weight(np.concatenate(products), np.concatenate(squares))
        needed = booster.num_boosted_rounds() + _PATIENCE
        rounds -= needed
        if rounds < needed or share < _WEIGHT_TO_GO_ON:
            break
    if share < _LEAST_WEIGHT:
        return model.surface
    parts = [(weight * (1 - share + share * _MODEL_SHARE), part) for weight, part in model.surface.parts]
    parts += [(share / len(forest), trees) for trees in forest]
    return Sum(tuple(parts), f"{model.surface.description}; {share:.0%} of it refined by boosted trees")


def _interactions(surface: Surface, history: History) -> Floats:
    """Each match's cost, less the row and column means of its block of matches."""
    people, providers = (
        side.reshape(-1, _BLOCK, side.shape[1]) for side in (history.people, history.providers)
    )
    return np.diagonal(double_centred(surface.crossed(people, providers)), axis1=1, axis2=2).ravel()


def _stacking_weight(products: Floats, squares: Floats) -> float:
    """The posterior mean, in [0, 1], of the slope of the residuals on the candidate's change."""
    gaps = products.mean() - _WEIGHTS * squares.mean()
    log_likelihoods = -products.size * gaps**2 / (2 * mean_square(products) + 1e-300)
    prior = np.append(_PRIOR_OF_ZERO, np.full(_WEIGHTS.size - 1, (1 - _PRIOR_OF_ZERO) / (_WEIGHTS.size - 1)))
    return float(special.softmax(log_likelihoods + np.log(prior)) @ _WEIGHTS)
