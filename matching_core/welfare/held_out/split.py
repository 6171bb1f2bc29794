"""Cut a history into blocks and deal them into folds, at random and blind to features and outcomes."""

import math
from dataclasses import dataclass, replace

import numpy as np

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.codes import crossed, effective_count, expected_movers, merged_clusters
from matching_core.welfare.held_out.labels import Labels

FOLDS = 5
LARGEST_BLOCK = 64

_PANEL = 8
"""A group's providers or clusters are spread over folds only in panels of at least this many."""

FEWEST_PROVIDERS = 30
_FEWEST_MOVERS = 0.85
"""Providers are kept apart only if people keep this share of their chance to move to another one."""


@dataclass(frozen=True, eq=False)
class Split:
    """Block b is the next `sizes[b]` entries of `order`, and lies in fold `folds[b]`.

    Rows with one code in `units` lie in one fold. With `providers_apart`, so do all of a provider's.
    """

    order: Ints
    sizes: Ints
    folds: Ints
    providers_apart: bool = False
    units: Ints | None = None

    def rows_before(self, fold: int) -> Ints:
        """The rows of all earlier folds, in random order."""
        return self.order[np.repeat(self.folds < fold, self.sizes)]

    def setting_aside(self, rows: Mask) -> "Split":
        """These rows go to a block beyond the last fold, which is neither learned from nor scored."""
        aside = rows[self.order]
        sizes = np.add.reduceat(~aside, np.cumsum(self.sizes) - self.sizes, dtype=np.int64)
        return replace(
            self,
            order=np.concatenate([self.order[~aside], self.order[aside]]),
            sizes=np.append(sizes[sizes > 0], aside.sum()),
            folds=np.append(self.folds[sizes > 0], FOLDS),
        )

    def to_score(self, max_rows: int, rng: np.random.Generator) -> dict[int, list[Ints]]:
        """The blocks of each fold but the first, as an array of rows, shape (B, k), for each size k.

        Past `max_rows` they are a sample: from the last folds, whose models have seen the most, or
        from every fold where providers are kept apart, so as to include more of them.
        """
        blocks = rng.permutation(np.flatnonzero((self.folds > self.folds.min()) & (self.folds < FOLDS)))
        if not self.providers_apart:
            blocks = blocks[np.argsort(-self.folds[blocks], kind="stable")]
        blocks = blocks[np.cumsum(self.sizes[blocks]) <= max_rows]
        chosen = {fold: blocks[self.folds[blocks] == fold] for fold in range(FOLDS)}
        # A sliver of a fold is not worth a fit.
        return {
            fold: _stacks(self.order, self.sizes, its_blocks)
            for fold, its_blocks in chosen.items()
            if its_blocks.size > blocks.size / 100
        }


def split_history(labels: Labels, rng: np.random.Generator, new_providers: bool = True) -> Split:
    """No block crosses a group, and a group that fits in one block is left whole."""
    count, groups = labels.rows.size, labels.cells
    if new_providers and (apart := _providers_apart(labels, rng)):
        return _by_row(groups, *apart, providers_apart=True, rng=rng)
    if labels.clusters is not None:
        return _by_row(groups, labels.clusters, _folds_by_unit(groups, labels.clusters, rng), False, rng)
    blocks_a_fold = math.ceil(count / (FOLDS * LARGEST_BLOCK))
    order, sizes = _cut(groups, math.ceil(count / (FOLDS * blocks_a_fold)), rng)
    return Split(order, sizes, _balanced_folds(sizes, rng))


def blocks_within(rows: Ints, cells: Ints, most: int, rng: np.random.Generator) -> list[Ints]:
    """At most so many of these rows, in blocks within cells: an array of shape (B, k) for each size k."""
    order, sizes = _cut(crossed(cells[rows]), LARGEST_BLOCK, rng)
    blocks = rng.permutation(sizes.size)
    return _stacks(rows[order], sizes, blocks[np.cumsum(sizes[blocks]) <= most])


def _stacks(order: Ints, sizes: Ints, blocks: Ints) -> list[Ints]:
    starts, sizes = (np.cumsum(sizes) - sizes)[blocks], sizes[blocks]
    return [order[starts[sizes == size, None] + np.arange(size)] for size in np.unique(sizes)]


def unit_corrections(split: Split, labels: Labels) -> Floats:
    """For each row, m / (m - 1): by that, m units that are matched among themselves understate variance."""
    assert split.units is not None
    folds = np.empty(split.order.size, dtype=np.int64)
    folds[split.order] = np.repeat(split.folds, split.sizes)
    markets = crossed(labels.cells, folds)
    members = crossed(markets, split.units)
    count = np.bincount(markets) ** 2 / np.bincount(markets, np.bincount(members)[members])
    return (count / np.maximum(count - 1, count / 2))[markets]


def _by_row(groups: Ints, units: Ints, folds: Ints, providers_apart: bool, rng: np.random.Generator) -> Split:
    order, sizes = _cut(groups * FOLDS + folds, LARGEST_BLOCK, rng)
    return Split(order, sizes, folds[order[np.cumsum(sizes) - 1]], providers_apart, units)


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


def _balanced_folds(sizes: Ints, rng: np.random.Generator) -> Ints:
    """A fold for each piece, such that the folds hold about as many rows each."""
    order = rng.permutation(sizes.size)
    middles = np.cumsum(sizes[order]) - sizes[order] / 2
    folds = np.empty(sizes.size, dtype=np.int64)
    folds[order] = middles * FOLDS / sizes.sum()
    return folds


def _providers_apart(labels: Labels, rng: np.random.Generator) -> tuple[Ints, Ints] | None:
    """Each row's unit and fold, with a provider in one fold only; None if too little would be left."""
    groups, providers = labels.cells, labels.providers
    units = None if providers is None else merged_clusters(labels.clusters, providers)
    if providers is None or units is None or effective_count(units) < FEWEST_PROVIDERS:
        return None
    folds = _folds_by_unit(groups, units, rng)
    kept = expected_movers(groups * FOLDS + folds, providers)
    if np.unique(folds).size < FOLDS or kept < _FEWEST_MOVERS * expected_movers(groups, providers):
        return None
    return units, folds


def _folds_by_unit(groups: Ints, units: Ints, rng: np.random.Generator) -> Ints:
    """Each row's fold, with a unit in one fold only."""
    # A unit that spans several groups is dealt with those of a random one of its matches.
    home, shuffle = np.empty(units.max() + 1, dtype=np.int64), rng.permutation(units.size)
    home[units[shuffle]] = groups[shuffle]
    members = np.bincount(home)
    parts = np.minimum(np.maximum(members // _PANEL, members > 0), FOLDS)
    if parts.sum() < FOLDS:
        parts = np.minimum(members, FOLDS)
    panels = np.empty(home.size, dtype=np.int64)
    panels[_shuffled_by(home, rng)] = np.repeat(np.arange(parts.sum()), _pieces(members, parts))
    row_panels = panels[units]
    return _balanced_folds(np.bincount(row_panels), rng)[row_panels]
