"""Unequal sides and capacities, against the same problem written with repeated columns."""

import math

import numpy as np
import ot
import pytest
from scipy import optimize

import matching_core as mc
from matching_core.transport import forbidden
from matching_core.transport.forbidden import usable_pairs


def instance(seed):
    rng = np.random.default_rng(seed)
    n, m = rng.integers(5, 40), rng.integers(2, 12)
    capacity = rng.integers(0, 7, m)
    capacity[0] += 1
    cost = rng.random((n, m))
    return cost.round(1) if seed % 2 else cost, capacity


@pytest.mark.parametrize("seed", range(12))
def test_the_exact_plan_agrees_with_scipy_on_repeated_columns(seed):
    cost, capacity = instance(seed)
    repeated = np.repeat(cost, capacity, axis=1)
    least = repeated[optimize.linear_sum_assignment(repeated)].mean()
    assert mc.solve(cost, math.inf, capacity).expected(cost) == pytest.approx(least, abs=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_the_entropic_plan_is_that_of_the_square_problem_with_dummies(seed):
    cost, capacity = instance(seed)
    n, places = len(cost), capacity.sum()
    square = np.zeros((max(n, places),) * 2)
    square[:n, :places] = np.repeat(cost, capacity, axis=1)
    by_place = mc.solve(square, 8).chances[:n, :places]
    expected = by_place @ np.repeat(np.eye(capacity.size), capacity, axis=0)
    plan = mc.solve(cost, 8, capacity)
    np.testing.assert_allclose(plan.chances, expected, atol=1e-7)
    assert not plan.matrix[:, capacity == 0].any()


@pytest.mark.parametrize("seed", range(6))
def test_sharing_evenly_agrees_with_pot(seed):
    cost, capacity = instance(seed)
    n, share = len(cost), capacity / capacity.sum()
    plan = mc.solve(cost, math.inf, capacity, share_evenly=True)
    assert plan.expected(cost) == pytest.approx(ot.emd2(np.full(n, 1 / n), share, cost), abs=1e-9)
    np.testing.assert_allclose(plan.chances.sum(axis=1), plan.matches / n)
    np.testing.assert_allclose(plan.chances.sum(axis=0), plan.matches * share)


@pytest.mark.parametrize("share_evenly", [False, True])
@pytest.mark.parametrize("eta", [0, 30, math.inf])
@pytest.mark.parametrize("seed", range(4))
def test_draws_keep_capacities_and_forbidden_pairs(seed, eta, share_evenly):
    cost, capacity = instance(seed)
    cost[0, 1] = cost[2, 1] = np.inf
    plan = mc.solve(cost, eta, capacity, share_evenly)
    for draw in map(plan.draw, range(4)):
        matched = np.flatnonzero(draw >= 0)
        load = np.bincount(draw[matched], minlength=capacity.size)
        assert matched.size == min(len(cost), capacity.sum())
        assert (load <= capacity).all()
        assert (np.abs(load - plan.chances.sum(axis=0)) < 1).all()
        assert np.isfinite(cost[matched, draw[matched]]).all()


@pytest.mark.parametrize("seed", range(20))
def test_sharp_plans_converge_when_shares_are_fractions_of_a_person(seed):
    rng = np.random.default_rng(seed)
    plan = mc.solve(rng.random((79, 31)), 1e9, rng.integers(1, 9, 31), share_evenly=True)
    assert plan.marginal_error <= 1e-9


def test_an_additive_cost_with_capacities_is_all_ties():
    cost = np.add.outer([0.1, 0.2, 0.3, 0.7], [0.3, 0.6])
    draws = {tuple(mc.solve(cost, math.inf, capacity=2, seed=seed).draw()) for seed in range(100)}
    assert len(draws) == math.comb(4, 2)


@pytest.mark.parametrize("eta", [5, np.inf])
def test_a_huge_capacity_is_shared_evenly_around_a_forbidden_pair(eta):
    cost, capacity = np.random.default_rng(0).random((2_201, 3)), np.array([1_000_000, 10, 13])
    cost[0, 1] = np.inf
    plan = mc.solve(cost, eta, capacity=capacity, share_evenly=True)
    assert plan.chances[0, 1] == 0
    np.testing.assert_allclose(plan.chances.sum(axis=1), 1, atol=1e-6)
    np.testing.assert_allclose(plan.chances.sum(axis=0), 2_201 * capacity / capacity.sum(), rtol=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_amounts_past_32_bits_rule_out_the_same_pairs_as_small_ones(seed):
    rng = np.random.default_rng(seed)
    used = rng.integers(0, 4, (6, 6)) * (rng.random((6, 6)) < 0.2) + np.eye(6, dtype=int)
    allowed, supply, demand = (used > 0) | (rng.random((6, 6)) < 0.15), used.sum(axis=1), used.sum(axis=0)
    small, large = (usable_pairs(allowed, k * supply, k * demand, 6, np.arange(6)) for k in (1, 3**23))
    np.testing.assert_array_equal(small, large)


@pytest.mark.parametrize("seed", range(30))
def test_a_sample_of_the_pairs_finds_the_same_usable_ones_or_the_same_fault(seed, monkeypatch):
    """Staircases of allowed pairs are tight at their corners, so that many pairs are of no use."""
    rng = np.random.default_rng(seed)
    steps, demand = np.sort(rng.integers(12, size=240)), np.full(12, 20)
    if seed % 2:
        demand = np.bincount(steps, minlength=12)
    allowed = (np.arange(12) <= steps[:, None] + rng.integers(2, size=12)[steps, None]) & (
        rng.random((240, 12)) < 0.99
    )

    def outcome():
        try:
            return usable_pairs(allowed, np.ones(240, int), demand, 240, np.arange(12)).tolist()
        except forbidden.NoPlanError as error:
            return str(error)

    whole = outcome()
    monkeypatch.setattr(forbidden, "_FEW_PAIRS", 0)
    monkeypatch.setattr(forbidden, "_PAIRS_A_NODE", 0.3)
    assert outcome() == whole
