"""Draws and Birkhoff terms have the plan's chances."""

import dataclasses
import math

import numpy as np
import pytest
from scipy import linalg, stats

import matching_core as mc


def frequencies(assignments, columns, weights=None):
    return np.average(np.asarray(assignments)[:, :, None] == np.arange(columns), axis=0, weights=weights)


@pytest.mark.parametrize(
    ("shape", "options"),
    [((4, 4), {}), ((40, 40), {}), ((7, 3), {"capacity": [1, 3, 1]}), ((3, 5), {"share_evenly": True})],
)
@pytest.mark.slow
def test_draw_frequencies_match_the_plan(shape, options):
    plan, draws = mc.solve(np.random.default_rng(0).random(shape), 5, **options), 400
    counts = (frequencies([plan.draw(seed) for seed in range(draws)], shape[1]) * draws).round()
    tails = np.minimum(
        stats.binom.cdf(counts, draws, plan.chances), stats.binom.sf(counts - 1, draws, plan.chances)
    )
    assert tails.min() > 1e-4 / counts.size
    squares = (counts - draws * plan.chances) ** 2 / (draws * plan.chances * (1 - plan.chances))
    assert squares.mean() < 1 + 6 * math.sqrt(2 / counts.size)


def test_a_large_draw_is_a_permutation_with_about_the_expected_cost():
    cost = np.random.default_rng(1).random((300, 300))
    plan = mc.solve(cost, 10)
    draw = plan.draw(seed=3)
    assert sorted(draw) == list(range(300))
    assert cost[np.arange(300), draw].mean() == pytest.approx(plan.expected(cost), abs=4 * 0.1 / 300**0.5)
    np.testing.assert_array_equal(draw, plan.draw(seed=3))
    assert (draw != plan.draw(seed=4)).any()


@pytest.mark.parametrize("shape", [(150, 150), (60, 90), (90, 60)])
def test_a_loosely_solved_plan_can_be_drawn_from(shape):
    draw = mc.solve(np.random.default_rng(2).random(shape), 300, tol=0.05).draw()
    assert np.unique(draw[draw >= 0]).size == np.count_nonzero(draw >= 0) == min(shape)


def plans_to_decompose():
    rng = np.random.default_rng(3)
    dense = mc.solve(rng.random((9, 9)), 6)
    blocks = linalg.block_diag(np.ones((3, 3)), np.ones((2, 2)), 1)
    return {
        "dense": dense,
        "identity": mc.solve(1 - np.eye(6), math.inf),
        "blocks": mc.solve(np.where(blocks, rng.random((6, 6)), np.inf), 3),
        "sums off": dataclasses.replace(dense, matrix=dense.matrix + 1e-10 * rng.random((9, 9))),
        "sharp": mc.solve(rng.random((9, 9)), 400),
        "spare places": mc.solve(rng.random((4, 3)), 4, capacity=[3, 0, 3]),
        "too few places": mc.solve(rng.random((6, 2)), 4, capacity=2),
    }


@pytest.mark.parametrize("name", plans_to_decompose())
def test_birkhoff_terms_rebuild_the_plan(name):
    plan = plans_to_decompose()[name]
    weights, assignments = plan.birkhoff()
    assert weights.sum() == pytest.approx(1, abs=1e-12)
    assert (weights > 0).all()
    assert (np.diff(weights) <= 0).all()
    assert len(weights) == 1 or name != "identity"
    np.testing.assert_allclose(frequencies(assignments, plan.capacity.size, weights), plan.chances, atol=1e-7)
    for assignment in assignments:
        assert np.count_nonzero(assignment >= 0) == plan.matches
        assert (np.bincount(assignment[assignment >= 0], minlength=plan.capacity.size) <= plan.capacity).all()


def test_birkhoff_refuses_a_large_dense_plan():
    with pytest.raises(mc.InputError, match=r"limit of 40,000.*draw"):
        mc.solve(np.zeros((201, 201)), 0).birkhoff()


def test_birkhoff_decomposes_a_banded_plan():
    band = np.arange(300) // 3
    allowed = np.isin((band[None] - band[:, None]) % 100, (0, 1))
    plan = mc.solve(np.where(allowed, np.random.default_rng(0).random((300, 300)), np.inf), eta=10)
    weights, assignments = plan.birkhoff()
    np.testing.assert_allclose(frequencies(assignments, 300, weights), plan.chances, atol=1e-6)
