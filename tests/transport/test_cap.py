"""A cap on each person's loss, against a plain linear programme and a general optimiser."""

import math

import numpy as np
import pytest
from scipy import optimize, special

import matching_core as mc
from matching_core.transport.cap import interior
from matching_core.transport.cap.constraint import CapError


def instance(seed):
    """Costs with or without ties, forbidden pairs and a base; places short, spare or shared evenly."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(6, 20), rng.integers(3, 7)
    cost = np.outer(rng.random(n), rng.random(m)) + 0.1 * rng.random((n, m))
    cost = cost.round(1) if seed % 3 == 0 else cost
    if seed % 5 < 2:
        cost[0, 0] = cost[1, 2] = math.inf
    base = np.exp(rng.normal(size=(n, m))) if seed % 4 < 2 else None
    return cost, {"capacity": rng.integers(2, 5, m), "share_evenly": seed % 2 == 0, "base": base}


def own_costs(plan, cost):
    return (plan.chances * np.nan_to_num(cost, posinf=0)).sum(axis=1) / plan.chances.sum(axis=1)


def least_cost(cost, ceilings, capacity, share_evenly, base=None):
    (n, m), finite = cost.shape, np.nan_to_num(cost, posinf=0)
    matches, rows = min(n, capacity.sum()), np.repeat(np.eye(n), m, axis=1)
    most = np.concatenate([np.ones(n), capacity])
    if share_evenly:
        most = matches * np.concatenate([np.full(n, 1 / n), capacity / capacity.sum()])
    found = optimize.linprog(
        finite.ravel(),
        A_ub=np.vstack([rows, np.tile(np.eye(m), n), rows * (finite - ceilings[:, None]).ravel()]),
        b_ub=np.concatenate([most, np.zeros(n)]),
        A_eq=np.ones((1, n * m)),
        b_eq=[matches],
        bounds=[(0, int(allowed)) for allowed in np.isfinite(cost).ravel()],
    )
    return found.fun / matches if found.success else None


@pytest.mark.parametrize("max_loss", [0, 0.02])
@pytest.mark.parametrize("seed", range(12))
def test_every_eta_keeps_the_cap_and_the_cost_falls_to_the_linear_programmes(seed, max_loss):
    cost, market = instance(seed)
    ceilings = own_costs(mc.solve(cost, 0, tol=1e-12, **market), cost) + max_loss
    plans = list(mc.sweep(cost, [0, 5, 100, 1e6, math.inf], max_loss=max_loss, **market))
    for plan in plans:
        excess = plan.chances * (np.nan_to_num(cost, posinf=0) - ceilings[:, None])
        assert excess.sum(axis=1).max() <= 1e-8
        drawn = plan.draw(seed)
        assert (np.bincount(drawn[drawn >= 0], minlength=cost.shape[1]) <= market["capacity"]).all()
        assert np.isfinite(cost[drawn >= 0, drawn[drawn >= 0]]).all()
    costs, least = [plan.expected(cost) for plan in plans], least_cost(cost, ceilings, **market)
    assert np.diff(costs).max() <= 1e-8
    assert costs[-1] == pytest.approx(least, abs=1e-8)
    assert costs[-2] == pytest.approx(least, abs=1e-5)
    np.testing.assert_allclose(
        mc.solve(cost, 100, max_loss=max_loss, **market).chances, plans[2].chances, atol=1e-6
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_search_that_ends_unproved_is_finished_by_the_linear_programme(seed, monkeypatch):
    monkeypatch.setattr(interior, "MOST_STEPS", 2)
    cost, market = instance(seed)
    ceilings = own_costs(mc.solve(cost, 0, tol=1e-12, **market), cost)
    plan = mc.solve(cost, math.inf, max_loss=0, **market)
    assert plan.expected(cost) == pytest.approx(least_cost(cost, ceilings, **market), abs=1e-8)


def test_people_who_are_alike_get_the_same_chances_from_the_capped_exact_plan():
    cost = np.outer(np.repeat([0.1, 0.5, 0.9], 4), np.linspace(0, 1, 12))
    chances = mc.solve(cost, math.inf, max_loss=0.02).chances.reshape(3, 4, 12)
    # Many plans are best here, so nothing pulls rounding errors back. A corner would differ by tenths.
    assert np.ptp(chances, axis=1).max() < 1e-5
    assert np.ptp(chances, axis=0).max() > 0.05


def test_the_entropic_plan_is_a_general_optimisers():
    rng = np.random.default_rng(0)
    cost, base = np.outer(rng.random(5), 3 * rng.random(5)), np.exp(rng.normal(size=(5, 5)))
    baseline = mc.solve(cost, 0, base=base).chances
    found = optimize.minimize(
        lambda p: p @ cost.ravel() + special.rel_entr(p, baseline.ravel()).sum() / 15,
        baseline.ravel(),
        method="SLSQP",
        bounds=[(1e-9, 1)] * 25,
        constraints=[
            {"type": "eq", "fun": lambda p: p.reshape(5, 5).sum(axis=1) - 1},
            {"type": "eq", "fun": lambda p: p.reshape(5, 5).sum(axis=0)[1:] - 1},
            {"type": "ineq", "fun": lambda p: 0.01 - ((p.reshape(5, 5) - baseline) * cost).sum(axis=1)},
        ],
        options={"ftol": 1e-14, "maxiter": 500},
    )
    plan = mc.solve(cost, 15, base=base, max_loss=0.01)
    np.testing.assert_allclose(plan.chances.ravel(), found.x, atol=1e-5)
    assert np.abs(plan.chances - mc.solve(cost, 15, base=base).chances).max() > 0.05


@pytest.mark.parametrize("eta", [0, 20, math.inf])
@pytest.mark.parametrize("max_loss", [5, math.inf])
def test_a_cap_that_nobody_reaches_changes_nothing(eta, max_loss):
    cost, market = instance(3)
    capped, plain = mc.solve(cost, eta, max_loss=max_loss, **market), mc.solve(cost, eta, **market)
    np.testing.assert_array_equal(capped.matrix, plain.matrix)


@pytest.mark.slow
def test_the_french_markets_reference_shares():
    """They come from HiGHS on the whole programme, with a variable for each of the 40,000 pairs."""
    market = mc.french_market()
    cost = market.cost(*market.roster(200))
    gains = [
        cost.mean() - mc.solve(cost, math.inf, max_loss=cap).expected(cost)
        for cap in (0, 0.0025, 0.005, 0.01, 1)
    ]
    assert np.divide(gains, gains[-1]) == pytest.approx([0.186008, 0.513317, 0.712529, 0.945333, 1], abs=1e-6)


def test_draws_from_the_capped_exact_plan_have_its_chances():
    plan = mc.solve([[0, 4], [0, 2]], math.inf, max_loss=0.5)
    assert np.mean([plan.draw(seed)[0] for seed in range(400)]) == pytest.approx(0.25, abs=0.07)


@pytest.mark.parametrize("eta", [0, 30, math.inf])
@pytest.mark.parametrize("seed", range(8))
def test_rules_are_refused_just_where_they_leave_no_plan_within_the_cap(seed, eta):
    rng = np.random.default_rng(seed)
    free, market = rng.random((12, 4)), {"capacity": np.full(4, 3), "share_evenly": False}
    free[:, 0] -= 1
    cost = free.copy()
    cost[:4, 1] = cost[4, 0] = math.inf
    for max_loss in (0, 0.1, 0.3):
        least = least_cost(cost, free.mean(axis=1) + max_loss, **market)
        options = {"max_loss": max_loss, "baseline_cost": free.mean(axis=1), **market}
        if least is None:
            with pytest.raises(CapError, match="Raise max_loss"):
                mc.solve(cost, eta, **options)
        else:
            plan = mc.solve(cost, eta, **options)
            assert (own_costs(plan, cost) - free.mean(axis=1)).max() <= max_loss + 1e-8


def test_the_error_names_people_who_compete_for_one_good_place():
    with pytest.raises(CapError, match="rows 1, 2 cost") as caught:
        mc.solve([[0, 0, 0], [0, 1, 1], [0, 1, 1]], 5, max_loss=0.1, baseline_cost=[math.inf, 0.2, 0.2])
    assert caught.value.rows == (1, 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_loss": -0.1}, "max_loss must be a finite number at least 0"),
        ({"max_loss": math.nan}, "max_loss must be"),
        ({"max_loss": 0, "baseline_cost": [1]}, "for each of 2 rows"),
        ({"max_loss": 0, "baseline_cost": [1, math.nan]}, r"baseline_cost\[1\] is nan"),
    ],
)
def test_a_bad_cap_is_named(options, message):
    with pytest.raises(mc.InputError, match=message):
        mc.solve([[0, 1], [1, 0]], 1, **options)
