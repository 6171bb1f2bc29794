import json

import numpy as np
import pytest
from scipy import stats

import matching_core as mc
from matching_core.simulation.decision.policies import Policy
from matching_core.simulation.decision.sensitivity import curve_points
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario


@pytest.mark.parametrize(("alpha", "beta"), [(3.7939, 8.8634), (0.5, 0.5), (20, 6), (2, 2)])
def test_the_two_typical_people_have_the_four_chances(alpha, beta):
    people = stats.beta(alpha, beta)
    low = people.expect(ub=people.median(), conditional=True)
    high = people.expect(lb=people.median(), conditional=True)
    market = mc.own_market(-0.05, 0.08, alpha, beta, mean=1, sd=2)
    expected = np.array([[low, low + 0.08], [high, high + 0.03]])
    assert 1 - market.cost([low, high], [0, 1]) == pytest.approx(expected, abs=1e-6)
    assert market.four_chances == pytest.approx(expected, abs=1e-6)


def test_the_french_settings_give_about_the_french_market():
    french, own = mc.french_market(0.06), mc.own_market(gamma=0.06, effect=0.02)
    assert own.cost(*own.roster(50)) == pytest.approx(french.cost(*french.roster(50)), abs=0.005)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"effect": 0.9}, "effect = 0.9 takes the weaker person's chance from 20.0% to 110.0%"),
        ({"effect": -0.3}, "effect = -0.3 takes the weaker"),
        ({"gamma": 0.7}, "gamma = 0.7 take the stronger"),
        ({"alpha": 20, "beta": 0.5}, "take the stronger"),
        ({"beta": 1e-20}, "beta = 1e-20"),
        ({"effect": "much"}, "effect must be a finite number"),
        ({"sd": 0}, "sd must be"),
    ],
)
def test_a_chance_outside_0_to_1_is_refused_by_name(settings, message):
    with pytest.raises(mc.InputError, match=message):
        mc.own_market(**{"gamma": 0.06, "effect": 0.02, **settings})


def test_a_curve_over_gamma_stops_where_the_market_would_not_exist():
    scenario = Scenario(
        market="own", alpha=8, beta=2, gamma=-0.03, effect=0.05, market_size=10, train_size=100
    )
    gammas = [point.results.scenario.gamma for point in curve_points(Results(scenario), Policy("learned"))]
    assert gammas == [-0.03, -0.02, -0.01, 0, 0.01, 0.02]  # the stronger person has 89% to begin with


@pytest.mark.slow
def test_a_study_keeps_its_effect(tmp_path):
    settings = {"train_sizes": 200, "learners": "linear", "etas": 100, "repetitions": 1, "market_size": 20}
    rows = mc.run_study(mc.Grid(market="own", gammas=[-0.05, 0.1], effect=0.1, **settings), tmp_path, jobs=1)
    best = [
        100
        * Results(Scenario(market="own", gamma=gamma, effect=0.1, market_size=20)).reference_costs.attainable
        for gamma in rows["gamma"]
    ]
    assert rows["attainable_gain_pp"].tolist() == pytest.approx(best)
    assert json.loads((tmp_path / "study.json").read_text())["grids"][0]["effect"] == 0.1
    assert mc.Grid(effect=0.1) == mc.Grid()
    with pytest.raises(mc.InputError, match=r"gamma = 0\.6"):
        mc.Grid(market="own", gammas=[0.1, 0.6])
