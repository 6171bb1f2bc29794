import math

import numpy as np
import pytest
from scipy import optimize

import matching_core as mc
from matching_core.welfare.gains import ReferenceCosts
from matching_core.welfare.regret import Bounds


def instance(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 25)
    cost = rng.random((n, n))
    return cost, np.clip(cost + rng.normal(0, 10 ** rng.uniform(-3, 0), (n, n)), 0, 1)


@pytest.mark.parametrize("eta", [0, 1e-6, 0.1, 1, 3, 20, 500, 1e6, math.inf])
def test_regret_is_below_the_sharp_bound_which_is_below_theorem_1(eta):
    for seed in range(15):
        result = mc.regret(*instance(seed), eta)
        assert result.realised <= result.estimation_term + result.bias_term + 1e-9
        assert result.estimation_term + result.bias_term <= result.sharp_bound + 1e-9
        assert result.sharp_bound < math.inf
        assert result.sharp_bound == 0 or math.log(result.sharp_bound) <= result.log_theorem_bound


@pytest.mark.parametrize("eta", [0.5, 40])
def test_the_terms_agree_with_a_naive_computation(eta):
    cost, estimate = instance(0)
    n, result = len(cost), mc.regret(cost, estimate, eta)

    def cost_and_penalty(matrix):
        plan = mc.solve(matrix, eta).matrix
        return (plan * cost).sum(), (plan * np.log(plan * n**2)).sum() / eta

    learned, oracle = cost_and_penalty(estimate), cost_and_penalty(cost)
    least = cost[optimize.linear_sum_assignment(cost)].mean()
    assert result.realised == pytest.approx(learned[0] - least, abs=1e-8)
    assert result.estimation_term == pytest.approx(sum(learned) - sum(oracle), abs=1e-8)
    assert result.bias_term == pytest.approx(sum(oracle) - least, abs=1e-8)
    variance = math.exp(2 * eta) * (np.abs(estimate - cost).mean() + ((estimate - cost) ** 2).mean())
    assert math.exp(result.log_variance_term) == pytest.approx(variance)
    assert math.exp(result.log_theorem_bound) == pytest.approx(variance + math.log(n) / eta)


def test_theorem_1_at_its_best_is_above_any_regret():
    bounds = Bounds(200, 1, l1_error=0.01, l2_error=0.01, assignment_spread=0, interaction_range=0)
    search = optimize.minimize_scalar(bounds.log_theorem_bound, bounds=(0.1, 10))
    assert bounds.theorem_minimiser == pytest.approx(search.x, abs=1e-4)
    assert (bounds.theorem_minimiser, math.exp(search.fun)) == pytest.approx((2.1, 3.2), abs=0.05)
    assert bounds.log_theorem_bound(500) == pytest.approx(1000 + math.log(0.0101))
    assert bounds.log_theorem_bound(0) == bounds.log_theorem_bound(math.inf) == math.inf


def test_an_estimate_off_by_a_constant_leaves_only_the_bias():
    cost = instance(1)[0] / 2
    result = mc.regret(cost, cost + 0.01, 1)
    assert result.estimation_term == pytest.approx(0, abs=1e-10)
    assert result.sharp_bound == pytest.approx(result.bias_term)


def test_a_perfect_estimate_and_a_single_pair_have_no_regret():
    cost = instance(2)[0]
    assert mc.regret(cost, cost, math.inf).sharp_bound == 0
    assert mc.regret([[0.3]], [[0.5]], 10).realised == 0


@pytest.mark.parametrize(
    ("cost", "estimate", "message"),
    [
        ([[0, 2], [1, 0]], [[0, 1], [1, 0]], r"cost\[0, 1\] is 2.*raise cost_bound"),
        ([[0, 1], [1, 0]], [[0, 1], [-0.1, 0]], r"estimate\[1, 0\] is -0.1"),
        ([[0, 1]], [[0, 1]], "square"),
    ],
)
def test_assumption_1_is_checked(cost, estimate, message):
    with pytest.raises(mc.InputError, match=message):
        mc.regret(cost, estimate, 10)


def test_relative_gain_is_undefined_where_nothing_can_be_gained():
    market = mc.no_complementarity_market()
    baseline = ReferenceCosts.of(market.cost(*market.roster(200)))
    assert baseline.attainable == baseline.gain(baseline.least) == 0
    assert baseline.relative_gain(baseline.least) is None
