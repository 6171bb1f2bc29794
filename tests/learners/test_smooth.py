"""The smooth and automatic learners recover known interactions, and invent none."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from matching_core.learners import fit_cost
from matching_core.learners.smooth.posterior import _gaussian, _single_effect
from matching_core.learners.smooth.shapes import Basis
from matching_core.markets import assortative_market, french_market
from matching_core.transport import solve


def interaction(costs):
    return costs - costs.mean(axis=0) - costs.mean(axis=1, keepdims=True) + costs.mean()


def unexplained(estimate, truth):
    """The share of the true interaction's variance that the estimate misses."""
    return np.mean(interaction(estimate - truth) ** 2) / np.mean(interaction(truth) ** 2)


def fit_and_score(formula, learner, features=3, size=5_000, sd=0.3):
    rng = np.random.default_rng(0)
    x, w = rng.random((2, size, features))
    model = fit_cost(x, w, formula(x.T, w.T) + sd * rng.standard_normal(size), learner)
    x, w = rng.random((2, 150, features))
    return model, unexplained(model.cost(x, w), formula(x.T[:, :, None], w.T[:, None, :]))


SHAPES = {
    "product": lambda x, w: np.sin(6 * x[1]) + 2 * x[0] * w[0],
    "threshold": lambda x, w: x[0] + (x[0] > 0.3) * (w[1] > 0.6),
    "ridge": lambda x, w: np.exp(-(((x[2] - w[0]) / 0.1) ** 2)),
    "curved ridge": lambda x, w: np.exp(-(((4 * (x[0] - 0.5) ** 2 - w[0]) / 0.3) ** 2)),
    "two pairs": lambda x, w: 2 * x[0] * w[1] - 3 * np.minimum(x[1], w[2]),
}


@pytest.mark.parametrize("learner", ["smooth", "auto"])
@pytest.mark.parametrize("shape", SHAPES)
def test_recovers_an_interaction_of_any_shape(shape, learner):
    assert fit_and_score(SHAPES[shape], learner)[1] < 0.1


def test_finds_and_names_one_pair_among_many():
    model, missed = fit_and_score(lambda x, w: x[0] + 2 * x[7] * w[3], "auto", features=12)
    assert missed < 0.05
    assert "(interactions: column 7 × column 3)" in model.description


@pytest.mark.parametrize(
    "formula",
    [
        lambda x, w: 4 * np.sign(x[1] - 0.5) * (x[0] - 0.5) * (w[0] - 0.5),
        lambda x, w: 1.0 * (x[0] > 0.5) * (x[1] > 0.5) * (w[0] > 0.5),
    ],
)
def test_auto_adds_trees_for_three_way_interactions(formula):
    model, missed = fit_and_score(formula, "auto")
    assert "trees" in model.description
    assert missed < 0.15 < fit_and_score(formula, "smooth")[1]


def test_auto_prefers_the_linear_model_where_every_pair_interacts():
    pairs = np.random.default_rng(1).normal(0, 0.15, (6, 6))

    def formula(x, w):
        return np.einsum("j...,jk,k...->...", x, pairs, w)

    auto, linear, smooth = (fit_and_score(formula, name, 6)[1] for name in ("auto", "linear", "smooth"))
    assert auto < 1.1 * linear < smooth


@pytest.mark.parametrize("learner", ["smooth", "auto"])
def test_invents_no_interaction_from_one_sides_structure(learner):
    rng = np.random.default_rng(0)
    x, w = rng.random((2, 5_000, 4))
    costs = 5 * x[:, 0] * x[:, 1] + np.sin(6 * w[:, 0]) + rng.standard_normal(5_000)
    assert interaction(fit_cost(x, w, costs, learner).cost(x[:100], w[:100])).std() < 0.04


@pytest.mark.parametrize("learner", ["smooth", "auto"])
def test_shared_language_among_many(learner):
    rng = np.random.default_rng(0)
    own, other = rng.integers(0, 40, (2, 5_000))
    found = rng.random(5_000) < 0.3 + 0.4 * (own == other)
    model = fit_cost(pd.Categorical(own), pd.Categorical(other), ~found, learner)
    assert unexplained(model.cost(range(40), range(40)), -0.4 * np.eye(40)) < 0.1


@pytest.mark.parametrize("learner", ["smooth", "auto"])
def test_outliers_in_the_outcome_and_the_features(learner):
    rng = np.random.default_rng(0)
    x, w = rng.random((2, 5_000))
    costs = 6 * x * w + rng.standard_t(1.5, 5_000)
    x[0], grid = 1e12, np.linspace(0.02, 0.98, 30)
    assert unexplained(fit_cost(x, w, costs, learner).cost(grid, grid), 6 * np.outer(grid, grid)) < 0.1


@pytest.mark.parametrize("learner", ["smooth", "auto"])
def test_past_matches_that_depended_on_the_features(learner):
    rng = np.random.default_rng(0)
    x, w = special.ndtr(rng.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 20_000).T)
    costs = 3 * x**2 + w - 2 * x * w + 0.3 * rng.standard_normal(20_000)
    grid = np.linspace(0.05, 0.95, 30)
    assert unexplained(fit_cost(x, w, costs, learner).cost(grid, grid), -2 * np.outer(grid, grid)) < 0.1


def test_being_missing_can_itself_interact():
    rng = np.random.default_rng(0)
    x, w, luck = rng.random((3, 3_000))
    x[luck < 0.3] = np.nan
    model = fit_cost(x, w, np.isnan(x) * w + 0.1 * rng.standard_normal(3_000), "smooth")
    np.testing.assert_allclose(model.cost([np.nan, 0.5], [0.1, 0.9]), [[0.1, 0.9], [0, 0]], atol=0.04)


@pytest.mark.parametrize("market", [french_market(0.06), assortative_market()], ids=["French", "assortative"])
def test_auto_captures_nine_tenths_of_the_gain_from_5000_matches(market):
    x, w = market.roster(100)
    cost, gains = market.cost(x, w), []
    for seed in range(20):
        history = market.sample(5_000, seed)
        estimate = fit_cost(history[["x"]], history[["w"]], 1 - history["y"], seed=seed).cost(x, w)
        gains.append(cost.mean() - solve(estimate, 500).expected(cost))
    assert np.mean(gains) > 0.9 * (cost.mean() - solve(cost, math.inf).expected(cost))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("alpha", "beta"), [(0.5, 0.5), (0.5, 20), (20, 0.5), (20, 20)])
@pytest.mark.parametrize("learner", ["auto", "smooth", "linear", "xgboost_tuned"])
def test_extreme_markets_give_chances_and_no_warning(learner, alpha, beta):
    market = french_market(0.2, alpha=alpha, beta=beta, mean=2, sd=3)
    history = market.sample(100)
    estimate = fit_cost(history[["x"]], history[["w"]], 1 - history["y"], learner).cost(*market.roster(30))
    assert ((estimate >= 0) & (estimate <= 1)).all()


def test_posteriors_agree_with_normal_densities():
    z, noise, variance = np.array([[2.5, -1.0]]), np.array([[1.0, 2.0]]), 3.0
    sizes, shares = (np.array([variance]), np.zeros(1)), np.array([[0.75, 0.25]])

    def bayes_factors(prior):
        return stats.norm.pdf(z, scale=np.sqrt(noise + prior)) / stats.norm.pdf(z, scale=np.sqrt(noise))

    both = _gaussian(z, noise, Basis(np.eye(1), np.eye(1)), Basis(np.eye(2), shares), {(0, 0): 1.0}, sizes)
    np.testing.assert_allclose(both.log_evidence, np.log(bayes_factors(variance * shares)).sum())
    np.testing.assert_allclose(both.table, z / (1 + noise / (variance * shares)))
    one, odds = _single_effect(z, noise, shares, sizes), shares * bayes_factors(variance)
    np.testing.assert_allclose(one.log_evidence, np.log(odds.sum()))
    np.testing.assert_allclose(one.table, odds / odds.sum() * z / (1 + noise / variance))
