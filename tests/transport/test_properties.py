"""What holds of every plan and every draw, on small markets with ties, spare places and forbidden pairs."""

import math
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import optimize

import matching_core as mc

COSTS = st.integers(-3, 3).map(float) | st.floats(-3, 3, width=32)
FINITE_ETAS = st.floats(0.01, 10) | st.floats(10, 1e4)
ETAS = FINITE_ETAS | st.sampled_from([0, math.inf])
SEEDS = st.integers(0, 2**32 - 1)


class Market(NamedTuple):
    cost: np.ndarray
    capacity: np.ndarray
    share_evenly: bool

    @property
    def matches(self):
        return min(len(self.cost), self.capacity.sum())

    @property
    def fills_both_sides(self):
        return self.share_evenly or len(self.cost) == self.capacity.sum()

    def solve(self, eta, **options):
        return mc.solve(self.cost, eta, self.capacity, self.share_evenly, **options)

    def least_cost(self):
        """A match's least average cost by a plain linear programme, or None if there is no plan."""
        (n, m), allowed = self.cost.shape, np.isfinite(self.cost).ravel()
        ceilings = np.concatenate([np.ones(n), self.capacity])
        if self.share_evenly:
            ceilings = self.matches * np.concatenate([np.full(n, 1 / n), self.capacity / self.capacity.sum()])
        found = optimize.linprog(
            np.where(allowed, self.cost.ravel(), 0),
            A_ub=np.vstack([np.repeat(np.eye(n), m, axis=1), np.tile(np.eye(m), n)]),
            b_ub=ceilings,
            A_eq=np.ones((1, n * m)),
            b_eq=[self.matches],
            bounds=[(0, int(pair)) for pair in allowed],
        )
        return found.fun / self.matches if found.success else None


def table(shape, elements):
    """Every cell is drawn. Hypothesis would otherwise fill most of an array with one value."""
    return arrays(float, shape, elements=elements, fill=st.nothing())


@st.composite
def any_markets(draw):
    n, m = draw(st.integers(2, 7) | st.just(1)), draw(st.integers(2, 5) | st.just(1))
    cost = draw(table((n, m), COSTS))
    for pair in draw(st.lists(st.tuples(st.integers(0, n - 1), st.integers(0, m - 1)), max_size=n * m // 2)):
        cost[pair] = math.inf
    if draw(st.booleans()):
        capacity = np.bincount(draw(st.lists(st.integers(0, m - 1), min_size=n, max_size=n)), minlength=m)
    else:
        capacity = np.array(draw(st.lists(st.integers(0, 3), min_size=m, max_size=m).filter(any)))
    return Market(cost, capacity, draw(st.booleans()))


MARKETS = any_markets().filter(lambda market: market.least_cost() is not None)


@given(any_markets())
def test_the_exact_plan_has_the_least_cost_and_is_refused_only_if_there_is_none(market):
    least = market.least_cost()
    if least is None:
        with pytest.raises(mc.InputError):
            market.solve(math.inf)
    else:
        assert market.solve(math.inf).expected(market.cost) == pytest.approx(least, abs=1e-6)


@given(MARKETS, ETAS)
def test_a_plan_keeps_its_marginals_and_avoids_forbidden_pairs(market, eta):
    plan = market.solve(eta)
    people, loads = plan.chances.sum(axis=1), plan.chances.sum(axis=0)
    assert plan.converged
    assert plan.chances.min() >= 0
    assert not plan.chances[np.isinf(market.cost)].any()
    assert people.sum() == pytest.approx(market.matches, abs=1e-7)
    assert (people <= 1 + 1e-7).all()
    assert (loads <= market.capacity + 1e-7).all()
    if market.fills_both_sides:
        np.testing.assert_allclose(people, market.matches / people.size, atol=1e-7)
        np.testing.assert_allclose(loads, market.matches * market.capacity / market.capacity.sum(), atol=1e-7)


@given(MARKETS, FINITE_ETAS, st.data())
def test_a_level_for_each_member_of_a_filled_side_moves_no_plan(market, eta, data):
    """Where a side has members to spare, their levels decide who is left out, so they share one."""
    (n, m), places = market.cost.shape, market.capacity.sum()
    rows = data.draw(table((n if market.share_evenly or n <= places else 1, 1), COSTS))
    columns = data.draw(table(m if market.share_evenly or n >= places else 1, COSTS))
    shifted = market._replace(cost=market.cost + 10 * (rows + columns))
    np.testing.assert_allclose(shifted.solve(eta).chances, market.solve(eta).chances, atol=1e-6)


@given(MARKETS, FINITE_ETAS, st.floats(1e-6, 1e6))
def test_eta_has_the_inverse_of_the_costs_unit(market, eta, unit):
    rescaled = market._replace(cost=market.cost * unit)
    np.testing.assert_allclose(rescaled.solve(eta / unit).chances, market.solve(eta).chances, atol=1e-6)


@given(MARKETS, FINITE_ETAS, st.data())
def test_the_order_of_people_and_providers_does_not_matter(market, eta, data):
    rows, columns = (data.draw(st.permutations(range(size))) for size in market.cost.shape)
    shuffled = market._replace(cost=market.cost[np.ix_(rows, columns)], capacity=market.capacity[columns])
    expected = market.solve(eta).chances[np.ix_(rows, columns)]
    np.testing.assert_allclose(shuffled.solve(eta).chances, expected, atol=1e-6)


@given(MARKETS, st.lists(FINITE_ETAS, min_size=1, max_size=3))
def test_as_eta_grows_the_cost_falls_and_the_divergence_rises(market, etas):
    plans = [market.solve(eta) for eta in (0, *sorted(etas), math.inf)]
    assert np.diff([plan.expected(market.cost) for plan in plans]).max() <= 1e-7
    if market.fills_both_sides:
        assert np.diff([plan.kl for plan in plans]).min() >= -1e-6


@given(MARKETS, FINITE_ETAS)
def test_a_plan_has_the_form_of_its_potentials(market, eta):
    """With the marginals, (11) proves that the plan is the optimum."""
    market = market._replace(cost=np.nan_to_num(market.cost, posinf=3), share_evenly=True)
    plan, used = market.solve(eta), market.capacity > 0
    at_random = market.matches / len(market.cost) * market.capacity[used] / market.capacity.sum()
    density = np.exp(eta * (plan.f[:, None] + plan.g - market.cost)[:, used])
    np.testing.assert_allclose(plan.chances[:, used], at_random * density, atol=1e-7)


@given(MARKETS, st.lists(ETAS, min_size=2, max_size=4))
def test_a_sweep_in_any_order_gives_the_plans_of_solve(market, etas):
    for eta, plan in zip(
        etas, mc.sweep(market.cost, etas, market.capacity, market.share_evenly), strict=True
    ):
        np.testing.assert_allclose(plan.chances, market.solve(eta).chances, atol=1e-6)


def assert_is_an_assignment(assignment, market, plan):
    placed = np.flatnonzero(assignment >= 0)
    loads = np.bincount(assignment[placed], minlength=market.capacity.size)
    assert (assignment.size, placed.size) == (len(market.cost), market.matches)
    assert np.isfinite(market.cost[placed, assignment[placed]]).all()
    assert (plan.chances[placed, assignment[placed]] > 0).all()
    assert (loads <= market.capacity).all()
    if len(market.cost) >= market.capacity.sum():
        assert loads.tolist() == market.capacity.tolist()
    return loads


@given(MARKETS, ETAS, SEEDS)
@pytest.mark.quick
def test_a_draw_keeps_capacities_and_rules_and_repeats_with_its_seed(market, eta, seed):
    plan = market.solve(eta, seed=seed)
    loads = assert_is_an_assignment(plan.draw(seed), market, plan)
    assert np.abs(loads - plan.chances.sum(axis=0)).max() < 1
    assert plan.draw(seed).tolist() == market.solve(eta, seed=seed).draw(seed).tolist()


@given(MARKETS, ETAS)
def test_a_plan_is_the_average_of_its_birkhoff_terms(market, eta):
    plan = market.solve(eta)
    weights, assignments = plan.birkhoff()
    for assignment in assignments:
        assert_is_an_assignment(assignment, market, plan)
    met = assignments[:, :, None] == np.arange(market.capacity.size)
    assert weights.sum() == pytest.approx(1)
    np.testing.assert_allclose(np.tensordot(weights, met, 1), plan.chances, atol=1e-6)


@given(st.integers(2, 6).flatmap(lambda n: table((2, n, n), st.floats(0, 1, width=32))), ETAS)
def test_regret_lies_under_each_of_its_bounds(matrices, eta):
    found = mc.regret(*matrices, eta)
    assert 0 <= found.realised <= found.estimation_term + found.bias_term + 1e-7
    assert found.estimation_term + found.bias_term <= found.sharp_bound + 1e-7
    assert math.log(max(found.sharp_bound - 1e-7, 1e-300)) <= found.log_theorem_bound
