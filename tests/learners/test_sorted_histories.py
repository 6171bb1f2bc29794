"""The automatic learner where past matches were sorted."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest

import matching_core as mc
from matching_core._utils.centring import double_centred


def share_of_gain(market, sorting, seed):
    history, roster = market.sample(5_000, seed, sorting=sorting), market.roster(40)
    truth, estimate = market.cost(*roster), mc.fit_cost(history.x, history.w, 1 - history.y).cost(*roster)
    learned, best = (truth.mean() - mc.solve(cost, math.inf).expected(truth) for cost in (estimate, truth))
    return learned / best


@pytest.mark.parametrize("sorting", [-0.6, 0.6])
@pytest.mark.parametrize("market", [mc.french_market(), mc.assortative_market()], ids=["link", "bends"])
def test_sorting_costs_little_of_the_gain(market, sorting):
    assert np.median([share_of_gain(market, sorting, seed) for seed in range(7)]) > 0.95


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize("slope", [0, 1])
def test_bent_main_effects_are_told_from_a_product(slope, unit):
    rng = np.random.default_rng(0)
    x, noise, luck = rng.normal(size=(3, 8_000))
    w, grid = 0.7 * x + 0.7 * noise, np.linspace(-1, 1, 9)
    model = mc.fit_cost(x, w, unit * (0.1 * (x**2 + w**2 + slope * x * w) + luck))
    found = double_centred(model.cost(grid, grid)) / unit
    assert found[-1, -1] == pytest.approx(0.1 * slope, abs=0.06)


def test_a_messy_sorted_history_gives_finite_estimates_that_survive_pickling():
    rng, size = np.random.default_rng(1), 1_500
    level = rng.integers(3, size=size)
    people = pd.DataFrame(
        {
            "level": level,
            "copy": level,
            "same": 1.0,
            "pay": np.where(rng.random(size) < 0.3, np.nan, rng.lognormal(8, 2, size)),
            "rare": rng.random(size) < 0.002,
            "town": rng.choice(list("abcdefgh"), size),
        }
    )
    providers = pd.DataFrame({"senior": rng.random(size) < 0.2 + 0.3 * level, "team": people["town"]})
    for costs in (rng.random(size) < 0.05, level * providers["senior"], rng.standard_cauchy(size)):
        model = mc.fit_cost(people, providers, costs)
        estimate = model.cost(people[:20], providers[:20])
        assert np.isfinite(estimate).all()
        np.testing.assert_array_equal(
            pickle.loads(pickle.dumps(model)).cost(people[:20], providers[:20]), estimate
        )
