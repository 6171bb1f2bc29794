"""Any scikit-learn regressor or classifier as a learner."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core.errors import InputError
from matching_core.learners.columns import Columns
from matching_core.learners.history import History
from matching_core.learners.surface import Surface

_REMEDY = "Change its settings, or use another learner."

MAX_CLASSES = 50
"""An outcome with more different values is a measure, and needs a regressor."""

MAX_INDICATORS = 100
"""A category gets a column for each of this many commonest labels; rarer ones share a column."""


@dataclass(frozen=True, eq=False)
class EstimatorSurface(Surface):
    """A fitted estimator behind its preprocessing. `classes` holds each class's cost, for a classifier."""

    columns: Columns
    preparation: Any
    estimator: Any
    classes: Floats | None
    description: str

    def paired(self, people: Floats, providers: Floats) -> Floats:
        matrix = self.preparation.transform(self.columns.matrix(people, providers, np.float64))
        try:
            costs = self._predict(matrix)
        except ValueError as error:
            raise InputError(f"{self.description} could not predict ({error}). {_REMEDY}") from error
        if not np.isfinite(costs).all():
            raise InputError(f"{self.description} predicted a cost that is not finite. {_REMEDY}")
        return costs

    def _predict(self, matrix: Floats) -> Floats:
        if self.classes is None:
            return np.asarray(self.estimator.predict(matrix), dtype=np.float64).reshape(len(matrix))
        if hasattr(self.estimator, "predict_proba"):
            return self.estimator.predict_proba(matrix) @ self.classes
        return self.classes[self.estimator.predict(matrix)]


def is_estimator(learner: object) -> bool:
    """Whether `learner` is an instance that scikit-learn can clone, fit and predict from."""
    methods = "get_params", "fit", "predict"
    return not isinstance(learner, type) and all(hasattr(learner, method) for method in methods)


def needs_classes(learner: object) -> bool:
    """Whether `learner` is a classifier, whose outcomes must stay the few values that they are."""
    if isinstance(learner, str):
        return False
    from sklearn.base import BaseEstimator, is_classifier

    return isinstance(learner, BaseEstimator) and bool(is_classifier(learner))


def fit_estimator(history: History, learner: Any, seed: int, interactions: bool | None) -> Surface:
    """Fit a clone of `learner`. Every `random_state` in it that is None is set to `seed`."""
    from sklearn.base import BaseEstimator, clone
    from sklearn.utils import get_tags

    estimator, name = clone(learner), type(learner).__name__
    unseeded = [
        key
        for key, value in estimator.get_params().items()
        if key.rpartition("__")[2] == "random_state" and value is None
    ]
    if unseeded:
        estimator.set_params(**dict.fromkeys(unseeded, seed))
    tagged = isinstance(estimator, BaseEstimator)
    classes = None
    target: np.ndarray = history.costs.copy()
    if needs_classes(estimator):
        classes, target = np.unique(history.costs, return_inverse=True)
        if classes.size > MAX_CLASSES:
            raise InputError(
                f"{name} is a classifier, but costs has {classes.size:,} different values, past the limit "
                f"of {MAX_CLASSES} classes. Use a regressor."
            )
    columns = Columns.of(history, interactions)
    preparation = _preparation(columns, takes_nan=tagged and get_tags(estimator).input_tags.allow_nan)
    matrix = columns.matrix(history.people, history.providers, np.float64)
    try:
        estimator.fit(preparation.fit_transform(matrix), target)
    except ValueError as error:
        raise InputError(
            f"{name} could not be fitted to these {len(history):,} matches ({error}). {_REMEDY}"
        ) from error
    return EstimatorSurface(columns, preparation, estimator, classes, name)


def _preparation(columns: Columns, takes_nan: bool) -> Any:
    """Numbers first, with medians and indicators for gaps if needed; then indicators of categories."""
    from sklearn.compose import ColumnTransformer
    from sklearn.impute import SimpleImputer
    from sklearn.preprocessing import OneHotEncoder

    numeric = [j for j, levels in enumerate(columns.levels) if levels is None]
    categorical = [j for j, levels in enumerate(columns.levels) if levels is not None]
    imputer = SimpleImputer(strategy="median", add_indicator=True, keep_empty_features=True)
    encoder = OneHotEncoder(handle_unknown="ignore", max_categories=MAX_INDICATORS, sparse_output=False)
    return ColumnTransformer(
        [("numbers", "passthrough" if takes_nan else imputer, numeric), ("labels", encoder, categorical)]
    )
