"""The options, what they assume, what they are worth, and the pilot."""

import math
import re
from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from matching_core._utils.stages import StageCache
from matching_core.errors import InputError
from matching_core.simulation.decision import assumption, reruns, wording
from matching_core.simulation.decision.answer import Answer, break_even, pilot_for
from matching_core.simulation.decision.policies import BandRule, compare_policies
from matching_core.simulation.decision.reruns import Reruns
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.transport import solve

DEFAULT = Results(Scenario())
SMALL = Results(Scenario(market_size=24, train_size=3_000))


def histories(*gains, gamma=0.06):
    return Reruns(Scenario(gamma=gamma), np.array(gains))


@pytest.mark.parametrize("settings", [{}, {"gamma": -0.08}, {"market": "like_with_like"}, {"sorting": 0.6}])
def test_a_band_rule_is_the_pairing_that_a_plain_search_finds(settings):
    results = SMALL.changed(**settings)
    quarters = np.split(np.arange(24), 4)

    def average(cost, partners):
        return np.mean([cost[np.ix_(quarters[k], quarters[partners[k]])].mean() for k in range(4)])

    best = min(permutations(range(4)), key=lambda partners: average(results.estimate, partners))
    policy = compare_policies(results)["four_bands"]
    assert average(results.estimate, policy.rule.partners) == pytest.approx(average(results.estimate, best))
    assert policy.gain == pytest.approx(results.baseline.cost - average(results.cost, policy.rule.partners))


def test_a_rule_is_not_told_which_way_the_pattern_runs():
    policies = compare_policies(DEFAULT.changed(gamma=-0.06))
    assert policies["four_bands"].rule.partners == (3, 2, 1, 0)
    assert "Top quarter → bottom quarter" in wording.postcard(policies["four_bands"])[1]
    assert "in reverse" in wording.better_rule_in_short(policies)


def test_a_rule_says_when_the_history_favours_no_pairing():
    additive = np.add.outer([0.1, 0.2, 0.4, 0.5], [0.0, 0.1, 0.15, 0.3])
    assert not BandRule.learned_from(additive, bands=2, seed=0).is_supported


@pytest.mark.parametrize("size", [2, 3, 7, 10])
def test_bands_fill_every_place_on_a_roster_of_any_size(size):
    chances = BandRule((2, 0, 3, 1), is_supported=True).chances(size)
    assert chances.min() >= 0
    assert [*chances.sum(axis=0), *chances.sum(axis=1)] == pytest.approx([1] * 2 * size)


def test_the_default_scenario_has_the_reference_figures():
    policies = compare_policies(DEFAULT)
    assert list(policies) == ["two_bands", "four_bands", "learned", "capped", "best"]
    gains = [100 * policies[name].gain for name in ("two_bands", "four_bands", "best")]
    assert gains == pytest.approx([2.13, 2.73, 2.94], abs=0.005)
    assert policies["learned"].gain == pytest.approx(DEFAULT.outcome().gain)
    assert policies["capped"].gain == pytest.approx(DEFAULT.winners(max_loss=0.005).gain)
    assert wording.options_finding(policies).startswith("A simple rule of four bands beats the learned plan")
    assert re.findall(r"\d+%", wording.staff_finding(policies["learned"])) == ["24%", "17%", "37%", "58%"]
    sharp = compare_policies(DEFAULT.changed(eta=math.inf))
    assert wording.options_finding(sharp).startswith("The learned plan beats a simple rule")


def test_caseworkers_and_job_seekers_share_one_gain():
    for policy in compare_policies(SMALL.changed(sorting=-0.5)).values():
        change = policy.staff.in_bands(5).success_after - policy.staff.in_bands(5).success_before
        assert [change.mean(), policy.winners.gain] == pytest.approx([policy.gain] * 2, abs=1e-7)


def test_reruns_are_the_dashboards_next_samples():
    results = SMALL.changed(train_size=500, sorting=0.4)
    (found,) = reruns.rerun([reruns.own_point(results)])
    assert found.gains == pytest.approx([results.changed(seed=seed).outcome().gain for seed in range(10)])


def test_reruns_keep_no_matrix_of_their_own():
    cache = StageCache()
    results = Results(Scenario(market_size=300, train_size=300), cache)
    results.outcome()
    before = cache.nbytes
    reruns.rerun([reruns.own_point(results)])
    assert cache.nbytes - before < results.cost.nbytes


@pytest.mark.slow
def test_what_is_left_at_the_measured_gamma():
    measured = reruns.at_measured(DEFAULT)
    line = assumption.assumption_line(DEFAULT.scenario, measured)
    assert "γ of 0.06, six times what was measured" in line
    assert "gains about 1 in 1,000, on average over 20 histories" in line
    assert "an exact plan from 50,000 past matches gains about 5 in 1,000" in line
    assert reruns.measured_by_eta(DEFAULT, [10.0, 100.0])[100].mean == measured.same_settings.mean


@pytest.mark.parametrize(
    ("gains", "opening"),
    [
        ([0.02] * 10, "Worth it, if the assumptions hold: 20 more people"),
        ([0.02] * 8 + [0.0] * 2, "Worth it"),
        ([0.02] * 7 + [0.0] * 3, "Too close to call: 20 more people find work a year, but whether"),
        ([0.005] + [0.02] * 9, "Too close to call: 5 more people"),
        ([0.0105] * 10, "Too close to call: 10 more people find work a year, which about covers"),
        ([0.005] * 10, "Not worth it: 5 more people find work a year, too few"),
        ([-0.005] * 10, "Not worth it: 5 fewer people"),
        ([0.0] * 10, "Not worth it: no more people"),
    ],
)
def test_the_answer(gains, opening):
    stakes = Stakes(agency_size=1_000, success_value=100, yearly_cost=1_000)
    assert wording.headline(Answer(stakes, histories(*gains))).startswith(opening)


def test_a_plan_that_nobody_follows_is_not_worth_it_even_when_it_is_free():
    stakes = Stakes(adherence=0, yearly_cost=0)
    assert Answer(stakes, histories(0.02, 0.02, 0.02)).verdict == "not_worth_it"
    assert pilot_for(DEFAULT, stakes, 0.02) is None
    assert break_even([histories(0.0, gamma=0), histories(0.02)], stakes, near=0.06) is None


def test_of_two_break_even_points_the_nearer_is_given():
    curve = [histories(abs(gamma) / 2, gamma=gamma) for gamma in (-0.1, 0, 0.02, 0.1)]
    stakes = Stakes(agency_size=1_000, adherence=0.5, success_value=100, yearly_cost=1_000)
    above, below = (break_even(curve, stakes, near=gamma) for gamma in (0.02, -0.1))
    assert (above.gamma, below.gamma) == pytest.approx((0.04, -0.04))
    assert "above 4 points" in wording.break_even_finding(curve, stakes, above)
    assert "below −4 points" in wording.break_even_finding(curve, stakes, below)


@pytest.mark.slow
@pytest.mark.parametrize("cost", [300_000, 1_000_000])
def test_at_the_break_even_gamma_other_histories_just_cover_the_cost(cost):
    stakes = Stakes(yearly_cost=cost)
    crossing = break_even(reruns.rerun(reruns.curve_points(DEFAULT)), stakes, near=0.06)
    (there,) = reruns.rerun([reruns.own_point(DEFAULT.changed(gamma=crossing.gamma, seed=100))])
    assert stakes.value_per_year(there.mean) == pytest.approx(cost, rel=0.1)


@pytest.mark.parametrize("sorting", [0, 0.5])
def test_a_share_followed_gives_that_share_of_the_gain(sorting):
    """Those who are not sent as planned are matched as today, on the places that are left."""
    results, rng, gains = DEFAULT.changed(sorting=sorting, market_size=60), np.random.default_rng(0), []
    for seed in range(60):
        planned, left = results.plan().draw(seed), rng.permutation(60)[:30]
        costs = results.cost[range(60), planned]
        pairs = np.ix_(left, planned[left])
        today = solve(
            results.cost[pairs], 0, base=None if results.practice is None else results.practice[pairs]
        )
        costs[left] = (today.chances * results.cost[pairs]).sum(axis=1)
        gains.append(results.baseline.cost - costs.mean())
    assert np.mean(gains) == pytest.approx(Stakes(adherence=0.5).realised(results.outcome().gain), rel=0.15)


@pytest.mark.slow
def test_pilots_of_people_and_caseworkers_confirm_the_gain_four_times_in_five():
    results, stakes = DEFAULT.changed(gamma=0.15), Stakes(adherence=0.8)
    pilot = pilot_for(results, stakes, results.outcome().gain)
    rng, shape = np.random.default_rng(0), (2_000, pilot.people // 2)
    chances, plan = 1 - results.cost.ravel(), results.plan().matrix.ravel()
    as_planned = rng.random(shape) < stakes.adherence
    pairs = np.where(
        as_planned, rng.choice(plan.size, shape, p=plan / plan.sum()), rng.choice(plan.size, shape)
    )
    treated = rng.random(shape) < chances[pairs]
    control = rng.random(shape) < rng.choice(chances, shape)
    tests = stats.ttest_ind(treated * 1.0, control * 1.0, axis=1, equal_var=False, alternative="greater")
    assert np.mean(tests.pvalue < 0.025) == pytest.approx(0.8, abs=0.03)
    assert pilot.power() == pytest.approx(0.8, abs=0.015)
    assert pilot.months == math.ceil(pilot.people / 300)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("agency_size", 0),
        ("adherence", 80),
        ("adherence", math.nan),
        ("success_value", -1),
        ("yearly_cost", math.inf),
    ],
)
def test_an_impossible_setting_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=name):
        Stakes(**{name: value})
