"""Histories from a practice that sorts, and that practice on a roster."""

import numpy as np
import pytest
from scipy import stats

import matching_core as mc

MARKETS = [mc.french_market(), mc.french_market(alpha=0.5, beta=20, mean=-2, sd=3), mc.substitutes_market()]


@pytest.mark.parametrize("sorting", [-0.9, -0.3, 0.6])
@pytest.mark.parametrize("market", MARKETS)
def test_sorting_is_the_rank_correlation_and_keeps_the_marginals(market, sorting):
    history, shares = market.sample(40_000, seed=1, sorting=sorting), np.linspace(0.05, 0.95, 10)
    assert stats.spearmanr(history.x, history.w).statistic == pytest.approx(sorting, abs=0.015)
    for values, quantiles in zip((history.x, history.w), market.quantiles(shares), strict=True):
        np.testing.assert_allclose((values.to_numpy()[:, None] < quantiles).mean(axis=0), shares, atol=0.01)
    assert history.y.mean() == pytest.approx(market.chance(history.x, history.w).mean(), abs=0.01)


@pytest.mark.parametrize("market", MARKETS)
def test_a_longer_history_extends_a_shorter_one_and_slight_sorting_changes_little(market):
    assert market.sample(50, 2, sorting=0.5).equals(market.sample(80, 2, sorting=0.5)[:50])
    np.testing.assert_allclose(market.sample(50, 2, sorting=1e-9), market.sample(50, 2), atol=1e-7)


@pytest.mark.parametrize("sorting", [-0.9, 0, 0.6])
def test_practice_on_a_roster_matches_as_the_history_does(sorting):
    market = mc.french_market()
    practice, history = market.practice(200, sorting), market.sample(100_000, sorting=sorting)
    np.testing.assert_allclose([practice.sum(axis=0), practice.sum(axis=1)], 1, atol=1e-9)
    assert practice.min() > 0
    counts = np.histogram2d(history.x.rank(), history.w.rank(), bins=4)[0]
    by_quarter = practice.reshape(4, 50, 4, 50).sum(axis=(1, 3))
    np.testing.assert_allclose(by_quarter / 200, counts / counts.sum(), atol=0.004)


@pytest.mark.parametrize("sorting", [0.95, float("nan"), "high"])
def test_a_bad_sorting_is_named(sorting):
    with pytest.raises(mc.InputError, match=r"sorting must be .* at most 0\.9"):
        mc.french_market().sample(10, sorting=sorting)
