import numpy as np
import ot
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment

import matching_core as mc
from matching_core.simulation.lessons import Lottery, Pairing, SinkhornRun, best_caseworkers_match, small_cost
from matching_core.simulation.lessons_sectors import SectorMarket, SectorPlans
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario


def test_the_best_pairing_comes_first_and_its_reverse_last():
    best = Pairing.of((2, 4, 0, 3, 1)).best
    assert best.place == (1, 120)
    assert Pairing.of(best.columns[::-1]).place == (120, 120)


def test_the_best_caseworker_goes_to_someone_with_an_even_chance():
    place, x = best_caseworkers_match(Results(Scenario()))
    assert place > 1
    assert x == pytest.approx(0.5, abs=0.06)  # the paper's footnote 8


def test_the_steps_that_are_shown_end_at_the_plan():
    run = SinkhornRun.of(20)
    np.testing.assert_allclose(run.matrices[-1], mc.solve(small_cost(12), 20).matrix, atol=1e-9)
    assert run.steps_to_settle < SinkhornRun.of(200).steps_to_settle < len(run.matrices)


@pytest.mark.parametrize("eta", [1, 20, 200])
def test_the_potentials_are_pots_at_every_other_step(eta):
    """POT starts with the columns, and from equal weights, so it is given the transpose."""
    run, even = SinkhornRun.of(eta), np.full(12, 1 / 12)
    for rounds in (1, 2, 30):
        _, log = ot.sinkhorn(
            even, even, run.cost.T, 1 / eta, numItermax=rounds, stopThr=0, log=True, warn=False
        )
        f, g = (np.log(12 * log[name]) / eta for name in "vu")
        people, providers = (side[2 * rounds] for side in run.prices)
        np.testing.assert_allclose([people, providers], [f.mean() - f, g.mean() - g], atol=1e-9)
        np.testing.assert_allclose(
            [side[2 * rounds] for side in run.potentials], [f + g.mean(), g - g.mean()], atol=1e-9
        )


def test_prices_start_at_zero_and_a_step_moves_one_sides():
    people, providers = SinkhornRun.of(50).prices
    np.testing.assert_allclose([people[0], providers[0]], 0, atol=1e-12)
    moved = [(np.abs(np.diff(side[:7], axis=0)).max(axis=1) > 1e-9).tolist() for side in (people, providers)]
    assert moved == [[True, False] * 3, [False, True] * 3]


def test_a_price_is_what_a_little_more_of_that_caseworker_saves():
    run, even = SinkhornRun.of(20), np.full(12, 1 / 12)

    def objective(places):
        plan = ot.sinkhorn(even, places, run.cost, 1 / 20, stopThr=1e-14)
        return np.sum(plan * (run.cost + np.log(plan / np.outer(even, places)) / 20))

    for provider in (0, 11):
        shift = 1e-5 * (np.eye(12)[provider] - even)
        saved = (objective(even - shift) - objective(even + shift)) / 2e-5
        assert run.prices[1][-1, provider] == pytest.approx(saved, abs=1e-6)


def test_a_shared_sector_lifts_a_chance_of_three_tenths_by_the_fit():
    market = SectorMarket(mc.french_market(), fit=0.06)
    x = np.linspace(0.1, 0.6, 501)
    other, own = (market.chance(x, 0 * x, is_shared) for is_shared in (False, True))
    assert np.interp(0.3, other, own) == pytest.approx(0.36, abs=1e-5)
    past = market.sample(200_000, seed=1)
    seen = past.groupby(past["sector"] == past["speciality"])["y"].mean()
    assert (seen[True], seen[False]) == pytest.approx(market.success_rates(200), abs=0.005)


@pytest.mark.parametrize(
    ("fit", "ranking", "told_rule", "best"),
    [(0, 2.89, 2.73, 2.94), (0.03, 2.88, 4.5, 4.7), (0.06, 2.88, 6.21, 6.39)],
)
def test_with_sectors_the_learned_plan_keeps_up_and_ranking_does_not(fit, ranking, told_rule, best):
    """The figures are from a separate simulation, which dealt the sectors in another way."""
    plans = SectorPlans.of(Results(Scenario()), fit)
    gains = 100 * np.array([plans.ranking, plans.told_rule, plans.best])
    np.testing.assert_allclose(gains, [ranking, told_rule, best], atol=0.03)
    assert 0.8 * plans.best < plans.learned < plans.best
    np.testing.assert_allclose([plans.picture.mean(), *plans.shares.sum(axis=1)], 1, atol=0.01)

    market = SectorMarket(mc.french_market(), fit)
    pairs = pd.merge(*market.roster(200), how="cross")
    truth = (
        market.chance(pairs["x"], pairs["w"], pairs["sector"] == pairs["speciality"])
        .to_numpy()
        .reshape(200, 200)
    )
    assert plans.best == pytest.approx(truth[linear_sum_assignment(-truth)].mean() - truth.mean())


def test_many_tickets_give_the_plans_chances():
    lottery = Lottery.of(30)
    np.testing.assert_allclose(lottery.frequencies(10**8, seed=0), lottery.chances, atol=3e-4)
    assert len(lottery.weights) <= (4 - 1) ** 2 + 1
