"""Everything that does not depend on eta: fit each fold's model, and predict every pair in its blocks."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import optimize

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.centring import double_centred
from matching_core.learners import CostModel, History
from matching_core.transport.entropic.batch import solve_blocks
from matching_core.welfare.held_out.split import Split

_ROUNDING = 1e-12
_LEAST_BASE = 1e-6
_CENTRING_STEPS = 25
_PRIOR_CASELOAD = 4
"""A provider's mean residual is shrunk as if this many more matches had shown none."""


@dataclass(frozen=True, eq=False)
class Blocks:
    """A stack of B blocks of k matches each. Costs are in units of the outcomes' standard deviation.

    `interactions`, shape (B, k, k), is the model's cost less its row and column means. The outcome
    model is `shrinkage` times that, plus terms for the person and the provider, which no plan can change.
    `rows` and `residuals` have shape (B, k). Against current practice, `base` has how many times as likely
    as at random each pair is, and the means are weighted by it.
    """

    rows: Ints
    interactions: np.ndarray
    residuals: Floats
    shrinkage: float
    base: np.ndarray | None = None

    def take(self, some: slice) -> "Blocks":
        base = None if self.base is None else self.base[some]
        return Blocks(self.rows[some], self.interactions[some], self.residuals[some], self.shrinkage, base)

    def cut(self, largest: int) -> Iterator["Blocks"]:
        """The same matches in near-equal blocks of at most `largest`."""
        size = self.rows.shape[1]
        parts = math.ceil(size / largest)
        for low, high in pairwise(size * part // parts for part in range(parts + 1)):
            part = slice(low, high)
            yield Blocks(
                self.rows[:, part], self.interactions[:, part, part], self.residuals[:, part], self.shrinkage
            )


@dataclass(frozen=True, eq=False)
class Fold:
    """The blocks that are scored with one model, which was fitted on `train_size` other matches."""

    stacks: tuple[Blocks, ...]
    train_size: int

    @property
    def size(self) -> int:
        """How many matches it holds."""
        return sum(stack.rows.size for stack in self.stacks)

    @cached_property
    def spread(self) -> float:
        """The root mean square of the model's interactions, over the pairs that the baseline makes."""
        squares = sum(
            (np.square(stack.interactions) * (1 if stack.base is None else stack.base)).sum(dtype=np.float64)
            for stack in self.stacks
        )
        return math.sqrt(squares / sum(stack.interactions.size for stack in self.stacks))

    @property
    def against_practice(self) -> bool:
        return self.stacks[0].base is not None

    def cut(self, largest: int) -> "Fold":
        """The same matches in blocks of at most `largest`, with one stack for each size."""
        by_size: dict[int, list[Blocks]] = {}
        for stack in self.stacks:
            for piece in stack.cut(largest):
                by_size.setdefault(piece.rows.shape[1], []).append(piece)
        return replace(self, stacks=tuple(_joined(by_size[size]) for size in sorted(by_size)))


def stacks_of(folds: Iterable[Fold]) -> list[Blocks]:
    return [stack for fold in folds for stack in fold.stacks]


def _joined(pieces: list[Blocks]) -> Blocks:
    return Blocks(
        np.concatenate([piece.rows for piece in pieces]),
        np.concatenate([piece.interactions for piece in pieces]),
        np.concatenate([piece.residuals for piece in pieces]),
        pieces[0].shrinkage,
    )


def fit_folds(
    history: History,
    providers: Ints | None,
    split: Split,
    scored: dict[int, list[Ints]],
    fit: Callable[[History], CostModel],
    scale: float,
    base_in: Callable[[Ints], np.ndarray | None],
) -> tuple[Fold, ...]:
    """Fit a model on the rows before each fold in `scored`, and predict that fold's blocks."""
    folds, terms = [], []
    level = history.costs.mean()
    for fold, blocks in scored.items():
        earlier = split.rows_before(fold)
        model = fit(history.take(earlier))
        stacks = []
        for rows in blocks:
            base = base_in(rows)
            interactions, parts = _decomposed(model.block_costs(history, rows), level, scale, base)
            stacks.append(Blocks(rows, interactions, (history.costs[rows] - level) / scale, 0.0, base))
            terms.append(parts)
        folds.append(Fold(tuple(stacks), earlier.size))
    adjusted = iter(_less_outcome_model(stacks_of(folds), terms, providers))
    return tuple(replace(fold, stacks=tuple(next(adjusted) for _ in fold.stacks)) for fold in folds)


def base_of(log_affinities: Floats) -> np.ndarray:
    """Practice in each block, as a multiple of random matching's chances."""
    chances = solve_blocks(-log_affinities, 1.0, np.random.default_rng(0))
    return np.maximum(chances.shape[1] * chances, _LEAST_BASE).astype(np.float32)


def main_effects(costs: Floats, base: np.ndarray | None) -> tuple[Floats, Floats]:
    """Each person's and each provider's mean cost under the baseline, net of the other side's."""
    if base is None:
        return costs.mean(axis=2), costs.mean(axis=1)
    chances = base / np.float64(base.shape[1])
    rows, columns = (chances * costs).sum(axis=2), (chances * costs).sum(axis=1)
    level, provider = rows.mean(axis=1, keepdims=True), np.zeros(rows.shape)
    for _ in range(_CENTRING_STEPS):
        person = rows - (chances @ provider[:, :, None])[:, :, 0]
        provider = columns - (person[:, None, :] @ chances)[:, 0]
    return person, provider + level


def interactions_of(
    costs: Floats, base: np.ndarray | None, effects: tuple[Floats, Floats] | None = None
) -> Floats:
    if base is None:
        return double_centred(costs)
    person, provider = effects or main_effects(costs, base)
    return costs - person[:, :, None] - (provider - provider.mean(axis=1, keepdims=True))[:, None, :]


def _decomposed(
    costs: Floats, level: float, scale: float, base: np.ndarray | None
) -> tuple[np.ndarray, Floats]:
    """The interactions, and for each real match its interaction, person, provider and block terms."""
    rounding = _ROUNDING * np.abs(costs).max() / scale
    costs = (costs - level) / scale
    person, provider = main_effects(costs, base)
    interactions = interactions_of(costs, base, (person, provider))
    interactions[np.abs(double_centred(costs)).max(axis=(1, 2)) <= rounding] = 0
    block = np.broadcast_to(person.mean(axis=1, keepdims=True), person.shape)
    of_real_pairs = np.diagonal(interactions, axis1=1, axis2=2)
    return interactions.astype(np.float32), np.stack(
        [of_real_pairs, person - block, provider - block, block], axis=2
    )


def _less_outcome_model(stacks: list[Blocks], terms: list[Floats], providers: Ints | None) -> list[Blocks]:
    """Subtract the outcome model, with each of its terms shrunk as far as held-out outcomes ask.

    An overfitted model would otherwise add noise where it is meant to remove it.
    """
    residuals = [stack.residuals for stack in stacks]
    shares = _bounded_slopes([term[:, :, :3] for term in terms], residuals)
    residuals = [
        residual - term @ np.append(shares, 1) for residual, term in zip(residuals, terms, strict=True)
    ]
    if providers is not None:
        effects = _provider_effects([providers[stack.rows] for stack in stacks], residuals)
        (share,) = _bounded_slopes([effect[:, :, None] for effect in effects], residuals)
        residuals = [residual - share * effect for residual, effect in zip(residuals, effects, strict=True)]
    return [
        replace(stack, residuals=residual, shrinkage=float(shares[0]))
        for stack, residual in zip(stacks, residuals, strict=True)
    ]


def _bounded_slopes(terms: list[Floats], targets: list[Floats]) -> Floats:
    """Least-squares coefficients within blocks, each held between 0 and 1."""
    design = within_blocks(terms).reshape(-1, terms[0].shape[2])
    return optimize.lsq_linear(design, within_blocks(targets), bounds=(0, 1), method="bvls").x


def within_blocks(stacks: list[Floats]) -> Floats:
    """Every value less its block's mean, in one flat array."""
    return np.concatenate(
        [(stack - stack.mean(axis=1, keepdims=True, dtype=float)).ravel() for stack in stacks]
    )


def _provider_effects(providers: list[Ints], residuals: list[Floats]) -> list[Floats]:
    """Each provider's mean residual in the other blocks, which says nothing of who met whom in this one."""
    ids, values = np.concatenate([stack.ravel() for stack in providers]), within_blocks(residuals)
    sizes = np.concatenate([np.full(len(stack), stack.shape[1]) for stack in providers])
    here = pd.factorize(np.repeat(np.arange(sizes.size), sizes) * (ids.max() + 1) + ids)[0]
    totals = np.bincount(ids, values)[ids] - np.bincount(here, values)[here]
    counts = np.bincount(ids)[ids] - np.bincount(here)[here]
    pieces = np.split(totals / (counts + _PRIOR_CASELOAD), np.cumsum([stack.size for stack in providers]))
    return [piece.reshape(stack.shape) for piece, stack in zip(pieces, providers, strict=False)]
