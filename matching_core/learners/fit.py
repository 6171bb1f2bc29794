"""Fit a learner, given by its id or as a scikit-learn estimator."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from types import MappingProxyType
from typing import Any

import numpy as np

from matching_core._utils.alignment import check_rows
from matching_core._utils.arrays import Floats
from matching_core._utils.checks import check_seed
from matching_core._utils.threads import one_blas_thread
from matching_core.errors import InputError
from matching_core.learners.auto import fit_auto
from matching_core.learners.cell_slopes import CellSlopes, cell_slopes
from matching_core.learners.estimators import fit_estimator, is_estimator, needs_classes
from matching_core.learners.features import TableLike
from matching_core.learners.history import History, read_history
from matching_core.learners.levels import cell_levels
from matching_core.learners.linear import fit_linear
from matching_core.learners.model import CostModel
from matching_core.learners.pooling import fit_pooled
from matching_core.learners.repeats import without_repeats
from matching_core.learners.smooth import fit_smooth
from matching_core.learners.surface import Constant, Surface
from matching_core.learners.trees import fit_tuned_xgboost, fit_xgboost

_LEARNERS: dict[str, tuple[str, Callable[[History, int, bool | None], Surface]]] = {
    "auto": ("Automatic", fit_auto),
    "smooth": ("Smooth model", fit_smooth),
    "linear": ("Linear or logistic model", fit_linear),
    "xgboost_tuned": ("XGBoost, tuned", fit_tuned_xgboost),
    "xgboost": ("XGBoost, default settings", fit_xgboost),
}

LEARNERS: Mapping[str, str] = MappingProxyType({name: label for name, (label, _) in _LEARNERS.items()})
"""Each built-in learner's id and label, in the order in which to offer them."""


def fit_cost(
    people: TableLike,
    providers: TableLike,
    costs: TableLike,
    learner: Any = "auto",
    seed: int = 0,
    *,
    interactions: bool | None = None,
) -> CostModel:
    """Estimate the expected cost of a match from past ones.

    Parameters
    ----------
    people, providers : array or DataFrame
        Each side's features, with a row for each past match. Numbers or categories, with missing values.
    costs : array or Series
        Each match's outcome, where lower is better. Rows without one are dropped.
    learner : str or estimator
        "auto", "smooth", "linear", "xgboost_tuned" or "xgboost"; or a scikit-learn regressor or
        classifier, which is cloned, with any unset `random_state` set to `seed`. It is given a float array:
        the numbers, then any products, then an indicator for each category. Unless it declares that it
        takes NaN, a gap becomes the median plus an indicator. A classifier without `predict_proba` gives
        its predicted class.
    seed : int
        The source of all randomness.
    interactions : bool, optional
        Give XGBoost or a scikit-learn estimator the products of the two sides' numeric features. By
        default it gets them where each side has one feature. The other learners always model interactions.

    Returns
    -------
    CostModel
        Where every cost lies in [0, 1], so does every estimate.

    Examples
    --------
    >>> x, w = np.random.default_rng(0).random((2, 2_000))
    >>> model = fit_cost(x, w, 1 - x * w)
    >>> model.cost([0.25, 0.75], [0.4, 0.8]).round(1)
    array([[0.9, 0.8],
           [0.7, 0.4]])
    """
    check_settings(learner, seed, interactions)
    check_rows(people=people, providers=providers, costs=costs)
    return fit_history(read_history(people, providers, costs), learner, seed, interactions)


def fit_history(
    history: History,
    learner: Any = "auto",
    seed: int = 0,
    interactions: bool | None = None,
    *,
    allow_for_sorting: bool = True,
) -> CostModel:
    """`fit_cost` for rows that are already validated and encoded, with any cells and providers' ids.

    Without `allow_for_sorting`, the automatic learner takes the two sides to be independent.
    """
    check_settings(learner, seed, interactions)
    if not len(history):
        raise InputError("history has no rows. Give at least one past match.")
    low, high = float(history.costs.min()), float(history.costs.max())
    rows_used, rows_dropped = len(history), history.rows_dropped
    levels = slopes = None
    if low < high and not needs_classes(learner):
        history, levels, slopes = _without_effects_of_cells(history)
    history = without_repeats(history, average=not needs_classes(learner))
    fit = partial(
        _fit_surface,
        learner=learner,
        seed=int(seed),
        interactions=interactions,
        allow_for_sorting=allow_for_sorting,
    )
    pooled = history.provider_side.ends_in_id and low < high
    surface = fit_pooled(history, fit, int(seed)) if pooled else fit(history)
    return CostModel(
        surface,
        history.person_side,
        history.provider_side,
        low >= 0 and high <= 1,
        rows_used=rows_used,
        rows_dropped=rows_dropped,
        _cell_levels=levels,
        _cell_slopes=slopes,
    )


def _without_effects_of_cells(history: History) -> tuple[History, Floats | None, CellSlopes | None]:
    """The history less the slopes and the levels that belong to its groups or periods, and those."""
    cells = history.cells
    if cells is None:
        return history, None, None
    if (slopes := cell_slopes(history)) is not None:
        history = replace(history, costs=history.costs - slopes.effects(history.people, cells))
    if (levels := cell_levels(history)) is not None:
        history = replace(history, costs=history.costs - levels[cells])
    return history, levels, slopes


def _fit_surface(
    history: History, learner: Any, seed: int, interactions: bool | None, allow_for_sorting: bool
) -> Surface:
    if history.costs.min() == history.costs.max():
        return Constant(float(history.costs[0]))
    if not isinstance(learner, str):
        return fit_estimator(history, learner, seed, interactions)
    with one_blas_thread():
        if learner == "auto":
            return fit_auto(history, seed, allow_for_sorting=allow_for_sorting)
        return _LEARNERS[learner][1](history, seed, interactions)


def check_settings(learner: object, seed: object, interactions: object = None) -> None:
    if not (learner in LEARNERS if isinstance(learner, str) else is_estimator(learner)):
        raise InputError(
            f"learner must be one of {', '.join(map(repr, LEARNERS))}, or an instance of a scikit-learn "
            f"regressor or classifier; got {learner!r}."
        )
    check_seed(seed)
    if interactions is not None and not isinstance(interactions, bool | np.bool_):
        raise InputError(f"interactions must be True, False or None; got {interactions!r}.")
