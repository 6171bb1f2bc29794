"""Plans with too many columns to factorise, and too many cells for the processor's cache."""

import numpy as np
import ot
import pytest
from scipy.sparse.csgraph import laplacian

import matching_core as mc
from matching_core.transport.entropic import kernel, newton
from matching_core.transport.entropic.laplacian import FEW_NODES, cholesky_solver, multilevel_preconditioner

N = FEW_NODES + 100


def cost_of(kind, shape=(N, N)):
    rng = np.random.default_rng(0)
    x, w = rng.random((shape[0], 1)), rng.random(shape[1])
    steps = rng.random((12, 12))[(12 * x).astype(int), (12 * w).astype(int)]
    return {
        "sorted": -np.sort(x, axis=0) * np.sort(w),
        "steps": steps,
        "steps and noise": steps + 0.01 * rng.random(shape),
        "forbidden": np.where(rng.random(shape) < 0.7, np.inf, abs(x - w)),
    }[kind]


def links_of(kind):
    rng = np.random.default_rng(1)
    if kind == "chain":
        links = np.diag(np.geomspace(1, 1e-6, 999), k=1)
    else:
        block = rng.integers(40, size=1_000)
        links = rng.random((1_000, 1_000)) * np.where(block[:, None] == block, 1, 1e-9)
    return links + links.T


@pytest.mark.parametrize("kind", ["chain", "blocks"])
def test_the_exact_solver_solves_scipys_laplacian(kind):
    links, damping, x = links_of(kind), np.full(1_000, 1e-3), np.random.default_rng(2).normal(size=1_000)
    right = laplacian(links) @ x + damping * x
    np.testing.assert_allclose(cholesky_solver(links, damping)(right), x, atol=1e-6)


@pytest.mark.parametrize("kind", ["chain", "blocks"])
def test_the_rough_solver_is_within_a_small_factor_in_every_direction(kind):
    links, damping = links_of(kind), np.full(1_000, 1e-9)
    system = laplacian(links) + np.diag(damping)
    solve, root = multilevel_preconditioner(links, damping), np.linalg.cholesky(system)
    factors = np.linalg.eigvalsh(root.T @ np.array([solve(column) for column in root.T]).T)
    scale = np.diag(system) ** -0.5
    assert np.linalg.cond(system * scale * scale[:, None], 1) > 1e5
    assert 0 < factors[-1] / factors[0] < 100


@pytest.mark.parametrize(
    ("kind", "eta", "shape"),
    [
        ("sorted", 1e6, (N, N)),
        ("steps", 1e4, (N, N)),
        ("steps and noise", 1e5, (N, N + 30)),
        ("forbidden", 1e4, (N + 30, N)),
    ],
)
def test_conjugate_gradients_reach_the_plan_that_factorising_does(kind, eta, shape, monkeypatch):
    cost, systems, cg = cost_of(kind, shape), [], newton.cg
    monkeypatch.setattr(newton, "cg", lambda *given, **options: systems.append(1) or cg(*given, **options))
    plan = mc.solve(cost, eta)
    assert systems
    monkeypatch.setattr(newton, "FEW_NODES", 10 * N)
    assert np.abs(plan.matrix - mc.solve(cost, eta).matrix).sum() < 1e-6


@pytest.mark.parametrize("eta", [20, 1e4])
def test_strips_change_nothing(eta, monkeypatch):
    cost = cost_of("steps and noise", (N + 3, N + 3))
    whole = mc.solve(cost, eta)
    monkeypatch.setattr(kernel, "CACHED_ENTRIES", 0)
    monkeypatch.setattr(kernel, "STRIP_ENTRIES", 50 * N)
    assert np.abs(mc.solve(cost, eta).matrix - whole.matrix).sum() < 1e-6


def test_a_plan_in_strips_agrees_with_pot():
    cost, even = cost_of("sorted", (1_500, 1_500)), np.full(1_500, 1 / 1_500)
    assert len(kernel.row_strips(cost)) > 1
    expected = ot.sinkhorn(even, even, cost, 0.05, stopThr=1e-12)
    assert np.abs(mc.solve(cost, 20).matrix - expected).sum() < 1e-6
