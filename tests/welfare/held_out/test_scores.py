"""The estimator itself, against enumeration of every way that a block could have been matched."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import matching_core as mc
from matching_core.welfare.held_out.folds import Blocks
from matching_core.welfare.held_out.scores import Scores, score_blocks


def every_matching(size, eta, outcomes, model, shrinkage):
    """The scores of one market, once for each order in which its providers could have been dealt."""
    orders = np.array(list(itertools.permutations(range(size))))
    chances = mc.solve(model, eta).chances
    plans, models, seen = (np.moveaxis(table[:, orders], 1, 0) for table in (chances, model, outcomes))
    residuals = np.diagonal(seen - shrinkage * models, axis1=1, axis2=2)
    rows = np.arange(orders.size).reshape(orders.shape)
    scores = score_blocks(Blocks(rows, models, residuals, shrinkage), plans)
    return scores, outcomes.mean() - (chances * outcomes).sum() / size


@pytest.mark.parametrize("size", [1, 2, 3, 4, 6])
@pytest.mark.parametrize("eta", [3, math.inf])
@pytest.mark.parametrize("shrinkage", [0, 0.7])
def test_exactly_unbiased_however_wrong_the_model(size, eta, shrinkage):
    outcomes, model = np.random.default_rng(size).random((2, size, size))
    scores, gain = every_matching(size, eta, outcomes + 50, model, shrinkage)
    assert scores.values.mean() == pytest.approx(gain, abs=1e-8)


def test_a_perfect_model_leaves_no_error():
    outcomes = np.random.default_rng(0).random((5, 5))
    scores, gain = every_matching(5, 10, outcomes, outcomes, shrinkage=1)
    np.testing.assert_allclose(scores.values.reshape(-1, 5).mean(axis=1), gain, atol=1e-8)


@pytest.mark.parametrize(("size", "slack"), [(2, 1.0), (6, 1.25)])
def test_variance_floor_matches_the_variance_over_matchings(size, slack):
    rng = np.random.default_rng(1)
    outcomes = np.repeat(5 + rng.standard_normal((size, 1)), size, axis=1)
    scores, _ = every_matching(size, math.inf, outcomes, rng.random((size, size)), shrinkage=0)
    variance = scores.values.reshape(-1, size).sum(axis=1).var()
    floor = scores.variances.reshape(-1, size).sum(axis=1).mean()
    assert variance * (1 - 1e-9) <= floor <= variance * slack * (1 + 1e-9)


def test_margin_is_students_over_matches_or_over_providers():
    rng = np.random.default_rng(2)
    providers = np.repeat(np.arange(12), 10)
    values = rng.standard_normal(12)[providers] + 0.1 * rng.standard_normal(120)
    scores = Scores(np.arange(120), values, np.zeros(120), np.zeros(120))
    for clusters, units in (None, values), (providers, values.reshape(12, 10).mean(axis=1)):
        interval = stats.ttest_1samp(units, 0).confidence_interval()
        assert scores.margin(clusters)[0] == pytest.approx((interval.high - interval.low) / 2)
