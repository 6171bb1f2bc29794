"""The choice of eta from held-out matches.

Held-out gains are too noisy to pick the highest: at usual sizes their standard errors exceed the whole
attainable gain. The slope of outcomes on a model's interactions is measured far better, and tells a
model that can be followed exactly from one that is mostly noise. So the slope proposes a candidate,
and the gains overrule it only when they are clear.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core.welfare.held_out.folds import Fold, within_blocks
from matching_core.welfare.held_out.scores import score_fold

GRID = np.array([1.0, 2, 4, 8, 16, 32, 64, 256, 1024, 4096])
"""The candidates, in units of one over the outcomes' standard deviation."""

_BLOCK_SIZE = 12

_MOSTLY_NOISE = 0.5
"""A model counts as overfitted if its slope is two standard errors below this."""

_PRIOR_SLOPE_ERROR = 0.5
"""Before any held-out match is seen, the share borne out is taken to be 1, give or take this."""

_LEAD_IN_ERRORS = 2.5
"""Standard errors by which a candidate's gain must beat the proposed one's."""


@dataclass(frozen=True)
class EtaChoice:
    """The result of `choose_eta`.

    Attributes
    ----------
    eta : float
        The choice.
    candidates, gains : tuple of float
        The etas that were tried, and each one's held-out gain in markets of a dozen people. The gains
        played a part in the choice, so report `evaluate(eta="auto")` instead. Empty with too little data.
    note : str
        The reason for the choice, in plain words.

    Examples
    --------
    >>> import matching_core as mc
    >>> x, w, noise = np.random.default_rng(0).random((3, 4_000))
    >>> choice = mc.choose_eta(x, w, noise - x * w)
    >>> choice.eta == max(choice.candidates)
    True
    """

    eta: float
    candidates: tuple[float, ...]
    gains: tuple[float, ...]
    note: str


@dataclass(frozen=True, eq=False)
class FoldSums:
    """Sums over held-out matches: of each candidate's scores, of their products, and for the slope."""

    count: int
    totals: Floats
    products: Floats
    predicted_squares: float
    predicted_times_observed: float
    slope_noise: float

    @classmethod
    def of(cls, fold: Fold, clusters: Ints | None, rng: np.random.Generator | None) -> FoldSums:
        """Without `rng` no candidate is scored, which leaves the slope."""
        scores = np.zeros((GRID.size, 0))
        if rng is not None:
            small = _a_few_blocks(fold) if fold.against_practice else fold.cut(_BLOCK_SIZE)
            scores = np.array([score_fold(small, eta, rng).values for eta in GRID])
        predicted = within_blocks([np.einsum("bii->bi", stack.interactions) for stack in fold.stacks])
        residuals = within_blocks([stack.residuals for stack in fold.stacks])
        observed = residuals + fold.stacks[0].shrinkage * predicted
        noise = float(np.square(predicted * residuals).sum())
        if clusters is not None:
            labels = np.concatenate([clusters[stack.rows].ravel() for stack in fold.stacks])
            noise = max(noise, float(np.square(np.bincount(labels, predicted * residuals)).sum()))
        return cls(
            scores.shape[1],
            scores.sum(axis=1),
            scores @ scores.T,
            float(predicted @ predicted),
            float(predicted @ observed),
            noise,
        )


def _a_few_blocks(fold: Fold) -> Fold:
    """Practice is only estimated for whole blocks, which are slow to solve at every candidate."""
    return replace(
        fold, stacks=tuple(stack.take(slice(-(-len(stack.rows) * 500 // fold.size))) for stack in fold.stacks)
    )


class CalibrationSlope(NamedTuple):
    """The slope of held-out outcomes on a model's interactions, which is the share that they bear out."""

    estimate: float
    error: float

    @property
    def is_mostly_noise(self) -> bool:
        return self.estimate + 2 * self.error < _MOSTLY_NOISE

    @property
    def shrunk(self) -> CalibrationSlope:
        """The posterior, from a prior at 1: without evidence, a model is taken at its word."""
        return self.shrunk_towards(1.0)

    def shrunk_towards(self, prior: float) -> CalibrationSlope:
        weight = 1 / (1 + (self.error / _PRIOR_SLOPE_ERROR) ** 2)
        return CalibrationSlope(
            prior + weight * (self.estimate - prior), _PRIOR_SLOPE_ERROR * math.sqrt(1 - weight)
        )

    @classmethod
    def of(cls, evidence: Sequence[FoldSums]) -> CalibrationSlope:
        squares = sum(fold.predicted_squares for fold in evidence)
        if not squares:
            return cls(0.0, math.inf)
        products = sum(fold.predicted_times_observed for fold in evidence)
        return cls(products / squares, math.sqrt(sum(fold.slope_noise for fold in evidence)) / squares)


def mean_gains(evidence: Sequence[FoldSums]) -> Floats:
    """Each candidate's held-out gain over these folds."""
    return np.sum([fold.totals for fold in evidence], axis=0) / sum(fold.count for fold in evidence)


def best_candidate(evidence: Sequence[FoldSums], spread: float) -> tuple[float, str]:
    """The candidate for a model whose interactions have this spread, and the reason for it."""
    proposed, reason = _proposal(evidence, spread)
    if evidence:
        gains, count = mean_gains(evidence), sum(fold.count for fold in evidence)
        covariance = np.sum([fold.products for fold in evidence], axis=0) / count - np.outer(gains, gains)
        variances = covariance.diagonal() + covariance[proposed, proposed] - 2 * covariance[proposed]
        support = gains - gains[proposed] - _LEAD_IN_ERRORS * np.sqrt(np.maximum(variances, 0) / count)
        if support.max() > 1e-6:
            return float(GRID[support.argmax()]), "This eta had a clear lead on held-out matches."
    return float(GRID[proposed]), reason


def _proposal(evidence: Sequence[FoldSums], spread: float) -> tuple[int, str]:
    """The sharpest candidate; or for an overfitted model, the one at which eta times its spread is near 1.

    That lets the plan follow the model's broad pattern, but not chase the peaks of its noise.
    """
    if spread and (calibration := CalibrationSlope.of(evidence)).is_mostly_noise:
        slope = max(calibration.estimate, 0)
        eta = 1 / (spread * (1 - slope / _MOSTLY_NOISE))
        return int(np.abs(np.log(GRID / eta)).argmin()), (
            f"Held-out outcomes bear out about {slope:.0%} of the differences between pairings that the "
            "model predicts, so a gentle plan is safer."
        )
    return (
        GRID.size - 1,
        "Held-out outcomes give no reason to soften the model's plan, so it is nearly exact.",
    )
