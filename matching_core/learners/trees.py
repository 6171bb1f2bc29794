"""XGBoost, with its default settings or tuned on held-out matches."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core.learners.boosting import (
    boost_with_early_stopping,
    booster_parameters,
    load_xgboost,
    split_rows,
    threads_for,
    to_dmatrix,
)
from matching_core.learners.columns import Columns
from matching_core.learners.history import History
from matching_core.learners.merging import BINS, Cells
from matching_core.learners.surface import Constant, Surface, standardised

_DEPTHS = (2, 3, 4, 6)
"""Tried in turn. A tree needs a depth of 2 to hold any interaction."""

_LEARNING_RATE = 0.1
_MAX_ROUNDS = 600
"""Early stopping usually ends a trial long before."""

_MIN_ROWS_TO_TUNE = 20
"""With fewer rows, none can be spared to tune on."""


class Layout(Protocol):
    """A way to turn matches into the rows that a booster reads."""

    def matrix(self, people: Floats, providers: Floats) -> np.ndarray: ...


@dataclass(frozen=True, eq=False)
class Trees(Surface):
    """A booster that predicts (cost - centre) / spread from the matrix that `layout` makes."""

    layout: Layout
    booster: Any
    description: str
    centre: float = 0.0
    spread: float = 1.0

    def paired(self, people: Floats, providers: Floats) -> Floats:
        predicted = self.booster.inplace_predict(self.layout.matrix(people, providers))
        return self.centre + self.spread * predicted.astype(np.float64)


def fit_xgboost(history: History, seed: int, interactions: bool | None) -> Surface:
    """`XGBRegressor` with its defaults, on merged rows where that is faster."""
    columns = Columns.of(history, interactions)
    regressor = load_xgboost().XGBRegressor(
        random_state=seed, feature_types=columns.kinds, enable_categorical=True
    )
    binned = Cells.of(history, columns, seed)
    if binned is None:
        matrix = columns.matrix(history.people, history.providers)
        regressor.set_params(n_jobs=threads_for(matrix.size)).fit(matrix, history.costs)
    else:
        bins, means, counts = binned.merge(history.people, history.providers, history.costs)
        # The rows are binned already; room to spare stops XGBoost from joining any of those bins.
        regressor.set_params(max_bin=2 * BINS).fit(bins, means, sample_weight=counts)
    return Trees(binned or columns, regressor.get_booster(), "XGBoost, default settings")


def fit_tuned_xgboost(history: History, seed: int, interactions: bool | None) -> Surface:
    """Choose the depth and the number of trees on a fifth of the rows, then refit on all of them."""
    xgboost = load_xgboost()
    if len(history) < _MIN_ROWS_TO_TUNE:
        return Constant(float(history.costs.mean()), "A constant, since there are too few matches to tune on")
    columns = Columns.of(history, interactions)
    binned = Cells.of(history, columns, seed)
    target, centre, spread = standardised(history.costs)

    def data(rows: Any, reference: Any = None) -> Any:
        people, providers = history.people[rows], history.providers[rows]
        if binned is None:
            return to_dmatrix(columns.matrix(people, providers), target[rows], columns.kinds, reference)
        bins, means, counts = binned.merge(people, providers, target[rows])
        return to_dmatrix(bins, means, columns.kinds, reference, counts)

    held_out = split_rows(len(history), seed)
    everything = data(slice(None))
    train, test = data(~held_out, everything), data(held_out, everything)
    trials = []
    for depth in _DEPTHS:
        trial = booster_parameters(train, depth, _LEARNING_RATE, seed)
        booster, loss = boost_with_early_stopping(trial, train, test, _MAX_ROUNDS, patience=30)
        trials.append((loss, depth, booster.num_boosted_rounds()))
    _, depth, rounds = min(trials)
    booster = xgboost.train(booster_parameters(everything, depth, _LEARNING_RATE, seed), everything, rounds)
    return Trees(binned or columns, booster, f"XGBoost, {rounds} trees of depth {depth}", centre, spread)
