import math
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.tree import DecisionTreeRegressor

import matching_core as mc
from matching_core.welfare.held_out import evaluate, hold_out


class Product(RegressorMixin, BaseEstimator):
    """Predicts -xw whatever it is shown, and notes how many rows that was."""

    fits: list[int] = []  # noqa: RUF012

    def fit(self, features, costs):
        self.fits.append(len(costs))
        return self

    def predict(self, features):
        return -features[:, 0] * features[:, 1]


def standard_errors(gain):
    return (gain.estimate - gain.truth) / ((gain.high - gain.low) / 3.92)


def naive_gain(x, w, y, blocks, eta):
    """The estimate and its margin for `Product`, one block and one match at a time."""
    markets, design, target = [], [], []
    for rows in blocks:
        model = -np.outer(x[rows], w[rows])
        person, provider = model.mean(axis=1) - model.mean(), model.mean(axis=0) - model.mean()
        pairing = model - model.mean() - person[:, None] - provider
        markets.append((rows, mc.solve(model, eta).chances, pairing, person, provider))
        terms = np.column_stack([np.diag(pairing), person, provider])
        design.extend(terms - terms.mean(axis=0))
        target.extend(y[rows] - y[rows].mean())
    shares = optimize.lsq_linear(np.array(design), target, bounds=(0, 1), tol=1e-14).x
    scores, floor = [], 0
    for rows, chances, pairing, person, provider in markets:
        k, weights = len(rows), 1 - len(rows) * chances
        residuals = y[rows] - shares @ [np.diag(pairing), person, provider]
        for i in range(k):
            residual = (residuals[i] - residuals.mean()) * (k - 1) / (k - 2)
            scores.append(shares[0] * np.mean(weights[i] * pairing[i]) + weights[i, i] * residual)
            floor += np.mean([weights[i] ** 2, weights[:, i] ** 2]) * residual**2
    n = len(scores)
    return np.mean(scores), stats.t.ppf(0.975, n - 1) * math.sqrt(max(np.var(scores), floor / n) / (n - 1))


@pytest.mark.parametrize("eta", [1, 200])
def test_agrees_with_a_naive_implementation(bilinear, eta):
    history, blocks = bilinear(300), []

    def record(i, j):
        blocks.extend(i[:, :, 0])
        return history.true_cost(i, j)

    gain = evaluate(*history.data, eta, Product(), true_cost=record)
    if eta == 1:
        # Sharper plans are scored on pieces of the blocks on which the outcome model was fitted.
        assert (gain.estimate, gain.high - gain.estimate) == pytest.approx(
            naive_gain(*history.data, blocks, eta), rel=1e-4
        )
    total = 0
    for rows in blocks:
        plan = mc.solve(-np.outer(history.x[rows], history.w[rows]), eta)
        true = history.true_cost(rows[:, None], rows)
        total += len(rows) * (true.mean() - plan.expected(true))
    assert gain.rows_scored == len(set(np.concatenate(blocks))) == 240
    assert gain.truth == pytest.approx(total / 240, rel=1e-4)


def test_approaches_the_gaussian_closed_form(bilinear):
    # Between standard normals the entropic plan for cost -xw is Gaussian, with this correlation.
    eta = 1.5
    correlation = (math.sqrt(1 + 4 * eta**2) - 1) / (2 * eta)
    history = bilinear(20_000, strength=1)
    gain = evaluate(*history.data, eta=eta, true_cost=history.true_cost)
    assert gain.truth == pytest.approx(correlation, rel=0.05)
    assert abs(standard_errors(gain)) < 3
    assert gain.high - gain.low < 0.06


@pytest.mark.filterwarnings("ignore:The interval cannot be trusted")  # One random history in 50 fails.
@pytest.mark.parametrize("strength", [0, 0.5])
@pytest.mark.parametrize("group_size", [2, 5, 200])
def test_errors_are_standard_with_an_overfitted_model_and_confounded_groups(strength, group_size):
    errors, groups = [], np.arange(400) // group_size
    for seed in range(40):
        rng = np.random.default_rng(seed)
        level = rng.standard_normal(400)[groups]
        x, w, noise = level + rng.standard_normal((3, 400))

        def true_cost(i, j, x=x, w=w, level=level):
            return 5 * level[i] + x[i] - strength * x[i] * w[j]

        costs = true_cost(*np.diag_indices(400)) + noise
        learner = DecisionTreeRegressor()
        errors.append(standard_errors(evaluate(x, w, costs, math.inf, learner, groups, true_cost=true_cost)))
    # Three standard errors of the mean and of the standard deviation of 40 standard normals.
    assert abs(np.mean(errors)) < 0.47
    assert 0.6 < np.std(errors) < 1.34


def test_differences_between_groups_are_not_a_gain():
    groups = np.arange(2_000) % 4
    noise = np.random.default_rng(0).standard_normal(2_000)
    gain = evaluate(groups, groups, noise - groups**2, groups=groups)
    assert (gain.estimate, gain.low, gain.high) == (0, 0, 0)


def test_a_providers_own_slope_is_not_credited_to_its_features():
    rng = np.random.default_rng(0)
    ids = np.arange(4_000) // 50
    (w, slope), (x, noise) = rng.standard_normal((2, 80))[:, ids], rng.standard_normal((2, 4_000))
    data = x, w, slope * x + 0.3 * noise
    pooled, apart = (evaluate(*data, 3, "xgboost", provider_ids=own) for own in (None, ids))
    assert pooled.low > 0.2
    assert apart.high < pooled.low
    assert abs(apart.estimate) < 1.5 * (apart.high - apart.estimate)
    assert "other providers" in apart.policy


def test_provider_levels_are_taken_out_of_the_noise(bilinear):
    history, ids = bilinear(2_000, strength=0), np.arange(2_000) % 8
    costs = history.costs + 10 * np.random.default_rng(1).standard_normal(8)[ids]
    level_free = evaluate(*history.data, 1, Product())
    blind, told = (
        evaluate(history.x, history.w, costs, 1, Product(), provider_ids=own) for own in (None, ids)
    )
    assert told.high - told.low == pytest.approx(level_free.high - level_free.low, rel=0.15)
    assert blind.high - blind.low > 2 * (level_free.high - level_free.low)
    assert "same providers" in told.policy


def test_eta_never_refits_and_both_forms_agree(bilinear):
    history = bilinear(1_000)
    Product.fits.clear()
    held_out = hold_out(*history.data, Product(), seed=3)
    gains = [held_out.gain(eta) for eta in (1, math.inf, "auto")]
    held_out.choose_eta()
    assert Product.fits == [200, 400, 600, 800]
    assert gains == [evaluate(*history.data, eta, Product(), seed=3) for eta in (1, math.inf, "auto")]
    assert gains[0] != evaluate(*history.data, 1, Product(), seed=4)


def test_held_out_can_be_cached(bilinear):
    held_out = hold_out(*bilinear(1_000).data)
    stored = pickle.dumps(held_out)
    assert held_out.nbytes == pytest.approx(len(stored), rel=0.1)
    assert pickle.loads(stored).gain(2) == held_out.gain(2)


def test_true_cost_changes_nothing_else(bilinear):
    history = bilinear(500)
    told = evaluate(*history.data, "auto", true_cost=history.true_cost)
    assert replace(told, truth=None) == evaluate(*history.data, "auto")


@pytest.mark.parametrize("factor", [1e-12, 1e12])
def test_units_of_cost_do_not_matter(bilinear, factor):
    x, w, costs = bilinear(600).data
    plain, scaled = evaluate(x, w, costs, 2), evaluate(x, w, factor * (costs + 100), 2 / factor)
    assert np.array([scaled.low, scaled.high]) / factor == pytest.approx([plain.low, plain.high], rel=1e-3)


def test_random_matching_gains_nothing(bilinear):
    gain = evaluate(*bilinear(500).data, eta=0)
    assert (gain.estimate, gain.low, gain.high, gain.enough_data) == (0, 0, 0, True)


def test_sharp_plans_get_smaller_blocks_and_the_policy_says_so(bilinear):
    held_out = hold_out(*bilinear(1_600).data)
    gentle, exact = held_out.gain(0.5), held_out.gain(math.inf)
    assert (gentle.block_size, exact.block_size) == (64, 11)
    assert "eta = 0.5, if 1,280 held-out matches were made again in markets of 64 people" in gentle.policy
    assert "the exact plan" in exact.policy
    assert "320 to 1,280 other matches" in exact.policy


def test_max_rows_caps_the_scoring_but_not_the_training(bilinear):
    Product.fits.clear()
    gain = evaluate(*bilinear(6_400).data, 1, Product(), max_rows=1_024)
    assert (gain.rows_scored, Product.fits) == (1_024, [5_120])


def test_project_star(data_folder):
    pupils = pd.read_csv(data_folder / "star_kindergarten.csv")
    with pytest.warns(mc.DataWarning, match="454 of 6,325"):
        gain = evaluate(
            pupils[["gender", "race", "birthyear", "birthmonth", "gkfreelunch"]],
            pupils[["gkclasstype", "gktrace", "gkthighdegree", "gktcareer", "gktyears"]],
            -pupils["gktmathss"],
            "auto",
            groups=pupils["gkschid"],
            provider_ids=pupils["gktchid"],
        )
    assert gain.rows_scored == pytest.approx(0.8 * 5_871, rel=0.02)
    assert 0 < gain.high - gain.low < pupils["gktmathss"].std() / 5
    assert "from one group, with every provider's caseload kept" in gain.policy
    assert "other providers" in gain.policy
