"""Trees as a challenger to a model of pairs, for interactions of three features or more.

The challenger is part of the incumbent plus trees fitted to the rest. Trees fitted to residuals alone
would miss a rule such as "a and b and c": the lower-order effects that lead splits to it are gone.

It gets a share of the estimate only as far as held-out rows confirm its cross-side part. A better fit
is not enough: that may come from one side's features, while the trees add only noise to the plan.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats
from matching_core._utils.centring import double_centred
from matching_core.learners.boosting import boost_until_no_better, settings, to_dmatrix
from matching_core.learners.hints import Hinted
from matching_core.learners.history import History
from matching_core.learners.surface import Sum, Surface, mean_square, standardised
from matching_core.learners.trees import Trees

_MIN_ROWS = 1_000
"""Trees are not tried on a shorter history."""

_ENOUGH_ROWS = 30_000
"""Past this, trees get this many rows or a tenth of all, and a single fold is held out."""

_KEPT = 0.3
"""The part of the incumbent that the challenger starts from."""

_FOLDS, _BLOCK = 4, 6
_DEPTH, _LEARNING_RATE, _PATIENCE = 4, 0.25, 10
_ROUNDS = 130
"""Shared among the folds. Where one fold needs them all, the signal is strong and one is enough."""

_HINT_ROWS = 15_000
"""Rows on which products of three features are scanned."""

_SHARES = np.linspace(0, 1, 21)
"""Candidates for the share of the trees' interactions that is real."""

_CHANCE_OF_NO_SHARE = 0.7
"""The prior chance that the trees find nothing, as is usual after the smooth model."""

_HOPELESS_SHARE, _LEAST_SHARE = 0.04, 0.1
"""Below the first share no further fold is tried, and below the second the trees are dropped."""


@dataclass(frozen=True, eq=False)
class Incumbent:
    """A fitted model, its residuals, and the effective parameters in its interactions."""

    surface: Sum
    residuals: Floats
    optimism: float


def challenge(incumbent: Incumbent, history: History, seed: int) -> Surface:
    """The incumbent's surface, blended with trees if they would improve a plan."""
    if history.people.shape[1] + history.providers.shape[1] < 3 or len(history) < _MIN_ROWS:
        return incumbent.surface
    size = min(len(history), max(_ENOUGH_ROWS, len(history) // 10))
    rows = np.random.default_rng(seed).choice(len(history), size - size % (_FOLDS * _BLOCK), replace=False)
    sample = history.take(rows)
    residuals, _, unit = standardised(incumbent.residuals[rows])
    fitted = incumbent.surface.paired(sample.people, sample.providers)
    target, centre, spread = standardised((1 - _KEPT) * fitted + unit * residuals)
    # Held-out rows were not held out from the incumbent, which flatters it by this much a row.
    optimism_correction = (1 - _KEPT) * incumbent.optimism / len(history)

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
        parameters = settings(train, _DEPTH, _LEARNING_RATE, seed)
        booster, _ = boost_until_no_better(parameters, train, test, rounds, _PATIENCE)
        forest.append(Trees(layout, booster, "", centre, spread))
        change = Sum(((1 / unit, forest[-1]), ((_KEPT - 1) / unit, incumbent.surface)), "")
        cross = _cross_side_part(change, sample.take(held_out))
        products.append(cross * residuals[held_out] + optimism_correction * (1 - 1 / _BLOCK) ** 2)
        squares.append(cross**2)
        share = _share(np.concatenate(products), np.concatenate(squares))
        needed = booster.num_boosted_rounds() + _PATIENCE
        rounds -= needed
        if rounds < needed or share < _HOPELESS_SHARE:
            break
    if share < _LEAST_SHARE:
        return incumbent.surface
    parts = [(weight * (1 - share + share * _KEPT), part) for weight, part in incumbent.surface.parts]
    parts += [(share / len(forest), trees) for trees in forest]
    return Sum(tuple(parts), f"{incumbent.surface.description}; {share:.0%} of it refined by boosted trees")


def _cross_side_part(surface: Surface, history: History) -> Floats:
    """Each match's cost, less the row and column means of its block of matches."""
    people, providers = (
        side.reshape(-1, _BLOCK, side.shape[1]) for side in (history.people, history.providers)
    )
    return np.diagonal(double_centred(surface.crossed(people, providers)), axis1=1, axis2=2).ravel()


def _share(products: Floats, squares: Floats) -> float:
    """The posterior mean, in [0, 1], of the slope of the residuals on the challenger's change."""
    gaps = products.mean() - _SHARES * squares.mean()
    log_likelihoods = -products.size * gaps**2 / (2 * mean_square(products) + 1e-300)
    prior = np.append(
        _CHANCE_OF_NO_SHARE, np.full(_SHARES.size - 1, (1 - _CHANCE_OF_NO_SHARE) / (_SHARES.size - 1))
    )
    return float(special.softmax(log_likelihoods + np.log(prior)) @ _SHARES)
