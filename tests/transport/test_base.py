"""Plans that stay near a base other than random matching."""

import math

import numpy as np
import ot
import pytest
from scipy import special

import matching_core as mc


def instance(seed, people=24, capacity=(5, 0, 9, 4, 6)):
    rng = np.random.default_rng(seed)
    shape = people, len(capacity)
    return rng.random(shape), np.exp(2 * rng.normal(size=shape)), np.array(capacity)


@pytest.mark.parametrize("eta", [0.01, 5, 60])
@pytest.mark.parametrize("people", [15, 24, 40])
def test_it_agrees_with_pot_on_the_shifted_cost(people, eta):
    cost, base, capacity = instance(people, people, (5, 3, 6, 4, 6))
    plan = mc.solve(cost, eta, capacity, share_evenly=True, base=base)
    margins = np.full(people, 1 / people), capacity / capacity.sum()
    shifted = cost - np.log(base) / eta
    theirs = ot.sinkhorn(*margins, shifted, 1 / eta, "sinkhorn_log", numItermax=50_000, stopThr=1e-11)
    np.testing.assert_allclose(plan.chances, plan.matches * theirs, atol=1e-7)


@pytest.mark.parametrize("eta", [0, 7, 1e4])
@pytest.mark.parametrize(("people", "evenly"), [(24, False), (15, True), (15, False), (40, False)])
def test_the_scale_of_a_side_that_is_filled_does_not_matter(people, evenly, eta):
    cost, base, capacity = instance(1, people)
    rng = np.random.default_rng(2)
    rows = 10.0 ** rng.integers(-40, 40, (people, 1)) if evenly or people <= 24 else 3
    columns = 10.0 ** rng.integers(-40, 40, 5) if evenly or people >= 24 else 3
    plain, scaled = (mc.solve(cost, eta, capacity, evenly, base=q) for q in (base, base * rows * columns))
    np.testing.assert_allclose(scaled.chances, plain.chances, atol=1e-7)
    assert scaled.kl == pytest.approx(plain.kl, abs=1e-6)


@pytest.mark.parametrize("evenly", [False, True])
@pytest.mark.parametrize("people", [15, 24, 40])
def test_a_plan_as_base_comes_back_at_0_and_then_carries_on(people, evenly):
    cost, _, capacity = instance(3, people)
    at_0, at_2, at_5 = mc.sweep(cost, [0, 2, 5], capacity, evenly)
    again, further = mc.sweep(cost, [0, 3], capacity, evenly, base=at_2.chances)
    np.testing.assert_allclose(again.chances, at_2.chances, atol=1e-7)
    np.testing.assert_allclose(further.chances, at_5.chances, atol=1e-7)
    assert again.kl == pytest.approx(0, abs=1e-9)
    assert further.kl == pytest.approx(special.rel_entr(at_5.chances, at_2.chances).sum() / at_5.matches)
    assert mc.solve(cost, 5, capacity, evenly, base=at_0.matrix).kl == pytest.approx(at_5.kl)


@pytest.mark.parametrize("people", [15, 24, 40])
def test_the_potentials_give_the_plan(people):
    cost, base, capacity = instance(4, people)
    plan, used = mc.solve(cost, 6, capacity, base=base), capacity > 0
    rebuilt = base * np.exp(6 * (plan.f[:, None] + plan.g - cost))
    np.testing.assert_allclose(plan.matrix[:, used], rebuilt[:, used], atol=1e-10)


@pytest.mark.parametrize("eta", [0, 10, math.inf])
def test_a_zero_forbids_a_pair_as_inf_does(eta):
    cost, base, capacity = instance(5)
    base[:8, 2] = 0
    cost[8:12, 0] = math.inf
    plan = mc.solve(cost, eta, capacity, base=base)
    same = mc.solve(np.where(base > 0, cost, math.inf), eta, capacity, base=np.where(base > 0, base, 1))
    np.testing.assert_allclose(plan.chances, same.chances, atol=1e-8)
    for draw in map(plan.draw, range(5)):
        assert 2 not in draw[:8]
        assert 0 not in draw[8:12]
        assert np.bincount(draw, minlength=5).tolist() == capacity.tolist()


def test_a_ceiling_that_the_base_fills_can_still_be_left():
    plan = mc.solve([[1, 0], [1, 0]], 100, capacity=2, base=[[1e6, 1], [1e6, 1]])
    np.testing.assert_allclose(plan.chances, [[0, 1], [0, 1]], atol=1e-6)


@pytest.mark.parametrize(
    ("base", "message"),
    [
        ([[1, 1]], r"cost's shape, \(2, 2\)"),
        ([[1, -1], [1, 1]], r"base\[0, 1\] is -1"),
        ([[1, 1], [math.nan, 1]], r"base\[1, 0\] is nan"),
        ([[1, 1], [1, math.inf]], r"base\[1, 1\] is inf"),
        ([[1, 0], [1, 0]], "A 0 in base forbids a pair"),
        ("practice", "real numbers"),
    ],
)
def test_a_bad_base_is_named(base, message):
    with pytest.raises(mc.InputError, match=message):
        mc.solve([[0, 1], [1, 0]], 1, base=base)
