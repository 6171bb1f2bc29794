"""The entry points: fit the folds once, then score them at any eta."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from matching_core.arrays import Floats, Ints
from matching_core.checks import check_count, check_eta, check_seed
from matching_core.errors import DataWarning, InputError
from matching_core.learners import History, fit_history, read_history
from matching_core.learners.features import Table
from matching_core.limits import MAX_TRAIN_SIZE
from matching_core.welfare.held_out.choice import GRID, EtaChoice, best_candidate, score_grid
from matching_core.welfare.held_out.folds import Fold, blocks_to_score, fit_folds
from matching_core.welfare.held_out.gain import Gain, describe_policy
from matching_core.welfare.held_out.labels import Labels, read_labels
from matching_core.welfare.held_out.scores import Scores, score_fold, sharp_block_size, sized_for
from matching_core.welfare.held_out.split import Split, split_history

TrueCost = Callable[[Ints, Ints], ArrayLike]

MAX_ROWS = 200_000
FEWEST_ROWS = 100
FEWEST_EVENTS = 10


@dataclass(frozen=True, eq=False, repr=False)
class HeldOut:
    """Held-out matches with their models' predictions. Made by `hold_out`; its methods fit nothing."""

    _folds: tuple[Fold, ...]
    _labels: Labels
    _providers_apart: bool
    _scale: float
    _range: float
    _seed: int
    _note: str

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        arrays = [self._labels.rows, self._labels.groups, self._labels.providers]
        for fold in self._folds:
            for stack in fold.stacks:
                arrays += [stack.rows, stack.interactions, stack.residuals]
        return sum(array.nbytes for array in arrays if array is not None)

    def gain(self, eta: float | Literal["auto"] = 100, true_cost: TrueCost | None = None) -> Gain:
        """What `evaluate` returns for this eta."""
        eta = _read_eta(eta)
        if not self._folds:
            policy = "No policy was scored."
            return Gain(0.0, -self._range, self._range, policy, enough_data=False, note=self._note)
        rng = np.random.default_rng([self._seed, 1])
        count = sum(stack.rows.size for fold in self._folds for stack in fold.stacks)
        scaled = self._chosen_etas(count) if eta == "auto" else [eta * self._scale] * len(self._folds)
        etas = tuple(own / self._scale if eta == "auto" else eta for own in scaled)
        true_costs = None if true_cost is None else partial(self._true_costs, true_cost)
        parts = [
            score_fold(sized_for(fold, own, sharp_block_size(count), rng), own, rng, true_costs)
            for fold, own in zip(self._folds, scaled, strict=True)
        ]
        scores = Scores.joined(parts)
        estimate = self._scale * float(scores.values.mean())
        margin = self._scale * scores.margin(self._labels.providers if self._providers_apart else None)
        policy = describe_policy(
            etas,
            eta == "auto",
            [part.block_size for part in parts],
            [fold.train_size for fold in self._folds],
            count,
            self._labels.groups is not None,
            None if self._labels.providers is None else self._providers_apart,
        )
        truth = None if true_cost is None else float(scores.truths.mean())
        return Gain(
            estimate, estimate - margin, estimate + margin, policy, count, scores.block_size, etas, truth
        )

    def choose_eta(self) -> EtaChoice:
        """What `choose_eta` returns."""
        candidates = tuple((GRID / self._scale).tolist())
        if not self._folds:
            return EtaChoice(candidates[0], candidates, (), self._note)
        gains = self._scale * np.concatenate(self._grids, axis=1).mean(axis=1)
        return EtaChoice(best_candidate(self._grids) / self._scale, candidates, tuple(gains.tolist()))

    @cached_property
    def _grids(self) -> list[Floats]:
        rng = np.random.default_rng([self._seed, 2])
        return [score_grid(fold, rng) for fold in self._folds]

    def _chosen_etas(self, count: int) -> list[float]:
        """Each fold's eta, from the folds before it, and no sharper than `count` matches can measure."""
        return [
            min(best_candidate(self._grids[:index]), count**0.25 / max(fold.spread, 1e-12))
            for index, fold in enumerate(self._folds)
        ]

    def _true_costs(self, true_cost: TrueCost, blocks: Ints) -> Floats:
        rows = self._labels.rows[blocks]
        shape = (*rows.shape, rows.shape[1])
        return np.broadcast_to(np.asarray(true_cost(rows[:, :, None], rows[:, None, :]), dtype=float), shape)


def hold_out(
    people: Table,
    providers: Table,
    costs: Table,
    learner: Any = "auto",
    groups: Table | None = None,
    provider_ids: Table | None = None,
    seed: int = 0,
    *,
    interactions: bool | None = None,
    max_rows: int = MAX_ROWS,
) -> HeldOut:
    """The part of `evaluate` and `choose_eta` that fits models. Keep it to try several etas."""
    seed, max_rows = check_seed(seed), check_count("max_rows", max_rows, 1_000, MAX_TRAIN_SIZE)
    history = read_history(people, providers, costs)
    labels = read_labels(groups, provider_ids, history.kept)
    if labels.rows.size < len(history):
        history = history.take(np.searchsorted(np.flatnonzero(history.kept), labels.rows))
    fit = partial(fit_history, learner=learner, seed=seed, interactions=interactions)
    # One row fits nothing, but has the learner's settings checked even if there is nothing to score.
    fit(history.take(slice(1)))
    rng = np.random.default_rng([seed, 0])
    split = split_history(labels, rng)
    scored = blocks_to_score(split, max_rows, rng)
    outcome_range = float(np.ptp(history.costs))
    scale = float(history.costs.std()) if outcome_range else 1.0
    note = _shortage(history, labels, split, scored)
    if note:
        warnings.warn(note, DataWarning, stacklevel=2)
    folds = () if note else fit_folds(history, labels.providers, split, scored, fit, scale)
    return HeldOut(folds, labels, split.providers_apart, scale, outcome_range, seed, note)


def _shortage(history: History, labels: Labels, split: Split, scored: dict[int, Ints]) -> str:
    """Why no interval could be trusted, or nothing."""
    stacks = [rows for blocks in scored.values() for rows in split.stacks(blocks)]
    ids = np.arange(len(history)) if labels.providers is None else labels.providers
    movable = [rows[np.ptp(ids[rows], axis=1) > 0].ravel() for rows in stacks]
    count = sum(rows.size for rows in movable)
    if count < FEWEST_ROWS:
        return (
            f"Too little data to measure a gain: of {len(history):,} past matches, {count:,} could be held "
            f"out and given another provider, and at least {FEWEST_ROWS} are needed. Add matches"
            + (", or use larger groups." if labels.groups is not None else ".")
        )
    outcomes = history.costs[np.concatenate(movable)]
    events = count - int(np.unique(outcomes, return_counts=True)[1].max())
    if events < FEWEST_EVENTS:
        return (
            f"Too little data to measure a gain: {events} of {count:,} held-out outcomes differ from the "
            f"commonest one, and at least {FEWEST_EVENTS} must. Add matches, or use an outcome that varies "
            "more."
        )
    return ""


def _read_eta(eta: object) -> float | Literal["auto"]:
    if not isinstance(eta, str):
        return check_eta(eta)
    if eta != "auto":
        raise InputError(f'eta must be a number from 0 to math.inf, or "auto"; got {eta!r}.')
    return "auto"


def evaluate(
    people: Table,
    providers: Table,
    costs: Table,
    eta: float | Literal["auto"] = 100,
    learner: Any = "auto",
    groups: Table | None = None,
    provider_ids: Table | None = None,
    seed: int = 0,
    *,
    interactions: bool | None = None,
    max_rows: int = MAX_ROWS,
    true_cost: TrueCost | None = None,
) -> Gain:
    """Estimate how far the learned policy lowers the average cost, against random matching."""
    _read_eta(eta)
    held_out = hold_out(
        people,
        providers,
        costs,
        learner,
        groups,
        provider_ids,
        seed,
        interactions=interactions,
        max_rows=max_rows,
    )
    return held_out.gain(eta, true_cost)


def choose_eta(
    people: Table,
    providers: Table,
    costs: Table,
    learner: Any = "auto",
    seed: int = 0,
    *,
    groups: Table | None = None,
    provider_ids: Table | None = None,
    interactions: bool | None = None,
) -> EtaChoice:
    """Choose eta from the history alone."""
    return hold_out(
        people, providers, costs, learner, groups, provider_ids, seed, interactions=interactions
    ).choose_eta()
