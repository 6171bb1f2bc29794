"""The entropic and exact plans against closed forms, POT and SciPy."""

import math

import numpy as np
import ot
import pytest
from scipy import optimize

import matching_core as mc
from matching_core.transport import sinkhorn_step

ETAS = [0, 0.1, 20, 500, 1e5, math.inf]


def random_cost(seed, shape=(23, 23)):
    return np.random.default_rng(seed).random(shape)


def marginal_error(matrix):
    n, m = matrix.shape
    return np.abs(matrix.sum(axis=1) - 1 / n).sum() + np.abs(matrix.sum(axis=0) - 1 / m).sum()


@pytest.mark.parametrize("eta", [0.5, 3, 30])
def test_two_by_two_has_a_closed_form(eta):
    stay = 1 / (1 + math.exp(-eta * (0.7 + 0.4 - 0.1 - 0.2) / 2))
    plan = mc.solve([[0.1, 0.7], [0.4, 0.2]], eta)
    np.testing.assert_allclose(plan.chances, [[stay, 1 - stay], [1 - stay, stay]], atol=1e-8)


@pytest.mark.parametrize("eta", [20, 100, 500])
def test_agrees_with_pot_on_the_french_market(eta):
    market = mc.french_market(0.06)
    cost, even = market.cost(*market.roster(200)), np.full(200, 1 / 200)
    expected = ot.sinkhorn(even, even, cost, 1 / eta, method="sinkhorn_log", stopThr=1e-11, numItermax=5000)
    assert np.abs(mc.solve(cost, eta).matrix - expected).sum() < 1e-6


@pytest.mark.parametrize("shape", [(17, 29), (29, 17)])
def test_agrees_with_pot_on_unequal_sides(shape):
    cost, (n, m) = random_cost(0, shape), shape
    expected = ot.sinkhorn(np.full(n, 1 / n), np.full(m, 1 / m), cost, 0.05, stopThr=1e-12)
    plan = mc.solve(cost, 20, share_evenly=True)
    assert np.abs(plan.matrix - expected * min(shape) / n).sum() < 1e-6


def test_plain_sinkhorn_steps_reach_the_same_plan():
    cost = random_cost(1)
    matrix = np.exp(-5 * cost)
    for step in range(200):
        matrix = sinkhorn_step(matrix, axis=step % 2)
    np.testing.assert_allclose(matrix, mc.solve(cost, 5).matrix, atol=1e-9)


def test_finds_the_published_optimum_of_assign100(data_folder):
    size, *cells = (data_folder / "assign100.txt").read_text().split()
    cost = np.array(cells, dtype=int).reshape(int(size), -1)
    plan = mc.solve(cost, math.inf)
    assert plan.expected(cost) * 100 == pytest.approx(305)
    assert cost[np.arange(100), plan.draw()].sum() == 305
    assert mc.solve(cost, 1e4).expected(cost) * 100 == pytest.approx(305, abs=1e-5)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("eta", ETAS)
def test_marginals_hold_and_row_and_column_constants_change_nothing(seed, eta):
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 40)
    cost = rng.random((n, n))
    plan = mc.solve(cost, eta)
    assert plan.converged
    assert marginal_error(plan.matrix) == pytest.approx(plan.marginal_error, abs=1e-14)
    assert plan.marginal_error <= 1e-9
    shifted = cost + rng.normal(0, 10, (n, 1)) + rng.normal(0, 10, n)
    assert np.abs(mc.solve(shifted, eta).matrix - plan.matrix).sum() < 1e-7


@pytest.mark.parametrize("eta", [0.1, 20, 5000])
def test_potentials_rebuild_the_plan_and_g_sums_to_zero(eta):
    cost = random_cost(2)
    plan = mc.solve(cost, eta)
    rebuilt = np.exp(eta * (plan.f[:, None] + plan.g - cost)) / 23**2
    assert np.abs(rebuilt - plan.matrix).sum() < 1e-9
    assert plan.g.sum() == pytest.approx(0, abs=1e-11)
    # Strong duality: the value of (8) equals that of (9).
    assert plan.expected(cost) + plan.kl / eta == pytest.approx(plan.f.mean() + plan.g.mean(), abs=1e-8)


def test_the_ends_have_no_potentials():
    cost = random_cost(3)
    random, exact = mc.sweep(cost, [0, math.inf])
    assert (random.f, random.g, exact.f, exact.g) == (None,) * 4
    np.testing.assert_allclose(random.matrix, 1 / 23**2)
    np.testing.assert_array_equal(exact.draw(), optimize.linear_sum_assignment(cost)[1])
    assert (random.kl, exact.kl) == pytest.approx((0, math.log(23)))


@pytest.mark.parametrize("eta", [100, 500, 5000, 1e7])
@pytest.mark.parametrize("train_size", [100, 5000])
def test_converges_on_tree_estimates(train_size, eta):
    market = mc.french_market()
    history = market.sample(train_size, seed=1)
    model = mc.fit_cost(history[["x"]], history[["w"]], 1 - history["y"], learner="xgboost")
    estimate = model.cost(*market.roster(120))
    plan = mc.solve(estimate, eta)
    assert marginal_error(plan.matrix) <= 1e-9
    least = mc.solve(estimate, math.inf).expected(estimate)
    assert -1e-8 <= plan.expected(estimate) - least <= math.log(120) / eta + 1e-8


@pytest.mark.parametrize("etas", [ETAS, ETAS[::-1], [1e6, 3, 1e6, 1e6]])
def test_a_sweep_gives_the_plans_of_separate_solves(etas):
    cost = random_cost(4)
    for eta, plan in zip(etas, mc.sweep(cost, etas), strict=True):
        assert np.abs(plan.matrix - mc.solve(cost, eta).matrix).sum() < 1e-7


@pytest.mark.parametrize("cost", [np.ones((4, 4)), np.add.outer([0.1, 0.2, 0.3, 0.7], [0.3, 0.6, 0.7, 0.9])])
def test_ties_are_broken_at_random_from_the_seed(cost):
    average = np.mean([mc.solve(cost, math.inf, seed=seed).chances for seed in range(600)], axis=0)
    np.testing.assert_allclose(average, 0.25, atol=4.5 * math.sqrt(0.25 * 0.75 / 600))
    np.testing.assert_array_equal(*(mc.solve(cost, math.inf, seed=7).matrix for _ in range(2)))


def test_the_cost_is_left_untouched():
    cost = random_cost(5)
    cost.flags.writeable = False
    assert all(plan.converged for plan in mc.sweep(cost, ETAS))


@pytest.mark.parametrize("kind", ["french", "ties", "constant", "penalties", "forbidden"])
def test_large_exact_plans_agree_with_scipy(kind):
    market, noise = mc.french_market(), random_cost(6, (320, 320))
    smooth = market.cost(*market.roster(320))
    cost = {
        "french": smooth,
        "ties": smooth.round(2),
        "constant": np.ones((320, 320)),
        "penalties": np.where(noise < 0.3, 1e12, smooth),
        "forbidden": np.where(noise < 0.7, np.inf, smooth),
    }[kind]
    least = cost[optimize.linear_sum_assignment(cost)].mean()
    assert mc.solve(cost, math.inf).expected(cost) == pytest.approx(least, abs=1e-12)
