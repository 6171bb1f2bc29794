"""Everything that does not depend on eta: fit each fold's model, and predict every pair in its blocks."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import optimize

from matching_core._utils.arrays import Floats, Ints
from matching_core.learners import CostModel, History
from matching_core.transport.batch import double_centred
from matching_core.welfare.held_out.split import Split

_ROUNDING = 1e-12
_PRIOR_CASELOAD = 4
"""A provider's mean residual is shrunk as if this many more matches had shown none."""


@dataclass(frozen=True, eq=False)
class Blocks:
    """B blocks of k matches each. Costs are in units of the outcomes' standard deviation.

    `interactions`, shape (B, k, k), is the model's cost less its row and column means. The outcome
    model is `shrinkage` times that, plus terms for the person and the provider, which no plan can change.
    `rows` and `residuals` have shape (B, k).
    """

    rows: Ints
    interactions: np.ndarray
    residuals: Floats
    shrinkage: float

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

    @property
    def spread(self) -> float:
        """The root mean square of the model's interactions."""
        squares = sum(np.square(stack.interactions).sum(dtype=np.float64) for stack in self.stacks)
        return math.sqrt(squares / sum(stack.interactions.size for stack in self.stacks))

    def cut(self, largest: int) -> "Fold":
        """The same matches in blocks of at most `largest`, with one stack for each size."""
        by_size: dict[int, list[Blocks]] = {}
        for stack in self.stacks:
            for piece in stack.cut(largest):
                by_size.setdefault(piece.rows.shape[1], []).append(piece)
        return replace(self, stacks=tuple(_joined(by_size[size]) for size in sorted(by_size)))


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
) -> tuple[Fold, ...]:
    """Fit a model on the rows before each fold in `scored`, and predict that fold's blocks."""
    folds, terms = [], []
    level = history.costs.mean()
    for fold, blocks in scored.items():
        earlier = split.rows_before(fold)
        model = fit(history.take(earlier))
        stacks = []
        for rows in blocks:
            interactions, parts = _decomposed(model.block_costs(history, rows), level, scale)
            stacks.append(Blocks(rows, interactions, (history.costs[rows] - level) / scale, shrinkage=0.0))
            terms.append(parts)
        folds.append(Fold(tuple(stacks), earlier.size))
    adjusted = iter(_adjusted([stack for fold in folds for stack in fold.stacks], terms, providers))
    return tuple(replace(fold, stacks=tuple(next(adjusted) for _ in fold.stacks)) for fold in folds)


def _decomposed(costs: Floats, level: float, scale: float) -> tuple[np.ndarray, Floats]:
    """The interactions, and for each real match its interaction, person, provider and block terms."""
    rounding = _ROUNDING * np.abs(costs).max() / scale
    costs = (costs - level) / scale
    interactions = double_centred(costs)
    interactions[np.abs(interactions).max(axis=(1, 2)) <= rounding] = 0
    person, provider = costs.mean(axis=2), costs.mean(axis=1)
    block = np.broadcast_to(person.mean(axis=1, keepdims=True), person.shape)
    own = np.diagonal(interactions, axis1=1, axis2=2)
    return interactions.astype(np.float32), np.stack([own, person - block, provider - block, block], axis=2)


def _adjusted(stacks: list[Blocks], terms: list[Floats], providers: Ints | None) -> list[Blocks]:
    """Subtract the outcome model, with each of its terms shrunk as far as held-out outcomes ask.

    An overfitted model would otherwise add noise where it is meant to remove it.
    """
    residuals = [stack.residuals for stack in stacks]
    shares = _shares([term[:, :, :3] for term in terms], residuals)
    residuals = [own - term @ np.append(shares, 1) for own, term in zip(residuals, terms, strict=True)]
    if providers is not None:
        effects = _provider_effects([providers[stack.rows] for stack in stacks], residuals)
        (share,) = _shares([effect[:, :, None] for effect in effects], residuals)
        residuals = [own - share * effect for own, effect in zip(residuals, effects, strict=True)]
    return [
        replace(stack, residuals=own, shrinkage=float(shares[0]))
        for stack, own in zip(stacks, residuals, strict=True)
    ]


def _shares(terms: list[Floats], targets: list[Floats]) -> Floats:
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
