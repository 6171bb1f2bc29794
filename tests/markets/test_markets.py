import math

import numpy as np
import pytest
from scipy import stats

import matching_core as mc

MARKETS = [
    mc.french_market(),
    mc.french_market(-0.1, alpha=0.5, beta=20, mean=-2, sd=3),
    mc.assortative_market(),
    mc.substitutes_market(),
    mc.like_with_like_market(),
    mc.no_complementarity_market(),
]


def gains_pp(market, market_size, etas):
    cost = market.cost(*market.roster(market_size))
    return [100 * (cost.mean() - plan.expected(cost)) for plan in mc.sweep(cost, etas)]


@pytest.mark.parametrize(
    ("gamma", "c", "d", "gains", "diagonal"),
    [
        (0.02, 0.076953, 0.218375, [0.21362, 0.64973, 0.91725, 1.00709], 0.99415),
        (0.06, -0.084166, 1.023972, [1.46747, 2.51343, 2.84149, 2.93626], 2.88658),
        (0.10, -0.244252, 1.824399, [2.98271, 4.24531, 4.59146, 4.68819], 4.54329),
    ],
)
def test_french_reference_values(gamma, c, d, gains, diagonal):
    market = mc.french_market(gamma)
    assert market.coefficients == pytest.approx((-2.367124, 4.904146, c, d), abs=1e-6)
    assert gains_pp(market, 200, [20, 100, 500, math.inf]) == pytest.approx(gains, abs=1e-5)
    cost = market.cost(*market.roster(200))
    assert 100 * (cost.mean() - cost.diagonal().mean()) == pytest.approx(diagonal, abs=1e-5)


def test_assortative_reference_values():
    *gains, exact = gains_pp(mc.assortative_market(), 100, [20, 100, 500, math.inf])
    assert exact == pytest.approx(2.83389, abs=1e-5)
    assert np.divide(gains, exact) == pytest.approx([0.46680, 0.85368, 0.96741], abs=1e-5)


@pytest.mark.parametrize("gamma", [-0.1, 0, 0.2])
def test_calibration_conditions_hold_whoever_the_people_are(gamma):
    chance = 1 - mc.french_market(gamma, alpha=1, beta=1, mean=1, sd=2).cost([0.2, 0.4], [0, 1])
    np.testing.assert_allclose(chance, [[0.2, 0.22], [0.4, 0.42 + gamma]])


def test_french_people_follow_their_distributions():
    market, people, providers = MARKETS[1], stats.beta(0.5, 20), stats.norm(-2, 3)
    x, w = market.roster(10)
    shares = np.arange(0.05, 1, 0.1)
    np.testing.assert_allclose([people.cdf(x), providers.cdf(w)], [shares, shares])
    np.testing.assert_allclose(market.densities(x, w), [people.pdf(x), providers.pdf(w)])
    history = market.sample(5000)
    assert stats.kstest(history["x"], people.cdf).pvalue > 1e-4
    assert stats.kstest(history["w"], providers.cdf).pvalue > 1e-4


@pytest.mark.parametrize("market", MARKETS)
def test_histories_have_the_true_chances_and_extend_each_other(market):
    history = market.sample(40_000, seed=3)
    chance = market.chance(history["x"].to_numpy(), history["w"].to_numpy())
    assert ((chance >= 0) & (chance <= 1)).all()
    for half in (chance > np.median(chance), chance <= np.median(chance)):
        assert history["y"][half].mean() == pytest.approx(chance[half].mean(), abs=4 * 0.5 / 20_000**0.5)
    assert market.sample(100, seed=3).equals(history[:100])
    assert not market.sample(100, seed=4).equals(history[:100])


def test_teaching_markets_teach_what_they_say():
    def best(market):
        return mc.solve(market.cost(*market.roster(30)), math.inf).draw().tolist()

    assert best(mc.substitutes_market()) == list(range(29, -1, -1))
    assert best(mc.like_with_like_market()) == list(range(30))
    assert gains_pp(mc.no_complementarity_market(), 30, [math.inf]) == pytest.approx([0], abs=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mc.french_market(0.58), "gamma .* below 0.58; got 0.58"),
        (lambda: mc.french_market(sd=0), "sd .* above 0"),
        (lambda: mc.french_market().sample(10**12), "train_size .* limit of 50,000,000"),
        (lambda: mc.french_market().roster(0), "market_size"),
        (lambda: mc.french_market().cost([0.1, math.nan], [0]), r"x\[1\] is nan"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(mc.InputError, match=message):
        call()
