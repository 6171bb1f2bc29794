"""A group's plan in small: bands of people against providers, by the strongest driver that varies there."""

from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import summing_matrix
from matching_core.empirical.assignment.market import GroupMarket
from matching_core.empirical.assignment.rosters import Group, Rosters
from matching_core.empirical.history.features import bands
from matching_core.empirical.verdict.evaluation import Evaluation

_BANDS = 8
"""As many rows as a small chart can label."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Picture:
    """`ratios[b, j]` is how often band b meets the roster's `providers[j]`, as a multiple of the baseline.

    It is NaN where the baseline never pairs them. `provider_feature` is empty if the id is all that counts.
    """

    person_feature: str
    provider_feature: str
    bands: list[str]
    providers: Ints
    provider_values: list[str]
    ratios: Floats


def picture_of(
    chances: Floats, market: GroupMarket, group: Group, rosters: Rosters, evaluation: Evaluation
) -> Picture:
    people, providers = rosters.people.features, rosters.providers.features
    pairs = [(driver.person_feature, driver.provider_feature) for driver in evaluation.drivers]
    pairs += [(name, next(iter(providers), "")) for name in people]
    varying = (pair for pair in pairs if np.unique(people[pair[0]][1][group.people]).size > 1)
    person, provider = next(varying, pairs[0])
    band, labels = bands(people[person][0], people[person][1][group.people], _BANDS)
    members = summing_matrix(band, len(labels))
    shares = np.tile(market.capacity / market.capacity.sum(), (len(labels), 1)) * np.bincount(band)[:, None]
    usual = (shares if market.base is None else members @ market.base) * chances.sum() / band.size
    ratios = np.divide(members @ chances, usual, out=np.full(usual.shape, np.nan), where=usual > 1e-6)
    if provider in providers:
        feature, values = providers[provider][0], providers[provider][1][group.providers]
        order = np.argsort(values, kind="stable")
        spelt = [feature.spell(value) for value in values[order]]
    else:
        order = np.argsort(np.arange(len(labels)) @ np.nan_to_num(ratios - 1), kind="stable")
        provider, spelt = "", [""] * order.size
    return Picture(
        person_feature=person,
        provider_feature=provider,
        bands=labels,
        providers=group.providers[order],
        provider_values=spelt,
        ratios=ratios[:, order],
    )
