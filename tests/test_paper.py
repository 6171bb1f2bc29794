"""`paper.py` is held against POT, SciPy and the paper's own figures, and the library against `paper.py`."""

import math
import runpy
import subprocess
import sys

import numpy as np
import ot
import pytest
from scipy import optimize, special, stats

import matching_core as mc
from matching_core import paper

N = 30
X, W = paper.pairs_to_match(N)
COST = 1 - paper.job_chance(X, W, 0.06)
ESTIMATE = (COST + np.random.default_rng(0).normal(0, 0.02, COST.shape)).clip(0, 1)
EVEN = np.full(N, 1 / N)


@pytest.mark.parametrize("gamma", [0.02, 0.06, 0.10])
def test_the_market_meets_the_papers_four_conditions_and_is_the_librarys(gamma):
    (low, high), (low_helped, high_helped) = (
        paper.job_chance(np.array([0.2, 0.4]), w, gamma) for w in (0, 1)
    )
    assert [low, high, low_helped - low] == pytest.approx([0.2, 0.4, 0.02])
    assert (high_helped - high) - (low_helped - low) == pytest.approx(gamma)
    market = mc.french_market(gamma)
    np.testing.assert_allclose(market.cost(*market.roster(N)), 1 - paper.job_chance(X, W, gamma), atol=1e-12)


def test_past_matches_are_random_and_succeed_at_the_markets_rate():
    x, w, y = paper.training_sample(100_000, 0.06, np.random.default_rng(0))
    below = x < np.median(x)
    assert [x[below].mean(), x[~below].mean()] == pytest.approx([0.2, 0.4], abs=0.005)  # footnote 5
    assert stats.kstest(w, "norm").pvalue > 0.001
    assert stats.pearsonr(x, w).pvalue > 0.001
    luck = y - paper.job_chance(x, w, 0.06)
    assert stats.ttest_1samp([luck, luck * x, luck * w, luck * x * w], 0, axis=1).pvalue.min() > 0.001


def test_the_librarys_xgboost_gives_the_same_estimate():
    x, w, y = sample = paper.training_sample(1_000, 0.06, np.random.default_rng(0))
    model = mc.fit_cost(x, w, 1 - y, learner="xgboost")
    np.testing.assert_allclose(model.cost(X[:, 0], W[0]), paper.estimated_cost(sample, X, W), atol=1e-6)


@pytest.mark.parametrize("eta", [20, 100, 200])
def test_sinkhorns_plan_is_pots_and_the_librarys(eta):
    plan = paper.sinkhorn_plan(ESTIMATE, eta, tolerance=1e-7)
    theirs = ot.sinkhorn(
        EVEN, EVEN, ESTIMATE, 1 / eta, method="sinkhorn_log", numItermax=20_000, stopThr=1e-8
    )
    np.testing.assert_allclose(plan, theirs, atol=1e-6)
    np.testing.assert_allclose(mc.solve(ESTIMATE, eta).matrix, plan, atol=1e-6)


def test_sinkhorns_plan_solves_the_primal_problem():
    """With two people a side, one number fixes a plan, so SciPy can minimise (8) as it is written."""
    cost, eta = np.array([[0.1, 0.7], [0.4, 0.6]]), 5

    def objective(mass):
        plan = np.array([[mass, 0.5 - mass], [0.5 - mass, mass]])
        return (plan * cost).sum() + special.rel_entr(plan, 1 / 4).sum() / eta

    best = optimize.minimize_scalar(objective, bounds=(0, 0.5), options={"xatol": 1e-10}).x
    assert paper.sinkhorn_plan(cost, eta, tolerance=1e-10)[0, 0] == pytest.approx(best, abs=1e-7)


def test_the_hungarian_plan_is_pots_and_the_librarys():
    plan = paper.hungarian_plan(ESTIMATE)
    np.testing.assert_allclose(plan, ot.emd(EVEN, EVEN, ESTIMATE), atol=1e-12)
    np.testing.assert_allclose(mc.solve(ESTIMATE, math.inf).matrix, plan, atol=1e-12)


def test_birkhoffs_lottery_adds_up_to_the_plan():
    plan = paper.sinkhorn_plan(ESTIMATE, 100, tolerance=1e-9)
    lottery = list(paper.birkhoff_lottery(plan))
    assert len(lottery) <= N**2
    assert all(chance > 0 and sorted(assignment) == list(range(N)) for chance, assignment in lottery)
    mixture = sum(chance * paper.plan_of(assignment) for chance, assignment in lottery)
    np.testing.assert_allclose(mixture, plan, atol=1e-8)


def test_draws_have_the_plans_chances_here_and_in_the_library():
    cost, runs, rng = ESTIMATE[::8, ::8], 600, np.random.default_rng(0)
    plan, ours = paper.sinkhorn_plan(cost, 30), mc.solve(cost, 30)
    chances = len(cost) * plan
    for draws in [paper.birkhoff_draw(plan, rng) for _ in range(runs)], map(ours.draw, range(runs)):
        shares = len(cost) * np.mean([paper.plan_of(assignment) for assignment in draws], axis=0)
        assert (np.abs(shares - chances) < 4 * np.sqrt(chances * (1 - chances) / runs)).all()


def test_gain_regret_and_bound_by_hand():
    cost = np.array([[0.0, 1.0], [1.0, 0.0]])
    estimate = np.array([[0.1, 0.7], [0.7, 0.1]])
    plan = paper.sinkhorn_plan(estimate, eta=math.log(3) / 0.6)  # Three to one on the diagonal.
    assert [paper.gain(plan, cost), paper.regret(plan, cost)] == pytest.approx([0.25, 0.25])
    assert paper.regret_bound(cost, estimate, 2) == pytest.approx(
        math.exp(4) * (0.2 + 0.05) + math.log(2) / 2
    )
    assert paper.regret_bound(cost, estimate, 500) == math.inf


@pytest.mark.parametrize("eta", [2, 20, 100])
def test_the_librarys_regret_and_bound_are_the_papers(eta):
    ours, bound = mc.regret(COST, ESTIMATE, eta), paper.regret_bound(COST, ESTIMATE, eta)
    plan = paper.sinkhorn_plan(ESTIMATE, eta, tolerance=1e-9)
    assert ours.realised == pytest.approx(paper.regret(plan, COST), abs=1e-8)
    assert ours.log_theorem_bound == pytest.approx(math.log(bound))
    assert ours.realised <= ours.sharp_bound <= bound


@pytest.mark.slow
def test_it_runs_as_a_file_and_as_a_module(tmp_path, monkeypatch, capsys):
    """As a file, its folder leads `sys.path`, so none of its neighbours may hide a library that it needs."""
    printed = subprocess.check_output([sys.executable, paper.__file__], cwd=tmp_path, text=True)
    monkeypatch.delitem(sys.modules, paper.__name__)
    runpy.run_module(paper.__name__, run_name="__main__")
    assert capsys.readouterr().out == printed

    best, learned, _, regret, bound = (float(line.split()[-1]) for line in printed.splitlines()[1:])
    assert best == 2.94  # as in docs/method.md
    assert 0 < learned < best < bound
    assert learned + regret == pytest.approx(best, abs=0.011)
