"""Inputs that break similar solvers."""

import math

import numpy as np
import pandas as pd
import pytest

import matching_core as mc

COST = np.random.default_rng(0).random((12, 12))
BANNED = (np.random.default_rng(1).random((12, 12)) < 0.4) & ~np.eye(12, dtype=bool)
ETAS = [0, 10, 1e4, math.inf]


def distance(first, second):
    return np.abs(first.matrix - second.matrix).sum()


@pytest.mark.parametrize("eta", [0.3, math.inf])
@pytest.mark.parametrize(
    "form",
    [np.int64, np.uint8, np.float32, np.ndarray.tolist, pd.DataFrame, np.asfortranarray],
)
def test_any_array_like_gives_the_float64_plan(form, eta):
    cost = np.floor(COST * 50)
    assert distance(mc.solve(form(cost), eta), mc.solve(cost, eta)) < 1e-12


@pytest.mark.parametrize("offset", [1000, -1000])
def test_an_offset_changes_nothing(offset):
    assert distance(mc.solve(COST + offset, 10), mc.solve(COST, 10)) < 1e-9


@pytest.mark.parametrize("scale", [1e-200, 1e-12, 1e14, 1e30, 1e200])
def test_only_eta_times_cost_matters(scale):
    assert distance(mc.solve((COST + 1) * scale, 50 / scale), mc.solve(COST, 50)) < 1e-8


@pytest.mark.parametrize("eta", ETAS)
@pytest.mark.parametrize("penalty", [1e30, 1e15, np.finfo(float).max])
def test_huge_penalties_forbid(penalty, eta):
    forbidden = mc.solve(np.where(BANNED, np.inf, COST), eta)
    assert distance(mc.solve(np.where(BANNED, penalty, COST), eta), forbidden) < 1e-12


@pytest.mark.parametrize("eta", ETAS[1:])
@pytest.mark.parametrize("penalty", [1e6, 1e12])
def test_large_penalties_leave_the_other_costs_their_digits(penalty, eta):
    forbidden = mc.solve(np.where(BANNED, np.inf, COST), eta)
    assert distance(mc.solve(np.where(BANNED, penalty, COST), eta), forbidden) < 1e-7


@pytest.mark.parametrize("eta", ETAS)
def test_forbidden_pairs_never_happen(eta):
    cost = np.where(BANNED, np.inf, COST)
    plan = mc.solve(cost, eta)
    assert plan.converged
    assert not plan.matrix[BANNED].any()
    assert plan.expected(cost) == pytest.approx(plan.expected(COST))
    assert not any(BANNED[np.arange(12), plan.draw(seed)].any() for seed in range(20))


def test_random_matching_around_forbidden_pairs_is_the_most_even():
    cost = np.where(np.eye(5), np.inf, COST[:5, :5])
    np.testing.assert_allclose(mc.solve(cost, 0).chances, (1 - np.eye(5)) / 4)


@pytest.mark.parametrize("eta", ETAS)
def test_a_triangular_pattern_gives_its_one_plan_at_once(eta):
    plan = mc.solve(np.where(np.tri(200), np.random.default_rng(0).random((200, 200)), np.inf), eta)
    np.testing.assert_allclose(plan.chances, np.eye(200), atol=1e-12)
    assert len(plan.errors) <= 2


@pytest.mark.parametrize("eta", ETAS)
def test_rows_that_compete_for_one_place_are_named(eta):
    cost = COST[:5, :5].copy()
    cost[[1, 3]] = [np.inf, np.inf, 0, np.inf, np.inf]
    with pytest.raises(mc.InputError, match="rows 1, 3 may take only column 2"):
        mc.solve(cost, eta)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cost": [[0, 1], [np.nan, 0]]}, r"cost\[1, 0\] is NaN"),
        ({"cost": [[0, -np.inf], [1, 0]]}, r"cost\[0, 1\] is -inf"),
        ({"cost": np.empty((0, 0))}, "not empty"),
        ({"cost": [1, 2]}, "must be a matrix"),
        ({"cost": [[1, 2], [3]]}, "equal length"),
        ({"cost": [["a", 2], [3, 4]]}, "real numbers"),
        ({"cost": [[1j]]}, "real numbers"),
        ({"cost": [[np.inf, np.inf], [0, 1]]}, "row 0 may take no column"),
        ({"cost": [[0, np.inf], [0, np.inf], [0, np.inf]]}, "column 1 must be filled"),
        ({"cost": np.broadcast_to(0, (20_000, 20_000))}, "limit of 100,000,000"),
        ({"eta": -1}, "eta .* got -1"),
        ({"eta": math.nan}, "eta .* got nan"),
        ({"eta": "10"}, "eta .* got '10'"),
        ({"tol": 0}, "tol"),
        ({"seed": -1}, "seed"),
        ({"capacity": [1, 2]}, "each of 12 columns"),
        ({"capacity": 1.5}, r"capacity\[0\] must be a whole number"),
        ({"capacity": 0}, "Every capacity is 0"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(mc.InputError, match=message):
        mc.solve(**{"cost": COST, "eta": 10, **arguments})


@pytest.mark.parametrize("eta", ETAS)
@pytest.mark.parametrize("n", [1, 6])
def test_constant_matrices(n, eta):
    plan = mc.solve(np.full((n, n), 3), eta)
    assert plan.converged
    assert sorted(plan.draw()) == list(range(n))
    assert plan.expected(np.full((n, n), 3)) == pytest.approx(3)


@pytest.mark.parametrize(
    ("eta", "limit"), [(1e-300, 0), (1e-9, 0), (1e9, math.inf), (1e18, math.inf), (1e308, math.inf)]
)
def test_extreme_etas_approach_their_limits(eta, limit):
    assert distance(mc.solve(10 * COST, eta), mc.solve(COST, limit)) < 1e-7


@pytest.mark.parametrize("max_iter", [0, 2])
def test_too_few_iterations_are_never_silent(max_iter):
    with pytest.warns(mc.ConvergenceWarning, match="Raise max_iter") as caught:
        plan = mc.solve(COST, 500, max_iter=max_iter)
    assert caught[0].filename == __file__
    assert not plan.converged
    assert plan.marginal_error > 1e-9
    with pytest.raises(mc.InputError, match="has not converged"):
        plan.draw()
