"""XGBoost with its default settings."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from matching_core.arrays import Floats
from matching_core.learners.columns import Columns
from matching_core.learners.history import History
from matching_core.learners.surface import Surface


@dataclass(frozen=True, eq=False)
class Trees(Surface):
    columns: Columns
    booster: Any
    description: str

    def paired(self, people: Floats, providers: Floats) -> Floats:
        return self.booster.inplace_predict(self.columns.matrix(people, providers)).astype(np.float64)


def fit_xgboost(history: History, seed: int, interactions: bool | None) -> Surface:
    from xgboost import XGBRegressor

    columns = Columns.of(history, interactions)
    kinds = ["c" if levels else "q" for levels in columns.levels]
    regressor = XGBRegressor(random_state=seed, feature_types=kinds, enable_categorical=True)
    regressor.fit(columns.matrix(history.people, history.providers), history.costs)
    return Trees(columns, regressor.get_booster(), "XGBoost, default settings")
