"""The exact solver and the draw for large rosters, against POT and against the plan's own chances."""

import math

import numpy as np
import ot
import pytest
from scipy import stats

import matching_core as mc
from matching_core.transport.exact import method as exact
from matching_core.transport.exact.warm_start import cheapest_pairs, snapped_prices
from matching_core.transport.lottery import draw
from matching_core.transport.planner import TOL, Planner
from matching_core.transport.problem import balance

COSTS = {
    "smooth": lambda rng, n, m: np.outer(rng.random(n), rng.random(m)),
    "random": lambda rng, n, m: rng.random((n, m)),
    "tied people": lambda rng, n, m: rng.random((7, m))[rng.integers(7, size=n)],
    "tied both": lambda rng, n, m: rng.random((7, 5))[
        np.ix_(rng.integers(7, size=n), rng.integers(5, size=m))
    ],
    "few values": lambda rng, n, m: rng.integers(0, 3, (n, m)).astype(float),
    "many categories": lambda rng, n, m: (
        rng.integers(3, size=(n, 1, 7)) != rng.integers(3, size=(m, 7))
    ).mean(axis=2),
    "kinds with levels": lambda rng, n, m: COSTS["tied both"](rng, n, m) + COSTS["additive"](rng, n, m),
    "near ties": lambda rng, n, m: COSTS["few values"](rng, n, m) + 1e-7 * rng.integers(0, 2, (n, m)),
    "additive": lambda rng, n, m: np.add.outer(rng.random(n), rng.random(m)),
    "forbidden": lambda rng, n, m: np.where(rng.random((n, m)) < 0.3, math.inf, rng.random((n, m))),
}


@pytest.fixture
def always(monkeypatch):
    monkeypatch.setattr(exact, "FEW_PAIRS", 0)
    monkeypatch.setattr(draw, "TALL_ROWS", 0)


def least_cost(cost, capacity, evenly):
    n, places, cost = len(cost), capacity.sum(), np.nan_to_num(cost, posinf=1e3)
    if evenly:
        return ot.emd2(np.full(n, 1 / n), capacity / places, cost)
    supply, demand = np.append(np.ones(n), max(places - n, 0)), np.append(capacity, max(n - places, 0))
    return ot.emd2(supply, demand.astype(float), np.pad(cost, (0, 1))) / min(n, places)


@pytest.mark.parametrize("evenly", [False, True])
@pytest.mark.parametrize(("n", "m", "most"), [(500, 30, 20), (500, 30, 50), (40, 300, 2)])
@pytest.mark.parametrize("kind", COSTS)
def test_the_exact_plan_agrees_with_pot(kind, n, m, most, evenly):
    rng = np.random.default_rng(0)
    cost, capacity = COSTS[kind](rng, n, m), rng.integers(1, most + 1, m)
    assert cost.size > exact.FEW_PAIRS
    plan = mc.solve(cost, math.inf, capacity, evenly)
    assert plan.expected(cost) == pytest.approx(least_cost(cost, capacity, evenly), abs=1e-10)
    assert evenly or set(plan.chances.round(9).ravel()) == {0, 1}


@pytest.fixture
def starts(monkeypatch):
    """What the maximum flow had placed, at each call of the slower search by paths."""
    settle, seen = exact.shortest_path_flow, []
    monkeypatch.setattr(exact, "shortest_path_flow", lambda *given: seen.append(given[-1]) or settle(*given))
    return seen


def test_a_programme_splits_the_rows_where_loads_are_fractions(starts):
    rng = np.random.default_rng(0)
    cost, capacity = COSTS["smooth"](rng, 2_000, 60), rng.integers(30, 50, 60)
    plan = mc.solve(cost, math.inf, capacity, share_evenly=True)
    assert plan.expected(cost) == pytest.approx(least_cost(cost, capacity, True), abs=1e-12)
    assert starts[0].sum() > 0.99 * balance(cost, capacity, True).supply.sum()


@pytest.mark.parametrize("seed", range(3))
def test_ties_are_found_along_long_chains_of_prices(starts, seed):
    rng, capacity = np.random.default_rng(seed), np.full(200, 30)
    cost = (rng.integers(4, size=(6000, 1, 10)) != rng.integers(4, size=(200, 10))).mean(axis=2)
    plan = mc.solve(cost, math.inf, capacity)
    assert plan.expected(cost) == pytest.approx(least_cost(cost, capacity, False), abs=1e-10)
    assert starts[0].sum() > 0.99 * len(cost)


def test_penalties_on_most_pairs_do_not_hide_the_ties_among_the_rest(starts):
    rng = np.random.default_rng(0)
    cost = (rng.integers(4, size=(2000, 1, 8)) != rng.integers(4, size=(50, 8))).mean(axis=2)
    barred, capacity = rng.random(cost.shape) < 0.6, np.full(50, 40)
    plan = mc.solve(np.where(barred, 1e9, cost), math.inf, capacity)
    ordinary = np.where(barred, 100, cost)
    assert plan.expected(ordinary) == pytest.approx(least_cost(ordinary, capacity, False), abs=1e-10)
    assert starts[0].sum() > 0.95 * len(cost)


def test_prices_that_miss_ties_by_a_little_are_moved_onto_them():
    cost = np.array([[1.0, 2, 9, 9], [9, 4, 3, 9], [9, 9, 9, 0]])
    prices = snapped_prices(cost, np.array([0.01, 0.98, 0.03, 0.5]), slack=0.1)
    np.testing.assert_allclose(prices[:3] - prices[0], [0, 1, 0], atol=1e-15)
    assert prices[3] == 0.5
    assert cheapest_pairs(cost, prices, 1e-14).tolist() == (cost < 9).tolist()


@pytest.mark.usefixtures("always")
@pytest.mark.parametrize("cost", [np.zeros((4, 2)), np.add.outer([0.1, 0.2, 0.3, 0.7], [0.3, 0.6])])
def test_ties_break_evenly(cost):
    draws = [mc.solve(cost, math.inf, capacity=2, seed=seed).draw() for seed in range(240)]
    counts = np.unique(draws, axis=0, return_counts=True)[1]
    assert counts.size == 6
    np.testing.assert_allclose(np.mean(draws, axis=0), 0.5, atol=0.15)


@pytest.mark.usefixtures("always")
@pytest.mark.slow
@pytest.mark.parametrize(("capacity", "evenly"), [(20, False), (15, False), (23, True)])
def test_a_knockout_keeps_every_chance_and_capacity(capacity, evenly):
    cost = np.random.default_rng(0).random((140, 7))
    cost[:30, 2] = math.inf
    plan, runs = mc.solve(cost, 3, capacity, evenly), 300
    met = np.array([plan.draw(seed) for seed in range(runs)])[:, :, None] == np.arange(7)
    assert (np.abs(met.sum(axis=1) - plan.chances.sum(axis=0)) < 1 - 1e-6).all()
    assert not met[:, :30, 2].any()
    chances, counts = plan.chances[plan.chances > 0], met.sum(axis=0)[plan.chances > 0]
    scores = (counts - runs * chances) / np.sqrt(runs * chances * (1 - chances))
    assert stats.chi2.sf(scores @ scores, scores.size) > 1e-3


def test_the_shortcuts_can_be_left_out(monkeypatch):
    cost = COSTS["tied both"](np.random.default_rng(0), 2_000, 6)

    def pairs():
        return [mc.solve(cost, eta, 400).draw().tolist() for eta in (5, math.inf)]

    quick, capacity = pairs(), np.full(6, 400)
    plans = (
        Planner(balance(cost, capacity, False), TOL, 0, shortcuts=False).plan(eta) for eta in (5, math.inf)
    )
    released = [
        draw.draw_assignment(
            plan.chances, capacity, 2_000, np.random.default_rng(0), shortcuts=False
        ).tolist()
        for plan in plans
    ]
    assert all(new != old for new, old in zip(quick, released, strict=True))
    monkeypatch.setattr(exact, "FEW_PAIRS", math.inf)
    monkeypatch.setattr(draw, "TALL_ROWS", math.inf)
    assert pairs() == released
