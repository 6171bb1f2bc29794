"""How strongly held-out outcomes bear out a model's pattern, in parts of the history. Nothing is refitted.

The pattern's strength is the change in cost that goes with one standard deviation of the model's
interactions. Unlike a slope, it can be compared between models. It is about what their exact plan would gain.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core.welfare.held_out.choice import CalibrationSlope
from matching_core.welfare.held_out.folds import Blocks, Fold, stacks_of, within_blocks

_CENTRING_STEPS = 10
_FEWEST_FOR_A_SLOPE = 20
_FEWEST_COMPARED = 50
"""Matches, in effect. With fewer, the strength is noise."""


class Pattern(NamedTuple):
    """For held-out `rows`: the interaction that a model predicted, and the cost less all else that it did."""

    rows: Ints
    predicted: Floats
    observed: Floats

    @classmethod
    def of(cls, folds: Sequence[Fold], scale: float) -> "Pattern":
        """`scale` is the folds' unit of cost."""
        stacks = stacks_of(folds)
        predicted = within_blocks([np.einsum("bii->bi", stack.interactions) for stack in stacks])
        observed = within_blocks([stack.residuals for stack in stacks]) + stacks[0].shrinkage * predicted
        rows = np.concatenate([stack.rows.ravel() for stack in stacks])
        return cls(rows, scale * predicted, scale * observed)

    @classmethod
    def weighted(cls, folds: Sequence[Fold], weights: Floats) -> "Pattern":
        """Among the people who have weight, in the folds' unit, and scaled for weighted least squares.

        That a provider suits all of them alike is no interaction among them, and no plan for them can use it.
        """
        parts = []
        for stack in stacks_of(folds):
            of_people = weights[stack.rows]
            predicted = _interactions_among(stack, of_people)
            residuals = stack.residuals - _weighted_means(stack.residuals, of_people)
            kept, roots = of_people > 0, np.sqrt(of_people)
            observed = residuals + stack.shrinkage * predicted
            parts.append((stack.rows[kept], (roots * predicted)[kept], (roots * observed)[kept]))
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def among(self, wanted: Mask) -> "Pattern":
        """`wanted` has an entry for each row of the history."""
        kept = wanted[self.rows]
        return Pattern(self.rows[kept], self.predicted[kept], self.observed[kept])

    def slope(self, clusters: Ints | None) -> CalibrationSlope:
        """By least squares, with an error that allows for unequal noise, and for clusters."""
        if self.rows.size < _FEWEST_FOR_A_SLOPE or not np.ptp(self.predicted):
            return CalibrationSlope(0.0, math.inf)
        # Dividing first keeps the squares of very small outcomes from underflowing.
        predicted, observed = np.array([self.predicted, self.observed]) / np.ptp(self.predicted)
        predicted, observed = predicted - predicted.mean(), observed - observed.mean()
        squares = float(predicted @ predicted)
        estimate = float(predicted @ observed) / squares
        scores = predicted * (observed - estimate * predicted)
        variance = float(scores @ scores)
        if clusters is not None:
            variance = max(variance, float(np.square(np.bincount(clusters[self.rows], scores)).sum()))
        return CalibrationSlope(estimate, math.sqrt(variance) / squares)


def _interactions_among(stack: Blocks, weights: Floats) -> Floats:
    """Each match's interaction, centred again by provider and by person, with these weights on the people."""
    base = np.broadcast_to(np.float32(1), stack.interactions.shape) if stack.base is None else stack.base
    loads = np.maximum(np.einsum("bi,bij->bj", weights, base), np.finfo(float).tiny)
    totals = np.einsum("bi,bij,bij->bj", weights, base, stack.interactions)
    person = np.zeros(weights.shape)
    for _ in range(1 if stack.base is None else _CENTRING_STEPS):
        provider = (totals - np.einsum("bi,bij->bj", weights * person, base)) / loads
        person = -np.einsum("bij,bj->bi", base, provider) / base.sum(axis=2)
    return np.einsum("bii->bi", stack.interactions) - person - provider


def _weighted_means(values: Floats, weights: Floats) -> Floats:
    totals = np.maximum(weights.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    return (weights * values).sum(axis=1, keepdims=True) / totals


def signal_to_noise_within(folds: Sequence[Fold], codes: Ints) -> float:
    """The strength over the outcomes' variance, if only rows with one code could swap providers.

    Comparing within a noisy copy of the outcome shrinks both alike, and so leaves this as it is. It is 0
    if there is nothing to go by.
    """
    products = squares = compared = noise = dof = 0.0
    for stack in stacks_of(folds):
        predicted, observed, sizes = _within(stack, codes[stack.rows])
        products += float(np.sum(predicted * observed))
        squares += float(np.sum(predicted**2))
        noise += float(np.sum(observed**2))
        dof += float(np.sum(1 - 1 / sizes))
        # Centring m rows by person, by provider and by their own mean leaves this share of their variance.
        compared += float(np.sum((sizes - 1) * (sizes - 2) / sizes**2))
    if compared < _FEWEST_COMPARED or not squares or not noise:
        return 0.0
    return products / math.sqrt(squares * compared) / (noise / dof)


def _within(stack: Blocks, codes: Ints) -> tuple[Floats, Floats, Floats]:
    """Each match's interaction among its block's rows of one code, its outcome, and their number."""
    same = (codes[:, :, None] == codes[:, None, :]).astype(np.float32)
    sizes = same.sum(axis=2, dtype=np.float64)

    def centred(values: Floats) -> Floats:
        return values - np.einsum("bij,bj->bi", same, values) / sizes

    weights = same if stack.base is None else same * stack.base
    weighted, of_real_pairs = weights * stack.interactions, np.einsum("bii->bi", stack.interactions)
    predicted = (
        of_real_pairs
        - weighted.sum(axis=2) / weights.sum(axis=2)
        - weighted.sum(axis=1) / weights.sum(axis=1)
    )
    return centred(predicted), centred(stack.residuals + stack.shrinkage * of_real_pairs), sizes
