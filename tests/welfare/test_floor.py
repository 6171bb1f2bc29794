import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import matching_core as mc
from matching_core.welfare.floor import TwoMarkets


def french(size):
    market = mc.french_market()
    return market.cost(*market.roster(size))


def centred(matrix):
    return matrix - matrix.mean(0) - matrix.mean(1, keepdims=True) + matrix.mean()


def plain_floor(cost, train_size, practice=None):
    """The formula as written, over a fine grid of t, with S from every assignment."""
    means, pattern, size = cost.mean(1, keepdims=True), centred(cost), len(cost)
    spread = np.ptp([pattern[range(size), order].mean() for order in itertools.permutations(range(size))])
    reach = (np.minimum(means, 1 - means) / np.abs(pattern)).min() * (1 - 1e-12)
    bounds = []
    for t in np.geomspace(reach / 1e4, reach, 4_000):
        up, down = means + t * pattern, means - t * pattern
        affinity = np.average(np.sqrt(up * down) + np.sqrt((1 - up) * (1 - down)), weights=practice)
        bounds.append(t * spread / 2 * (1 - math.sqrt(1 - affinity ** (2 * train_size))))
    return max(bounds)


@pytest.mark.parametrize("train_size", [1, 7, 300, 100_000])
@pytest.mark.parametrize("seed", range(2))
def test_it_is_the_formulas_maximum(train_size, seed):
    cost = np.random.default_rng(seed).random((5, 5))
    assert mc.regret_floor(cost, train_size) == pytest.approx(plain_floor(cost, train_size), rel=1e-3)


def test_under_a_practice_past_pairs_come_from_it():
    cost, practice = french(5), mc.french_market().practice(5, 0.8)
    floor = TwoMarkets.of(cost, practice).floor(300)
    assert floor == pytest.approx(plain_floor(cost, 300, practice), rel=1e-3)
    assert floor != pytest.approx(mc.regret_floor(cost, 300), rel=0.05)


@pytest.mark.parametrize("train_size", [100, 2_000])
def test_no_method_beats_it_in_simulation_and_the_best_comes_near(train_size):
    cost, runs, rng = french(8), 2_000, np.random.default_rng(0)
    t = TwoMarkets.of(cost).hardest(train_size)
    pair = [cost.mean(1, keepdims=True) + sign * t * centred(cost) for sign in (1, -1)]

    def likelier_market(tries, failures):
        """Told both markets, so that no method does better on average over the two."""
        return max(pair, key=lambda c: (failures * np.log(c) + (tries - failures) * np.log1p(-c)).sum())

    def cell_means(tries, failures):
        return (failures + 0.5) / (tries + 1)

    def mean_regret(method, truth):
        paid = []
        for tries in rng.multinomial(train_size, np.full(64, 1 / 64), runs).reshape(runs, 8, 8):
            paid.append(truth[linear_sum_assignment(method(tries, rng.binomial(tries, truth)))].mean())
        return np.mean(paid) - truth[linear_sum_assignment(truth)].mean()

    floor = mc.regret_floor(cost, train_size)
    best, naive = (max(mean_regret(way, truth) for truth in pair) for way in (likelier_market, cell_means))
    assert floor < best < 2 * floor
    assert best < naive


def test_four_times_the_data_halve_it():
    floors = [mc.regret_floor(french(50), 10**power) for power in (4, 12)]
    assert mc.regret_floor(french(50), 4 * 10**4) == pytest.approx(floors[0] / 2, rel=1e-3)
    assert floors[1] == pytest.approx(floors[0] / 10**4, rel=1e-3)


@pytest.mark.parametrize("cost", [[[0.3]], [[0.1, 0.2], [0.5, 0.6]], np.zeros((3, 3)), [[0, 0], [0, 1]]])
def test_it_is_zero_where_no_second_market_exists(cost):
    assert mc.regret_floor(cost, 100) == 0


@pytest.mark.parametrize(
    ("cost", "train_size", "message"),
    [
        ([[0, 2], [1, 0]], 10, r"cost\[0, 1\] is 2.*from 0 to 1"),
        ([[0, 1, 1], [1, 0, 1]], 10, "square"),
        ([[0, math.nan], [1, 0]], 10, "cost"),
        ([[0, 1], [1, 0]], 0, "train_size"),
    ],
)
def test_bad_input_is_named(cost, train_size, message):
    with pytest.raises(mc.InputError, match=message):
        mc.regret_floor(cost, train_size)
