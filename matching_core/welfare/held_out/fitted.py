"""Fitted folds, ready to be scored at any eta."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.checks import check_eta
from matching_core._utils.streams import Stream
from matching_core.errors import InputError
from matching_core.welfare.held_out.choice import (
    GRID,
    CalibrationSlope,
    EtaChoice,
    FoldSums,
    best_candidate,
    mean_gains,
)
from matching_core.welfare.held_out.folds import Fold, interactions_of, stacks_of, within_blocks
from matching_core.welfare.held_out.gain import Baseline, Gain, describe_policy
from matching_core.welfare.held_out.labels import Labels
from matching_core.welfare.held_out.pattern import Pattern, signal_to_noise_within
from matching_core.welfare.held_out.scores import (
    SHARPEST_OVER_PRACTICE,
    Scores,
    score_fold,
    sharp_block_size,
    sized_for,
)
from matching_core.welfare.held_out.split import Split, unit_corrections

TrueCost = Callable[[Ints, Ints], ArrayLike]

_SAMPLE_BLOCKS = 40

_FIRST_ETA = 10.0
"""The eta at which a gain is first looked for, in units of one over the noise's standard deviation.

In the French market at gamma = 0.06 it finds the gain as often as the held-out slope's own test does.
"""

_TARGET_Z = 3.5
"""A sharper plan is scored only if its gain should still stand this many standard errors above zero."""


@dataclass(frozen=True, eq=False, repr=False)
class HeldOut:
    """Held-out matches with their models' predictions. Made by `hold_out`; its methods fit nothing.

    It can be pickled, and used from several threads at once.
    """

    _folds: tuple[Fold, ...]
    _labels: Labels
    _units: Ints | None
    _corrections: Floats | None
    providers_apart: bool
    _scale: float
    _outcome_range: float
    _seed: int
    shortage: str
    baseline: Baseline

    @classmethod
    def of(
        cls,
        folds: tuple[Fold, ...],
        labels: Labels,
        split: Split,
        scale: float,
        reach: float,
        seed: int,
        lack: str,
        baseline: Baseline,
    ) -> "HeldOut":
        """Gather the folds, and what scoring them needs."""
        corrections = None if labels.clusters is None else unit_corrections(split, labels)
        return cls(
            folds, labels, split.units, corrections, split.providers_apart, scale, reach, seed, lack, baseline
        )

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        arrays = [self._labels.rows, self._labels.groups, self._labels.providers, self._corrections]
        for stack in stacks_of(self._folds):
            arrays += [stack.rows, stack.interactions, stack.residuals, stack.base]
        return sum(array.nbytes for array in arrays if array is not None)

    def gain(self, eta: float | Literal["auto"] = 100, *, true_cost: TrueCost | None = None) -> Gain:
        """What `evaluate` returns for this eta."""
        eta = read_eta(eta)
        if self.shortage:
            reach = self._outcome_range or 1.0
            nothing = Gain(0.0, -reach, reach, "No policy was scored.", baseline=self.baseline)
            return replace(nothing, enough_data=False, note=self.shortage)
        rng = Stream.SCORING.of(self._seed)
        count = sum(fold.size for fold in self._folds)
        etas = self._chosen_etas(count) if eta == "auto" else (eta,) * len(self._folds)
        if self.baseline == "practice":
            etas = tuple(map(self._near_practice, etas, self._folds))
        true_costs = None if true_cost is None else partial(self._true_costs, true_cost)
        folds, parts = [], []
        for fold, fold_eta in zip(self._folds, etas, strict=True):
            folds.append(sized_for(fold, fold_eta * self._scale, sharp_block_size(count), rng))
            parts.append(score_fold(folds[-1], fold_eta * self._scale, rng, true_costs))
        scores = Scores.joined(parts)
        estimate = self._scale * float(scores.values.mean())
        margin, effective_dof = scores.margin(self._units, self._corrections)
        margin *= self._scale
        return Gain(
            estimate,
            estimate - margin,
            estimate + margin,
            describe_policy(folds, etas, eta == "auto", self._labels, self.providers_apart),
            rows_scored=count,
            block_size=max(stack.rows.shape[1] for stack in stacks_of(folds)),
            etas=etas,
            truth=None if true_cost is None else float(scores.truths.mean()),
            baseline=self.baseline,
            effective_dof=effective_dof,
        )

    def choose_eta(self) -> EtaChoice:
        """What `choose_eta` returns."""
        candidates = tuple((GRID / self._scale).tolist())
        if self.shortage:
            return EtaChoice(candidates[0], candidates, (), f"{self.shortage} The gentlest eta is used.")
        best, reason = best_candidate(self._evidence, self._folds[-1].spread)
        gains = self._scale * mean_gains(self._evidence)
        eta = best / self._scale
        if self.baseline == "practice" and (near := self._near_practice(eta, self._folds[-1])) < eta:
            eta, reason = near, "The plan stays near current practice, since nothing else has been tried."
        return EtaChoice(eta, candidates, tuple(gains.tolist()), reason)

    def _near_practice(self, eta: float, fold: Fold) -> float:
        return (
            min(eta, SHARPEST_OVER_PRACTICE / (fold.spread * self._scale)) if fold.spread else min(eta, 0.0)
        )

    @property
    def residuals(self) -> tuple[Ints, Floats]:
        """The rows that are scored, and what their models leave of their outcomes."""
        stacks = stacks_of(self._folds)
        return np.concatenate([stack.rows.ravel() for stack in stacks]), within_blocks(
            [stack.residuals for stack in stacks]
        )

    @property
    def slope(self) -> CalibrationSlope:
        """The slope of held-out outcomes on the model's interactions: 1 if they are right, 0 if noise."""
        return CalibrationSlope.of(self._slope_sums)

    @cached_property
    def noise(self) -> float:
        """The outcomes' standard deviation about the models, raised as far as errors are clustered."""
        noise, clusters = _noise(self._folds), self._labels.clusters
        if clusters is not None:
            squares = sum(fold.predicted_squares for fold in self._slope_sums)
            if squares:
                noise = max(noise, math.sqrt(sum(fold.slope_noise for fold in self._slope_sums) / squares))
            else:
                rows, residuals = self.residuals
                noise = max(
                    noise, math.sqrt(np.square(np.bincount(clusters[rows], residuals)).sum() / rows.size)
                )
        return self._scale * noise

    @property
    def pattern(self) -> Pattern:
        return Pattern.of(self._folds, self._scale)

    def slope_among(self, weights: Floats) -> CalibrationSlope:
        """The slope among the people who have weight. `weights` has one for each row of the history."""
        return Pattern.weighted(self._folds, weights).slope(self._labels.clusters)

    def pattern_kept_within(self, codes: Ints) -> float:
        """The share of the pattern that is left if only rows with one code are compared."""
        overall = self._clarity
        return signal_to_noise_within(self._folds, codes) / overall if overall > 0 else 0.0

    @cached_property
    def _clarity(self) -> float:
        return signal_to_noise_within(self._folds, self._labels.cells)

    def spread_of(self, block_costs: Callable[[Ints], Floats]) -> float:
        """The root mean square of another model's interactions, on some of the last fold's blocks."""
        stacks = [stack.take(slice(_SAMPLE_BLOCKS)) for stack in self._folds[-1].stacks]
        others = (
            replace(stack, interactions=interactions_of(block_costs(stack.rows), stack.base))
            for stack in stacks
        )
        return Fold(tuple(others), 0).spread

    @cached_property
    def _slope_sums(self) -> list[FoldSums]:
        return [FoldSums.of(fold, self._labels.clusters, None) for fold in self._folds]

    @cached_property
    def _evidence(self) -> list[FoldSums]:
        rng = Stream.ETA_CHOICE.of(self._seed)
        return [FoldSums.of(fold, self._labels.clusters, rng) for fold in self._folds]

    def _chosen_etas(self, count: int) -> tuple[float, ...]:
        """Each fold's eta, from the folds before it: a gentle one, unless the evidence affords more.

        Write s for eta times the model's spread. A plan gives up about 1 / (2s) of the exact plan's gain,
        and its estimate stands about z / sqrt(s) standard errors above zero, where z is the gentlest plan's.
        """
        etas = []
        for index, fold in enumerate(self._folds):
            spread, noise = fold.spread, _noise(self._folds[:index])
            slope = CalibrationSlope.of(self._slope_sums[:index])
            best = best_candidate(self._evidence[:index], spread)[0] if slope.is_mostly_noise else GRID[-1]
            eta = _FIRST_ETA / noise
            if spread:
                low_slope = 0.5 if slope.error == math.inf else max(slope.estimate - 1.5 * slope.error, 0)
                affordable_sharpness = (low_slope * spread / noise / _TARGET_Z) ** 2 * count - 1
                eta = min(
                    max(eta, affordable_sharpness / spread),
                    (1.0 if fold.against_practice else count**0.25) / spread,
                )
            etas.append(float(min(best, eta)) / self._scale)
        return tuple(etas)

    def _true_costs(self, true_cost: TrueCost, blocks: Ints) -> Floats:
        rows = self._labels.rows[blocks]
        shape = (*rows.shape, rows.shape[1])
        costs = np.asarray(true_cost(rows[:, :, None], rows[:, None, :]), dtype=np.float64)
        try:
            return np.broadcast_to(costs, shape)
        except ValueError:
            raise InputError(
                f"true_cost returned shape {costs.shape} for pairs of shape {shape}. Compute it element by "
                "element from its two arguments."
            ) from None


def _noise(folds: Sequence[Fold]) -> float:
    """In standard deviations of the outcome, which is all that is known before the first fold."""
    residuals = [stack.residuals for stack in stacks_of(folds)]
    dof = sum(stack.size - len(stack) for stack in residuals)
    return max(math.sqrt(float(np.square(within_blocks(residuals)).sum()) / dof), 1e-6) if dof else 1.0


def read_eta(eta: object) -> float | Literal["auto"]:
    """Return `eta` as a float in [0, inf], or as "auto"."""
    if not isinstance(eta, str):
        return check_eta(eta)
    if eta != "auto":
        raise InputError(f'eta must be a number from 0 to math.inf, or "auto"; got {eta!r}.')
    return "auto"
