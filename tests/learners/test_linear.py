"""The linear learner against scikit-learn and against closed forms."""

import numpy as np
import pandas as pd
from scipy import special, stats
from sklearn.linear_model import LogisticRegression

from matching_core.learners import fit_cost, read_history
from matching_core.learners.regressors import Regressors


def test_recovers_a_bilinear_cost_though_the_sides_are_related():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(500, 3))
    w = 0.7 * x[:, :2] + rng.normal(size=(500, 2))
    truth = 5 + x[:, :1] - w[:, 1] + x @ rng.normal(size=(3, 2)) @ w.T
    np.testing.assert_allclose(fit_cost(x, w, truth.diagonal(), "linear").cost(x, w), truth, atol=0.02)


def test_without_its_penalty_it_is_logistic_regression(monkeypatch):
    monkeypatch.setattr(Regressors, "shrinkage", lambda self, estimates, noise: np.ones_like(estimates))
    rng = np.random.default_rng(0)
    x, w = rng.normal(size=(2, 40_000))
    y = rng.random(40_000) < special.expit(-1 + x + 0.5 * w - 0.7 * x * w)
    matrix = np.column_stack([x, w, x * w])
    expected = LogisticRegression(C=1e9, tol=1e-8).fit(matrix, y).predict_proba(matrix)[:, 1]
    np.testing.assert_allclose(fit_cost(x, w, 2 + 3 * y, "linear").paired(x, w), 2 + 3 * expected, atol=1e-3)


def test_many_labels_give_the_cell_means():
    rng = np.random.default_rng(0)
    own, other = rng.integers(0, 50, 6_000), rng.integers(0, 3, 6_000)
    table = rng.normal(size=(50, 3))
    model = fit_cost(pd.Categorical(own), pd.Categorical(other), table[own, other], "linear")
    np.testing.assert_allclose(model.cost(range(50), range(3)), table, atol=0.01)


def test_shrinkage_is_the_posterior_mean_under_its_prior():
    x, w = np.random.default_rng(0).normal(size=(2, 400))
    regressors = Regressors(read_history(x, w, x * w), seed=0)
    variances, error = 4.0 ** np.arange(-6, 16), 1 / 400
    weights = variances**-0.25 * stats.norm.pdf(0.1, scale=np.sqrt(variances + error))
    expected = np.average(variances / (variances + error), weights=weights)
    np.testing.assert_allclose(regressors.shrinkage(np.full((2, 2), 0.1), noise=1.0)[1, 1], expected)
