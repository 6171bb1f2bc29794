"""Which pairs of features the model's plan rests on.

Only interactions move a plan. Shuffling a person's feature j and a provider's feature k, apart and
together, isolates theirs as the second difference c - c_j - c_k + c_jk. Rows are compared within a
group, since that is where a plan moves them.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.centring import double_centred
from matching_core._utils.streams import Stream
from matching_core.empirical.history.features import bands
from matching_core.learners import CostModel, History
from matching_core.learners.features import Side

_BLOCKS, _BLOCK_SIZE = 60, 16
_SHORTLIST = 6
"""Features a side whose pairs are measured."""

_LEAST_SHARE = 0.01
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Driver:
    """`share` is of the variance in all measured interactions. `suits` is the pairing that does best."""

    person_feature: str
    provider_feature: str
    share: float
    suits: tuple[str, str]


def find_drivers(model: CostModel, history: History, groups: Ints, seed: int) -> tuple[Driver, ...]:
    """The strongest first. There are none if the model has no interaction."""
    rng = Stream.DRIVERS.of(seed)
    person_rows, provider_rows, other_people, other_providers = _sample_blocks(groups, rng)

    def interactions(j: int | None, k: int | None) -> Floats:
        x, w = history.people[person_rows], history.providers[provider_rows]
        if j is not None:
            x[:, :, j] = history.people[other_people, j]
        if k is not None:
            w[:, :, k] = history.providers[other_providers, k]
        return double_centred(model.encoded_costs(x, w)) / (np.ptp(history.costs) or 1)

    whole = interactions(None, None)
    without_j = [interactions(j, None) for j in range(history.people.shape[1])]
    without_k = [interactions(None, k) for k in range(history.providers.shape[1])]
    shortlists = (
        np.argsort([-np.var(whole - part) for part in parts], kind="stable")[:_SHORTLIST].tolist()
        for parts in (without_j, without_k)
    )
    effects = {
        (j, k): whole - without_j[j] - without_k[k] + interactions(j, k) for j, k in product(*shortlists)
    }
    total = sum(float(np.var(effect)) for effect in effects.values())
    if total < _ROUNDING**2:
        return ()
    drivers = [
        Driver(
            history.person_side.features[j].name,
            history.provider_side.features[k].name,
            share,
            _best_pairing(
                effect,
                _banded(history.person_side, j, history.people[person_rows, j]),
                _banded(history.provider_side, k, history.providers[provider_rows, k]),
            ),
        )
        for (j, k), effect in effects.items()
        if (share := float(np.var(effect)) / total) >= _LEAST_SHARE
    ]
    return tuple(sorted(drivers, key=lambda driver: -driver.share))


def _sample_blocks(groups: Ints, rng: np.random.Generator) -> Ints:
    """Four independent sets of blocks of rows. Block b of each comes from the same group."""
    order, sizes = np.argsort(groups, kind="stable"), np.bincount(groups)
    chosen = groups[rng.integers(groups.size, size=_BLOCKS), None]
    starts = np.cumsum(sizes) - sizes
    return order[starts[chosen] + rng.integers(sizes[chosen], size=(4, _BLOCKS, _BLOCK_SIZE))]


def _banded(side: Side, index: int, values: Floats) -> tuple[Ints, list[str]]:
    feature = side.features[index]
    codes, labels = bands(feature, values.ravel(), {"id": 100, "category": 12}.get(feature.kind, 3))
    return codes.reshape(values.shape), labels


def _best_pairing(
    effect: Floats, people: tuple[Ints, list[str]], providers: tuple[Ints, list[str]]
) -> tuple[str, str]:
    """The two bands whose pairs lower the cost most clearly."""
    (rows, row_labels), (columns, column_labels) = people, providers
    pairings = (rows[:, :, None] * len(column_labels) + columns[:, None, :]).ravel()
    best = np.argmin(np.bincount(pairings, effect.ravel()) / np.sqrt(np.maximum(np.bincount(pairings), 1)))
    row, column = divmod(int(best), len(column_labels))
    return row_labels[row], column_labels[column]
