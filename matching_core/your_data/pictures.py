"""A group's plan in small: bands of people against providers, by the strongest driver that varies there."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from matching_core._utils.arrays import Floats, Ints
from matching_core.your_data.drivers import Driver
from matching_core.your_data.features import Feature, bands
from matching_core.your_data.rosters import Group, Roster, Rosters

_BANDS = 8


@dataclass(frozen=True, eq=False)
class Picture:
    """`cells[b, j]` is how many times as often as at random band b meets the roster's `providers[j]`."""

    person_feature: str
    provider_feature: str
    bands: list[str]
    providers: Ints
    provider_values: list[str]
    cells: Floats


def picture_of(chances: Floats, group: Group, rosters: Rosters, drivers: tuple[Driver, ...]) -> Picture:
    people = rosters.people.side.frame.iloc[group.people]
    pairs = [(driver.person_feature, driver.provider_feature) for driver in drivers]
    pairs += [(name, rosters.providers.side.features[0].name) for name in people]
    names = next((pair for pair in pairs if people[pair[0]].nunique() > 1), pairs[0])
    person, provider = _feature(rosters.people, names[0]), _feature(rosters.providers, names[1])
    band, labels = bands(person, people[person.name], _BANDS)
    values = rosters.providers.side.frame[provider.name].iloc[group.providers].reset_index(drop=True)
    values = values.sort_values(kind="stable")
    order = values.index.to_numpy()
    capacity = rosters.capacity[group.providers]
    met = sparse.csr_array((np.ones(band.size), (band, np.arange(band.size)))) @ chances
    at_random = chances.sum() * np.outer(np.bincount(band) / band.size, capacity / capacity.sum())
    spelt = values.astype(object).map(str if provider.levels else provider.spell, na_action="ignore")
    spelt = spelt.astype("str").fillna("unknown").tolist()
    return Picture(
        person.name, provider.name, labels, group.providers[order], spelt, (met / at_random)[:, order]
    )


def _feature(roster: Roster, name: str) -> Feature:
    return next(feature for feature in roster.side.features if feature.name == name)
