"""scikit-learn estimators as learners."""

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import HistGradientBoostingRegressor, RandomForestRegressor
from sklearn.linear_model import LinearRegression, LogisticRegression, RidgeClassifier
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from matching_core.errors import InputError
from matching_core.learners import fit_cost

X, W, LUCK = np.random.default_rng(0).random((3, 300))


def test_the_product_is_a_feature_unless_turned_off():
    costs = 2 + X - 3 * X * W
    np.testing.assert_allclose(fit_cost(X, W, costs, LinearRegression()).paired(X, W), costs)
    additive = fit_cost(X, W, costs, LinearRegression(), interactions=False).cost([0, 1], [0, 1])
    assert additive[0, 0] + additive[1, 1] == pytest.approx(additive[0, 1] + additive[1, 0])


def test_several_features_get_products_on_request():
    people, costs = np.column_stack([X, LUCK]), 2 + (X - LUCK) * W
    assert np.abs(fit_cost(people, W, costs, LinearRegression()).paired(people, W) - costs).max() > 0.1
    model = fit_cost(people, W, costs, LinearRegression(), interactions=True)
    np.testing.assert_allclose(model.paired(people, W), costs)


def test_a_classifier_gives_the_expected_cost():
    classes, values = np.digitize(X * W + LUCK, [0.5, 1.0]), np.array([-1.5, 0.25, 4.0])
    matrix = np.column_stack([X, W, X * W])
    expected = LogisticRegression().fit(matrix, classes).predict_proba(matrix) @ values
    np.testing.assert_allclose(fit_cost(X, W, values[classes], LogisticRegression()).paired(X, W), expected)


def test_a_classifier_without_probabilities_gives_its_class():
    assert set(fit_cost(X, W, 2 + 3 * (X + W > 1), RidgeClassifier()).paired(X, W)) == {2, 5}


def test_a_pipeline_is_cloned_and_seeded():
    pipeline = make_pipeline(StandardScaler(), RandomForestRegressor(3))
    first, again, other = (fit_cost(X, W, LUCK, pipeline, seed).paired(X, W) for seed in (1, 1, 2))
    np.testing.assert_array_equal(first, again)
    assert (first != other).any()
    assert pipeline[-1].random_state is None
    assert not hasattr(pipeline[-1], "estimators_")


def test_an_estimator_keeps_its_own_seed():
    forest = RandomForestRegressor(3, random_state=5)
    np.testing.assert_array_equal(*(fit_cost(X, W, LUCK, forest, seed).paired(X, W) for seed in (1, 2)))


@pytest.mark.parametrize(
    "estimator", [LinearRegression(), HistGradientBoostingRegressor(max_iter=60)], ids=str
)
def test_gaps_and_categories_carry_information(estimator):
    people = pd.DataFrame({"x": np.where(X < 0.3, np.nan, X), "kind": np.where(LUCK < 0.5, "a", "b")})
    costs = 2.0 * (X < 0.3) + (LUCK < 0.5)
    np.testing.assert_allclose(fit_cost(people, W, costs, estimator).paired(people, W), costs, atol=0.01)


def test_unsuitable_estimators():
    with pytest.raises(InputError, match=r"300 different values.*Use a regressor"):
        fit_cost(X, W, LUCK, LogisticRegression())
    with pytest.raises(InputError, match="KNeighborsRegressor could not be fitted"):
        fit_cost(X, W, LUCK, KNeighborsRegressor(n_neighbors=-1))
    with pytest.raises(InputError, match="KNeighborsRegressor could not predict"):
        fit_cost(X[:3], W[:3], LUCK[:3], KNeighborsRegressor()).paired(X, W)
