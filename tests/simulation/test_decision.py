"""The options, what they assume, what they are worth, and the pilot."""

import math
from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from matching_core._utils.stages import StageCache
from matching_core.errors import InputError
from matching_core.simulation.decision import assumption, sensitivity, wording
from matching_core.simulation.decision.answer import Answer, break_even, pilot_for
from matching_core.simulation.decision.decision import Decision
from matching_core.simulation.decision.policies import BandRule, Policy, count_of_histories
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.repeats import Gains
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.transport import solve

DEFAULT = Results(Scenario())
SMALL = Results(Scenario(market_size=24, train_size=3_000))


def histories(*gains, gamma=0.06):
    return Gains(Scenario(gamma=gamma), np.array(gains))


@pytest.mark.parametrize("settings", [{}, {"gamma": -0.08}, {"market": "like_with_like"}, {"sorting": 0.6}])
def test_a_band_rule_is_the_pairing_that_a_plain_search_finds(settings):
    results = SMALL.changed(**settings)
    quarters = np.split(np.arange(24), 4)

    def average(cost, partners):
        return np.mean([cost[np.ix_(quarters[k], quarters[partners[k]])].mean() for k in range(4)])

    best = min(permutations(range(4)), key=lambda partners: average(results.estimate, partners))
    policy = Policy("four_bands")(results)
    assert average(results.estimate, policy.rule.partners) == pytest.approx(average(results.estimate, best))
    assert policy.gain == pytest.approx(
        results.reference_costs.cost - average(results.cost, policy.rule.partners)
    )


def test_a_rule_is_not_told_which_way_the_pattern_runs():
    option = Decision(DEFAULT.changed(gamma=-0.06)).first_look["four_bands"]
    assert option.own.rule.partners == (3, 2, 1, 0)
    assert "Top quarter → bottom quarter" in wording.postcard(option.own.rule)[1]
    assert "in reverse" in wording.rule_in_short(option)


def test_a_rule_says_when_the_history_favours_no_pairing():
    additive = np.add.outer([0.1, 0.2, 0.4, 0.5], [0.0, 0.1, 0.15, 0.3])
    assert not BandRule.learned_from(additive, bands=2, seed=0).is_supported


@pytest.mark.parametrize("size", [2, 3, 7, 10])
def test_bands_fill_every_place_on_a_roster_of_any_size(size):
    chances = BandRule((2, 0, 3, 1), is_supported=True).chances(size)
    assert chances.min() >= 0
    assert [*chances.sum(axis=0), *chances.sum(axis=1)] == pytest.approx([1] * 2 * size)


@pytest.mark.slow
def test_the_default_scenario_has_the_reference_figures():
    decision = Decision(DEFAULT)
    options = decision.options
    assert list(options) == ["two_bands", "four_bands", "learned", "tuned", "capped", "best"]
    gains = [100 * options[name].mean for name in ("two_bands", "four_bands", "best")]
    assert gains == pytest.approx([2.13, 2.73, 2.94], abs=0.005)
    first_twelve = [100 * options[name].values[:12].mean() for name in ("learned", "tuned")]
    assert first_twelve == pytest.approx([2.42, 2.84], abs=0.01)
    assert options["learned"].own.gain == pytest.approx(DEFAULT.outcome().gain)
    assert options["capped"].own.gain == pytest.approx(DEFAULT.winners(max_loss=0.005).gain)
    assert wording.options_finding(options).startswith("The tuned plan beats the rule of four bands")
    assert decision.tuning.change == {"policy": "tuned"}
    assert decision.tuning.is_sharper


def test_caseworkers_and_job_seekers_share_one_gain():
    for option in Decision(SMALL.changed(sorting=-0.5)).first_look.values():
        change = option.success_by_fifth - option.own.fifths.success_before
        assert [change.mean(), option.winners.gain] == pytest.approx([option.mean] * 2, abs=1e-7)


@pytest.mark.parametrize(
    ("terms", "gain_on"),
    [
        ({}, lambda history: history.outcome().gain),
        ({"policy": "tuned"}, lambda history: history.changed(eta="auto").outcome().gain),
        ({"max_loss": 0.0025}, lambda history: history.winners(max_loss=0.0025).gain),
        ({"max_loss": 0.0025, "policy": "learned"}, lambda history: history.outcome().gain),
        ({"priority": 3}, lambda history: history.winners(priority=3).gain),
    ],
)
def test_the_priced_policy_is_judged_on_the_dashboards_next_samples(terms, gain_on, few_histories):
    results = SMALL.changed(sorting=0.4, learner="linear", seed=7)
    stakes = Stakes(agency_size=9_000, adherence=0.8, success_value=300, yearly_cost=1_000, cost_per_person=2)
    answer = Decision(results, stakes, **terms).answer
    gains = [gain_on(results.changed(seed=seed)) for seed in (7, 8, 9)]
    assert answer.gains.values == pytest.approx(gains)
    assert answer.net_per_year == pytest.approx(9_000 * 0.8 * 300 * np.mean(gains) - 19_000)


def test_every_policy_and_gamma_has_the_same_histories_and_a_slow_scenario_fewer():
    quick = [{}, {"gamma": 0.01, "train_size": 50_000}, {"eta": "auto"}, {"learner": "xgboost"}]
    assert {count_of_histories(Scenario(**settings)) for settings in quick} == {20}
    assert count_of_histories(Scenario(train_size=5_000_000)) == 3


def test_other_histories_keep_no_matrix_and_a_new_eta_fits_nothing(monkeypatch, few_histories):
    cache = StageCache()
    results = Results(Scenario(market_size=300, train_size=300), cache)
    results.outcome()
    before = cache.nbytes
    assert Decision(results).chosen.count == 3
    assert cache.nbytes - before < results.cost.nbytes
    monkeypatch.setattr("matching_core.simulation.results.fit_cost", lambda *_, **__: pytest.fail("refitted"))
    assert Decision(results.changed(eta=10)).chosen.count == 3


@pytest.mark.slow
def test_what_is_left_at_the_measured_gamma():
    measured, decision = sensitivity.at_measured(DEFAULT), Decision(DEFAULT)
    assert "gains about 1 in 1,000, on average over 20 histories" in assumption.measured_gain(measured)
    other_side = assumption.other_side(sensitivity.at_measured_with_more_data(DEFAULT), measured)
    assert "an exact plan from 50,000 past matches gains about 5 in 1,000" in other_side
    assert sensitivity.measured_by_eta(DEFAULT, [10.0, 100.0])[100].mean == pytest.approx(measured.mean)
    assert decision.as_measured.mean == measured.mean
    assert decision.pilot_as_measured is None


@pytest.mark.parametrize(
    ("gains", "verdict", "reason"),
    [
        ([0.02] * 10, "Worth it, if the assumptions hold", "20 more people find work a year"),
        ([0.02] * 8 + [0.0] * 2, "Worth it, if the assumptions hold", "16 more people find work a year"),
        ([0.02] * 7 + [0.0] * 3, "Too close to call", "14 more people find work a year, but whether"),
        ([0.005] + [0.02] * 9, "Worth it, if the assumptions hold", "more people"),
        ([0.02] * 9 + [-0.3], "Too close to call", "cannot be told from zero"),
        ([0.03] * 9 + [-0.13], "Too close to call", "cannot be told from zero"),
        ([0.0105] * 10, "Too close to call", "which about covers"),
        ([0.005] * 10, "Not worth it", "5 more people find work a year, too few"),
        ([0.0004] * 10, "Not worth it", "0.4 more people"),
        ([-0.005] * 10, "Not worth it", "5 fewer people"),
        ([0.003, -0.002] * 5, "Not worth it", "cannot be told from zero"),
        ([0.0] * 10, "Not worth it", "gains nothing"),
    ],
)
def test_the_answer(gains, verdict, reason):
    stakes = Stakes(agency_size=1_000, success_value=100, yearly_cost=1_000)
    headline = wording.headline(Answer(stakes, histories(*gains)), Policy("learned"))
    assert headline.startswith(f"{verdict}: ")
    assert reason in headline
    assert "the learned plan" in headline


def test_a_plan_that_nobody_follows_is_not_worth_it_even_when_it_is_free():
    stakes, gains = Stakes(adherence=0, yearly_cost=0), histories(0.02, 0.02, 0.02)
    assert Answer(stakes, gains).verdict == "not_worth_it"
    assert pilot_for(DEFAULT, stakes, gains) is None
    assert break_even([histories(0.0, gamma=0), histories(0.02)], stakes, near=0.06) is None


def test_a_policy_that_stops_paying_again_is_said_to_pay_in_between():
    curve = [histories(gain, gamma=gamma) for gamma, gain in {0: 0, 0.02: 0.02, 0.1: 0}.items()]
    stakes = Stakes(agency_size=1_000, success_value=100, yearly_cost=1_000)
    for near in (0, 0.1):
        finding = wording.break_even_finding(
            Policy("learned"), curve, stakes, break_even(curve, stakes, near=near)
        )
        assert finding.endswith("between 0.01 and 0.06")


def test_of_two_break_even_points_the_nearer_is_given():
    curve = [histories(abs(gamma) / 2, gamma=gamma) for gamma in (-0.1, 0, 0.02, 0.1)]
    stakes = Stakes(agency_size=1_000, adherence=0.5, success_value=100, yearly_cost=1_000)
    above, below = (break_even(curve, stakes, near=gamma) for gamma in (0.02, -0.1))
    assert (above.gamma, below.gamma) == pytest.approx((0.04, -0.04))
    assert "above 0.04" in wording.break_even_finding(Policy("learned"), curve, stakes, above)
    assert "below −0.04" in wording.break_even_finding(Policy("learned"), curve, stakes, below)


@pytest.mark.slow
@pytest.mark.parametrize("cost", [300_000, 1_000_000])
def test_at_the_break_even_gamma_other_histories_just_cover_the_cost(cost):
    stakes = Stakes(yearly_cost=cost)
    crossing = Decision(DEFAULT, stakes).break_even
    there = Decision(DEFAULT.changed(gamma=crossing.gamma, seed=100)).chosen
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
        gains.append(results.reference_costs.cost - costs.mean())
    assert np.mean(gains) == pytest.approx(Stakes(adherence=0.5).realised(results.outcome().gain), rel=0.15)


@pytest.mark.slow
def test_pilots_of_people_and_caseworkers_confirm_the_gain_four_times_in_five():
    results, stakes = DEFAULT.changed(gamma=0.15), Stakes(adherence=0.8)
    pilot = pilot_for(results, stakes, histories(*[results.outcome().gain] * 3))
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
        ("cost_per_person", -1),
        ("yearly_cost", math.inf),
    ],
)
def test_an_impossible_setting_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=name):
        Stakes(**{name: value})
