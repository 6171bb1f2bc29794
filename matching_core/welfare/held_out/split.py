"""Cut a history into blocks and deal them into folds, at random and blind to features and outcomes."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Ints
from matching_core.welfare.held_out.labels import Labels

FOLDS = 5
LARGEST_BLOCK = 64

_PANEL = 8
"""A group's providers are spread over folds only in panels of at least this many."""

_FEWEST_PROVIDERS = 30
_FEWEST_OPTIONS = 0.85
"""Providers are kept apart only if people keep this share of their chance to move to another one."""


@dataclass(frozen=True, eq=False)
class Split:
    """Block b is the next `sizes[b]` entries of `order`, and lies in fold `folds[b]`.

    With `providers_apart`, all of a provider's matches lie in one fold.
    """

    order: Ints
    sizes: Ints
    folds: Ints
    providers_apart: bool

    def rows_before(self, fold: int) -> Ints:
        """The rows of all earlier folds, in random order."""
        return self.order[np.repeat(self.folds < fold, self.sizes)]

    def to_score(self, max_rows: int, rng: np.random.Generator) -> dict[int, list[Ints]]:
        """The blocks of each fold but the first, as an array of rows, shape (B, k), for each size k.

        Past `max_rows` they are a sample: from the last folds, whose models have seen the most, or
        from every fold where providers are kept apart, so as to include more of them.
        """
        blocks = rng.permutation(np.flatnonzero(self.folds > self.folds.min()))
        if not self.providers_apart:
            blocks = blocks[np.argsort(-self.folds[blocks], kind="stable")]
        blocks = blocks[np.cumsum(self.sizes[blocks]) <= max_rows]
        chosen = {fold: blocks[self.folds[blocks] == fold] for fold in range(FOLDS)}
        # A sliver of a fold is not worth a fit.
        return {fold: self._stacks(own) for fold, own in chosen.items() if own.size > blocks.size / 100}

    def _stacks(self, blocks: Ints) -> list[Ints]:
        starts, sizes = (np.cumsum(self.sizes) - self.sizes)[blocks], self.sizes[blocks]
        return [self.order[starts[sizes == size, None] + np.arange(size)] for size in np.unique(sizes)]


def split_history(labels: Labels, rng: np.random.Generator) -> Split:
    """No block crosses a group, and a group that fits in one block is left whole."""
    count = labels.rows.size
    groups = np.zeros(count, dtype=np.int64) if labels.groups is None else labels.groups
    row_folds = None if labels.providers is None else _folds_by_provider(groups, labels.providers, rng)
    if row_folds is not None:
        order, sizes = _cut(groups * FOLDS + row_folds, LARGEST_BLOCK, rng)
        return Split(order, sizes, row_folds[order[np.cumsum(sizes) - 1]], providers_apart=True)
    blocks_a_fold = math.ceil(count / (FOLDS * LARGEST_BLOCK))
    order, sizes = _cut(groups, math.ceil(count / (FOLDS * blocks_a_fold)), rng)
    return Split(order, sizes, _deal(sizes, rng), providers_apart=False)


def _cut(cells: Ints, largest: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Shuffle each cell and cut it into the fewest near-equal pieces of at most `largest`."""
    counts = np.bincount(cells)
    return _shuffled_by(cells, rng), _pieces(counts, -(-counts // largest))


def _shuffled_by(cells: Ints, rng: np.random.Generator) -> Ints:
    order = rng.permutation(cells.size)
    # The narrowest type lets NumPy use a radix sort.
    keys = cells.astype(np.min_scalar_type(cells.max()))
    return order[np.argsort(keys[order], kind="stable")] if keys.any() else order


def _pieces(counts: Ints, parts: Ints) -> Ints:
    """The sizes that result from cutting each count into its number of near-equal parts."""
    rank = np.arange(parts.sum()) - np.repeat(np.cumsum(parts) - parts, parts)
    return (np.repeat(counts, parts) + rank) // np.repeat(parts, parts)


def _deal(sizes: Ints, rng: np.random.Generator) -> Ints:
    """A fold for each piece, such that the folds hold about as many rows each."""
    order = rng.permutation(sizes.size)
    middles = np.cumsum(sizes[order]) - sizes[order] / 2
    folds = np.empty(sizes.size, dtype=np.int64)
    folds[order] = middles * FOLDS / sizes.sum()
    return folds


def _folds_by_provider(groups: Ints, providers: Ints, rng: np.random.Generator) -> Ints | None:
    """Each row's fold, with a provider in one fold only; None if that would leave too little to score."""
    caseloads = np.bincount(providers)
    if _effective_count(caseloads) < _FEWEST_PROVIDERS:
        return None
    # A provider who works in several groups is dealt with the colleagues of a random one of its matches.
    home, shuffle = np.empty(caseloads.size, dtype=np.int64), rng.permutation(providers.size)
    home[providers[shuffle]] = groups[shuffle]
    staff = np.bincount(home)
    parts = np.minimum(np.maximum(staff // _PANEL, staff > 0), FOLDS)
    if parts.sum() < FOLDS:
        parts = np.minimum(staff, FOLDS)
    panels = np.empty(caseloads.size, dtype=np.int64)
    panels[_shuffled_by(home, rng)] = np.repeat(np.arange(parts.sum()), _pieces(staff, parts))
    row_panels = panels[providers]
    folds = _deal(np.bincount(row_panels), rng)[row_panels]
    options = _options(groups * FOLDS + folds, providers)
    if np.unique(folds).size < FOLDS or options < _FEWEST_OPTIONS * _options(groups, providers):
        return None
    return folds


def _effective_count(caseloads: Ints) -> float:
    return float(caseloads.sum() ** 2 / (caseloads @ caseloads))


def _options(cells: Ints, providers: Ints) -> float:
    """How many people would change provider if each cell were matched again at random."""
    width = int(providers.max()) + 1
    codes, pairs = pd.factorize(cells * width + providers)
    caseloads = np.bincount(codes)
    return float(cells.size - (caseloads**2 / np.bincount(cells)[pairs // width]).sum())
