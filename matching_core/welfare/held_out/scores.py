"""Solve a fold's blocks at one eta, and give every held-out match its doubly robust score."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.centring import double_centred
from matching_core._utils.codes import effective_count
from matching_core.transport.entropic.batch import solve_blocks
from matching_core.welfare.held_out.folds import Blocks, Fold

PairCosts = Callable[[Ints], Floats]
"""From rows of shape (B, k) to the cost of every pair in each block, shape (B, k, k)."""

_TRIAL_BLOCKS = 3
_ENTRIES_AT_ONCE = 2**19

SHARPEST_OVER_PRACTICE = 3.0
"""Against practice, eta times the model's spread is at most this, so the plan stays where there are data."""

_FURTHEST_TILT = 4.0
"""Nor does the model change any pair's log odds by more than this."""


@dataclass(frozen=True, eq=False)
class Scores:
    """An entry for each scored match. The mean of `values` estimates the gain.

    `variances` is what each value's variance would be over all the ways its block could have been
    matched. `truths` averages to the true gain, and is zero where the true costs are unknown.
    """

    rows: Ints
    values: Floats
    variances: Floats
    truths: Floats

    @classmethod
    def joined(cls, parts: Sequence["Scores"]) -> "Scores":
        return cls(
            np.concatenate([part.rows for part in parts]),
            np.concatenate([part.values for part in parts]),
            np.concatenate([part.variances for part in parts]),
            np.concatenate([part.truths for part in parts]),
        )

    def margin(self, clusters: Ints | None, corrections: Floats | None = None) -> tuple[float, float]:
        """Half the width of the 95% interval, and its degrees of freedom.

        `clusters` labels the history's rows, and `corrections` has a factor for each row's variance.
        The scores' own variance is too small whenever the few heavily weighted matches happen to
        look alike, so the variance over re-matchings is a floor for it.
        """
        count = self.values.size
        deviations = self.values - self.values.mean()
        variance = max(float(deviations @ deviations), float(self.variances.sum()))
        margin, effective_dof = _margin(variance, count)
        if clusters is not None:
            labels = clusters[self.rows]
            if corrections is not None:
                deviations = deviations * np.sqrt(corrections[self.rows])
            totals = np.bincount(labels, deviations)
            clustered = _margin(float(totals @ totals), effective_count(labels))
            margin, effective_dof = max((margin, effective_dof), clustered)
        return margin / count, effective_dof


def _margin(squares: float, units: float) -> tuple[float, float]:
    effective_dof = max(units - 1, 1)
    margin = float(special.stdtrit(effective_dof, 0.975)) * math.sqrt(squares * units / effective_dof)
    return margin, effective_dof


def sharp_block_size(rows_scored: int) -> int:
    """The block size for plans that are nearly exact.

    Their variance grows as k / rows and their shortfall from a full roster as 1 / k, so the cube
    root balances the two.
    """
    return max(5, round(rows_scored ** (1 / 3)))


def sized_for(fold: Fold, eta: float, small: int, rng: np.random.Generator) -> Fold:
    """`fold` as it is, unless its weights would vary more than an exact plan's on blocks of `small`."""
    if fold.against_practice:
        return fold
    trial = fold.stacks[-1].interactions[:_TRIAL_BLOCKS]
    size = trial.shape[1]
    if size <= small or size**2 * np.square(solve_blocks(trial, eta, rng)).mean() <= small:
        return fold
    return fold.cut(small)


def score_fold(
    fold: Fold, eta: float, rng: np.random.Generator, true_costs: PairCosts | None = None
) -> Scores:
    """`eta` and the results are in the fold's units of cost."""
    parts = []
    if fold.against_practice:
        eta = min(eta, SHARPEST_OVER_PRACTICE / fold.spread) if fold.spread else 0.0
    for stack in fold.stacks:
        step = max(1, _ENTRIES_AT_ONCE // stack.rows.shape[1] ** 2)
        for start in range(0, len(stack.rows), step):
            blocks = stack.take(slice(start, start + step))
            parts.append(score_blocks(blocks, _plans(blocks, eta, rng), true_costs))
    return Scores.joined(parts)


def _plans(blocks: Blocks, eta: float, rng: np.random.Generator) -> Floats:
    if blocks.base is None:
        return solve_blocks(blocks.interactions, eta, rng)
    if not eta:
        return blocks.base / np.float64(blocks.base.shape[1])
    tilt = np.clip(eta * blocks.interactions, -_FURTHEST_TILT, _FURTHEST_TILT)
    return solve_blocks(tilt - np.log(blocks.base), 1.0, rng)


def score_blocks(blocks: Blocks, chances: Floats, true_costs: PairCosts | None = None) -> Scores:
    """Score the plans `chances`, shape (B, k, k).

    Residuals are measured from their block's mean, which removes a group's level. A match's partners
    are denied to the rest of its block, so that shrinks the expectation by exactly (k - 2) / (k - 1),
    which is undone. A block of two is one coin toss, so it keeps its level and counts as one outcome.
    """
    size = blocks.rows.shape[1]
    # Centring makes the shifts sum to zero both ways exactly, whatever the solver's tolerance.
    shifts = weights = double_centred(1 - size * chances)
    if blocks.base is not None:
        shifts = blocks.base - size * chances
        weights = shifts / blocks.base
    level = blocks.residuals.mean(axis=1, keepdims=True)
    residuals = (blocks.residuals - level) * (size - 1) / (size - 2) if size > 2 else level
    predicted = blocks.shrinkage * _row_means(shifts, blocks.interactions)
    values = predicted + np.diagonal(weights, axis1=1, axis2=2) * residuals
    squares = weights * shifts
    variances = (squares.mean(axis=1) + squares.mean(axis=2)) / 2 * residuals**2 * (2 if size == 2 else 1)
    if blocks.base is not None:
        # The true practice is not the estimated one, but the real matches are a draw from it.
        shifts = size * (np.eye(size) - chances)
    truths = np.zeros(values.shape) if true_costs is None else _row_means(shifts, true_costs(blocks.rows))
    return Scores(blocks.rows.ravel(), values.ravel(), variances.ravel(), truths.ravel())


def _row_means(weights: Floats, costs: Floats) -> Floats:
    return np.einsum("bij,bij->bi", weights, costs) / weights.shape[2]
