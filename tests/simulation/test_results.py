import math
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np
import pytest

import matching_core as mc
from matching_core._utils.stages import StageCache
from matching_core._utils.words import percent, points
from matching_core.simulation import results as results_module
from matching_core.simulation.evidence import held_out_gain
from matching_core.simulation.reproduce import script
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario

SMALL = Scenario(market_size=30, train_size=800)


def stages_recomputed(**change):
    computed = []

    def use(results):
        return (
            results.regret_path,
            results.regret,
            held_out_gain(results),
            results.assignment,
            results.winners(2),
        )

    first = Results(SMALL, announce=lambda label: nullcontext(computed.append(label)))
    use(first)
    computed.clear()
    use(first.changed(**change))
    return set(computed)


@pytest.mark.parametrize("eta", [20, math.inf, "auto"])
def test_eta_refits_nothing(eta):
    assert not {label for label in stages_recomputed(eta=eta) if label.startswith(("Learning", "Sweeping"))}


def test_other_changes_recompute_only_what_reads_them():
    assert stages_recomputed() == set()
    assert "Learning from past matches" not in stages_recomputed(market_size=40)
    assert stages_recomputed(seed=1) >= {"Learning from past matches", "Drawing an assignment"}
    assert not stages_recomputed(seed=1) & {"Computing the true costs", "Finding the best plan"}


def test_threads_that_share_a_cache_each_get_their_own_answer():
    shared = Results(SMALL)
    changes = [{"gamma": 0.1}, {"market_size": 31}, {"eta": 7}, {"seed": 5}, {"sorting": 0.4}, {}]
    with ThreadPoolExecutor(4) as pool:
        regrets = list(pool.map(lambda change: shared.changed(**change).regret, changes))
    assert regrets == [Results(shared.changed(**change).scenario).regret for change in changes]
    assert len({regret.realised for regret in regrets}) == len(changes)


def test_the_staged_regret_is_the_librarys():
    results = Results(SMALL)
    direct = mc.regret(results.cost, results.estimate, 100)
    on_path = next(regret for regret in results.regret_path if regret.eta == 100)
    for name in ("realised", "estimation_term", "bias_term", "sharp_bound", "log_theorem_bound"):
        assert (getattr(results.regret, name), getattr(on_path, name)) == pytest.approx(
            [getattr(direct, name)] * 2, abs=1e-8
        )


@pytest.mark.parametrize("sorting", [-0.9, 0.5])
def test_a_sorted_scenario_is_measured_against_its_practice(sorting):
    results = Results(SMALL).changed(sorting=sorting)
    practice, cost = results.market.practice(30, sorting), results.cost
    today = (practice * cost).sum(axis=1)
    plan = mc.solve(results.estimate - np.log(practice) / 100, 100)
    assert results.outcome().gain == pytest.approx(today.mean() - plan.expected(cost), abs=1e-8)
    assert results.outcome(eta=0).gain == pytest.approx(0, abs=1e-9)
    assert results.at_random.gain == pytest.approx(today.mean() - cost.mean())
    np.testing.assert_allclose(
        results.winners().changes, today - (plan.chances * cost).sum(axis=1), atol=1e-7
    )
    assert held_out_gain(results).baseline == "practice"
    for regret in results.regret_path:
        assert (
            regret.realised <= regret.estimation_term + regret.bias_term + 1e-9 <= regret.sharp_bound + 2e-9
        )
        assert regret.log_theorem_bound == math.inf


@pytest.mark.parametrize("priority", [1, 3])
@pytest.mark.parametrize("change", [{}, {"eta": math.inf}, {"sorting": 0.6}])
def test_a_cap_binds_each_persons_own_predicted_loss(change, priority):
    results = Results(SMALL).changed(train_size=5_000, **change)
    free = results.winners(priority, predicted=True).worst_loss
    assert free > 0.0025
    for cap in results.winners_by_cap(priority=priority):
        assert results.winners(priority, cap, predicted=True).worst_loss == pytest.approx(
            min(cap, free), abs=1e-7
        )


def test_a_plan_that_did_not_converge_is_withheld(monkeypatch):
    monkeypatch.setattr(
        results_module, "solve", lambda *given, **named: mc.solve(*given, **named, max_iter=1)
    )
    with pytest.warns(mc.ConvergenceWarning), pytest.raises(mc.InputError, match="did not converge"):
        Results(SMALL).outcome()


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"market": "assortative", "learner": "xgboost", "eta": math.inf, "seed": 3},
        {"eta": "auto", "sd": 2.5},
        {"sorting": -0.6, "eta": "auto"},
        {"sorting": 0.3, "eta": math.inf},
    ],
)
def test_the_script_prints_the_scenarios_numbers(change, capsys):
    results = Results(SMALL).changed(**change)
    exec(script(results.scenario), {})
    printed = [line.split(": ")[1].replace("-", "−") for line in capsys.readouterr().out.splitlines()]
    outcome = results.outcome()
    assert printed == [
        points(outcome.gain, sign=False),
        percent(outcome.relative_gain),
        points(results.regret.realised, sign=False),
    ]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"market": "paris"}, "market must be one of french"),
        ({"market_size": 10**6}, "limit of 5,000"),
        ({"train_size": 10**10}, "limit of 50,000,000"),
        ({"eta": -1}, "eta"),
        ({"sorting": 1}, "sorting must be"),
    ],
)
def test_a_bad_scenario_is_refused_at_once(settings, message):
    with pytest.raises(mc.InputError, match=message):
        Scenario(**settings)


def test_the_cache_is_bounded_in_bytes():
    cache = StageCache(max_bytes=100_000)
    for key in range(10):
        cache.get(key, lambda: [np.zeros(5_000)])
        assert cache.nbytes <= 100_000
    assert [key for key in range(10) if key in cache] == [8, 9]
    assert cache.get("too large to keep", lambda: np.ones(10**6)).sum() == 10**6


def test_threads_that_want_one_stage_compute_it_once():
    cache, calls, together = StageCache(), [], threading.Barrier(4)

    def fetch(_):
        together.wait()
        return cache.get("key", lambda: calls.append(np.linalg.eigvals(np.ones((200, 200)))))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(fetch, range(4)))
    assert len(calls) == 1
