import math

import numpy as np
import pytest

import matching_core as mc
from matching_core.transport.entropic import batch
from matching_core.transport.entropic.batch import TOL, solve_blocks


def smooth(rng, shape):
    count, size, _ = shape
    return -rng.random((count, size, 1)) * rng.random((count, 1, size))


def rough(rng, shape):
    return rng.random(shape)


def tied(rng, shape):
    return rng.integers(0, 3, shape) / 2


@pytest.mark.parametrize("kind", [smooth, rough, tied])
@pytest.mark.parametrize("size", [2, 7, 33])
@pytest.mark.parametrize("eta", [0.1, 20, 500, 1e5])
def test_agrees_with_solve_without_its_help(kind, size, eta, monkeypatch):
    rng = np.random.default_rng(size)
    costs = kind(rng, (5, size, size))
    monkeypatch.delattr(batch, "solve")
    chances = solve_blocks(costs, eta, rng)
    np.testing.assert_allclose(chances, [mc.solve(block, eta).chances for block in costs], atol=2e-4)
    np.testing.assert_allclose(chances.sum(axis=2), 1)
    assert np.abs(chances.sum(axis=1) - 1).mean(axis=1).max() <= TOL


def test_two_by_two_blocks_have_a_closed_form():
    rng = np.random.default_rng(0)
    costs = rng.random((40_000, 2, 2))
    lead = costs[:, 0, 1] + costs[:, 1, 0] - costs[:, 0, 0] - costs[:, 1, 1]
    stay = solve_blocks(costs, 3, rng)[:, 0, 0]
    np.testing.assert_allclose(stay, 1 / (1 + np.exp(-3 * lead / 2)), atol=TOL)


def test_unfinished_blocks_go_to_solve():
    rng = np.random.default_rng(1)
    costs = rough(rng, (4, 9, 9))
    chances = solve_blocks(costs, 300, rng, max_steps=1)
    np.testing.assert_allclose(chances, [mc.solve(block, 300).chances for block in costs], atol=1e-4)


def test_a_block_that_solve_cannot_finish_is_reported(monkeypatch):
    monkeypatch.setattr(batch, "solve", lambda *args, **kwargs: mc.solve(*args, **kwargs, max_iter=1))
    rng = np.random.default_rng(1)
    with pytest.warns(mc.ConvergenceWarning):
        solve_blocks(rough(rng, (2, 9, 9)), 300, rng, max_steps=1)


@pytest.mark.parametrize("eta", [1e300, math.inf])
def test_exact_plans_have_the_least_cost(eta):
    rng = np.random.default_rng(2)
    costs = np.concatenate([rough(rng, (4, 8, 8)), tied(rng, (4, 8, 8))])
    chances = solve_blocks(costs, eta, rng)
    least = [mc.solve(block, math.inf).expected(block) for block in costs]
    np.testing.assert_allclose((chances * costs).sum(axis=(1, 2)) / 8, least)
    np.testing.assert_allclose([chances.sum(axis=1), chances.sum(axis=2)], 1)


@pytest.mark.parametrize("eta", [0, 1e-300, 5, math.inf])
def test_constant_costs_give_random_matching(eta):
    np.testing.assert_array_equal(solve_blocks(np.full((3, 4, 4), 7.0), eta, np.random.default_rng(0)), 0.25)


def test_eta_zero_is_random_matching():
    rng = np.random.default_rng(3)
    np.testing.assert_array_equal(solve_blocks(rough(rng, (3, 4, 4)), 0, rng), 0.25)


def test_twins_share_their_chances():
    people, providers = np.array([0, 1, 0, 1.0]), np.array([1, 1, 0, 0.0])
    chances = solve_blocks(-np.outer(people, providers)[None], math.inf, np.random.default_rng(0))
    np.testing.assert_allclose(chances[0], np.equal.outer(people, providers) / 2)


def test_other_ties_are_broken_at_random():
    # Either of the two cyclic shifts is optimal, and no two rows or columns are alike.
    chances = solve_blocks(np.tile(np.eye(3), (2_000, 1, 1)), math.inf, np.random.default_rng(4))
    np.testing.assert_allclose(chances.mean(axis=0), (1 - np.eye(3)) / 2, atol=0.04)


def test_the_scale_and_level_of_costs_do_not_matter():
    rng = np.random.default_rng(5)
    costs = smooth(rng, (3, 10, 10))
    np.testing.assert_allclose(
        solve_blocks(1e-200 * (costs + 1_000), 5e201, rng), solve_blocks(costs, 50, rng), atol=1e-6
    )
