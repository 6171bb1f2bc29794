"""One row for each person with each provider.

Every learner takes its rows for independent. Given the same person several times, it would fit their noise,
and its own held-out rows would confirm that.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from matching_core._utils.codes import centred_within
from matching_core.learners.history import History
from matching_core.learners.regressors import Design
from matching_core.learners.surface import CHUNK

_SAME_PERSON = 0.3
"""Rows of a cluster are one person's if they keep less than this share of the features' variance.

A shift or a class holds different people, each of whom is worth a row.
"""


def without_repeats(history: History, average: bool) -> History:
    """Each such person keeps one row, with their mean outcome if `average`."""
    if history.clusters is None:
        return history
    providers = history.providers[:, -1:] if history.provider_side.ends_in_id else history.providers
    keys = pd.DataFrame(providers).assign(cluster=history.clusters)
    units = pd.factorize(pd.util.hash_pandas_object(keys, index=False))[0]
    firsts, sizes = np.unique(units, return_index=True, return_counts=True)[1:]
    rows = np.flatnonzero(sizes[units] > 1)
    rows = rows[np.argsort(units[rows], kind="stable")][:CHUNK]
    if not rows.size:
        return history
    people, person = history.people[rows], pd.factorize(units[rows])[0]
    features = Design.of(history.person_side, people).matrix(people)
    within = np.square(centred_within(person, features)).sum() / (rows.size - person.max() - 1)
    if within >= _SAME_PERSON * features.var(axis=0).sum():
        return history
    single = history.take(firsts)
    return replace(single, costs=np.bincount(units, history.costs) / sizes) if average else single
