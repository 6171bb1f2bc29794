"""Fitted folds, ready to be scored at any eta."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.checks import check_eta
from matching_core.errors import InputError
from matching_core.welfare.held_out.choice import GRID, EtaChoice, FoldSums, best_candidate, mean_gains
from matching_core.welfare.held_out.folds import Fold
from matching_core.welfare.held_out.gain import Gain, describe_policy
from matching_core.welfare.held_out.labels import Labels
from matching_core.welfare.held_out.scores import Scores, score_fold, sharp_block_size, sized_for

TrueCost = Callable[[Ints, Ints], ArrayLike]


@dataclass(frozen=True, eq=False, repr=False)
class HeldOut:
    """Held-out matches with their models' predictions. Made by `hold_out`; its methods fit nothing.

    It can be pickled, and used from several threads at once.
    """

    _folds: tuple[Fold, ...]
    _labels: Labels
    _providers_apart: bool
    _scale: float
    _outcome_range: float
    _seed: int
    _shortage: str

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        arrays = [self._labels.rows, self._labels.groups, self._labels.providers]
        for fold in self._folds:
            for stack in fold.stacks:
                arrays += [stack.rows, stack.interactions, stack.residuals]
        return sum(array.nbytes for array in arrays if array is not None)

    def gain(self, eta: float | Literal["auto"] = 100, *, true_cost: TrueCost | None = None) -> Gain:
        """What `evaluate` returns for this eta."""
        eta = read_eta(eta)
        if self._shortage:
            reach = self._outcome_range or 1.0
            return Gain(0.0, -reach, reach, "No policy was scored.", enough_data=False, note=self._shortage)
        rng = np.random.default_rng([self._seed, 1])
        count = sum(fold.size for fold in self._folds)
        etas = self._chosen_etas(count) if eta == "auto" else (eta,) * len(self._folds)
        true_costs = None if true_cost is None else partial(self._true_costs, true_cost)
        folds, parts = [], []
        for fold, own in zip(self._folds, etas, strict=True):
            folds.append(sized_for(fold, own * self._scale, sharp_block_size(count), rng))
            parts.append(score_fold(folds[-1], own * self._scale, rng, true_costs))
        scores = Scores.joined(parts)
        estimate = self._scale * float(scores.values.mean())
        margin = self._scale * scores.margin(self._labels.providers if self._providers_apart else None)
        return Gain(
            estimate,
            estimate - margin,
            estimate + margin,
            describe_policy(folds, etas, eta == "auto", self._labels, self._providers_apart),
            rows_scored=count,
            block_size=max(stack.rows.shape[1] for fold in folds for stack in fold.stacks),
            etas=etas,
            truth=None if true_cost is None else float(scores.truths.mean()),
        )

    def choose_eta(self) -> EtaChoice:
        """What `choose_eta` returns."""
        candidates = tuple((GRID / self._scale).tolist())
        if self._shortage:
            return EtaChoice(candidates[0], candidates, (), f"{self._shortage} The gentlest eta is used.")
        best, reason = best_candidate(self._evidence, self._folds[-1].spread)
        gains = self._scale * mean_gains(self._evidence)
        return EtaChoice(best / self._scale, candidates, tuple(gains.tolist()), reason)

    @cached_property
    def _evidence(self) -> list[FoldSums]:
        rng = np.random.default_rng([self._seed, 2])
        return [FoldSums.of(fold, rng) for fold in self._folds]

    def _chosen_etas(self, count: int) -> tuple[float, ...]:
        """Each fold's eta, from the folds before it, and no sharper than `count` matches can measure.

        Write s for eta times the model's spread. A plan gives up about 1 / (2s) of the exact plan's
        gain, and its scores' variance grows with s. So the last few percent would cost most of the width.
        """
        etas = []
        for index, fold in enumerate(self._folds):
            spread = fold.spread
            best, _ = best_candidate(self._evidence[:index], spread)
            etas.append((min(best, count**0.25 / spread) if spread else best) / self._scale)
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


def read_eta(eta: object) -> float | Literal["auto"]:
    """Return `eta` as a float in [0, inf], or as "auto"."""
    if not isinstance(eta, str):
        return check_eta(eta)
    if eta != "auto":
        raise InputError(f'eta must be a number from 0 to math.inf, or "auto"; got {eta!r}.')
    return "auto"
