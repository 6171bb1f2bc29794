"""The method behind a record of format 1, which holds no pairs and so must compute them as it did then.

It knew no strata, clusters, levels of groups, providers' own effects, practice or caution. A category went
by its first spelling in the alphabet, and two sides' labels were alike only if spelt alike.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats
from matching_core.learners import CostModel, History
from matching_core.learners.description import folded
from matching_core.learners.features import Side, side_by_side
from matching_core.tables import Table
from matching_core.welfare.held_out import Labels, Protocol
from matching_core.your_data.history.past import Past
from matching_core.your_data.settings import Settings


class _WithoutCells(Protocol):
    def fit(self, history: History) -> CostModel:
        return super().fit(replace(history, cells=None))


def first_protocol(past: Past, settings: Settings) -> Protocol:
    history = past.history
    people, x = _respelt(past.table, history.person_side, history.people)
    providers, w = _respelt(past.table, history.provider_side, history.providers)
    history = History(x, w, history.costs, people, providers, history.kept)
    labels = Labels(
        np.arange(len(past)), past.groups.codes if past.groups.columns else None, past.provider_codes
    )
    return _WithoutCells(history, labels, settings.learner, settings.seed, new_providers=True)


def _respelt(table: Table, side: Side, values: Floats) -> tuple[Side, Floats]:
    features, columns = [], []
    for feature, column in zip(side.features, values.T, strict=True):
        if feature.levels is not None:
            codes, labels = pd.factorize(table.text(feature.name))
            spellings = {folded(label): label for label in sorted(labels, reverse=True)}
            feature = replace(feature, levels=tuple(sorted(spellings.values())))
            column = feature.encode(codes, labels.tolist())
            feature = replace(feature, verbatim=True)
        features.append(feature)
        columns.append(column)
    return replace(side, features=tuple(features)), side_by_side(columns)
