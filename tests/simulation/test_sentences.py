"""Away from the default, each sentence says what the numbers say.

A check reads the direction and the figures out of a sentence, and works them out again from the true chances,
the plans' matrices or the chart's own data. None of them calls the code that chose the words.
"""

import math
import re

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from matching_core.figures import costs, equity, market, overview, pairs, plans, regret, staff, welfare
from matching_core.simulation import wording
from matching_core.simulation.comparison import comparison_finding
from matching_core.simulation.evidence import held_out_gain
from matching_core.simulation.market_kinds import MARKETS
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario

pytestmark = pytest.mark.filterwarnings("ignore::matching_core.DataWarning")

CORNERS = [
    {"gamma": -0.1, "market_size": 10},
    {"gamma": 0, "train_size": 500},
    {"gamma": 0.2, "mean": -2, "sorting": 0.6},
    {"gamma": 0.1, "eta": 0.1, "train_size": 5_000},
    {"market": "no_complementarity", "train_size": 2_000},
    {"market": "assortative", "learner": "xgboost", "eta": math.inf, "market_size": 130},
    {"market": "own", "effect": -0.1, "gamma": 0.03, "alpha": 6, "beta": 4},
]


def drawn_settings(count):
    rng, markets = np.random.default_rng(0), ["french", *MARKETS]
    choices = {
        "gamma": [-0.1, -0.04, -0.01, 0, 0.01, 0.06, 0.2],
        "mean": [0, 0, -2, 2],
        "sd": [1, 1, 0.1, 3],
        "learner": ["auto", "linear", "smooth", "xgboost"],
        "train_size": [100, 200, 1_000],
        "eta": [0.1, 5, 100, 5_000, math.inf, "auto"],
        "sorting": [0, 0, 0, -0.9, 0.5],
        "market_size": [10, 20, 30],
    }
    return [
        {"market": markets[seed % len(markets)], "seed": seed}
        | {key: values[rng.integers(len(values))] for key, values in choices.items()}
        for seed in range(count)
    ]


class Case:
    """A scenario, and its figures in points, from first principles."""

    def __init__(self, settings):
        self.results = Results(Scenario(**{"market_size": 30, "train_size": 500, **settings}))
        x, w = self.results.roster
        self.size, self.chance = len(x), 100 * self.results.market.chance(x[:, None], w[None, :])
        practice = self.results.practice
        self.today = (
            np.full(self.chance.shape, 1 / self.size**2) if practice is None else practice / self.size
        )
        self.before = self.rate(self.today)
        self.best, self.worst = (
            self.chance[linear_sum_assignment(self.chance, maximize=most)].mean() for most in (True, False)
        )
        self.plan = self.results.plan().matrix
        self.gain = self.rate(self.plan) - self.before

    def rate(self, matrix):
        return (matrix * self.chance).sum()

    def changes(self, matrix):
        return self.size * ((matrix - self.today) * self.chance).sum(axis=1)

    def rises_with(self, rank):
        """Whether each fifth of x, or of w, does better than the last with partners drawn at random."""
        return bool((np.diff(fifths(self.chance.mean(axis=1 if rank == "x" else 0))) > 1e-10).all())


def fifths(values, parts=5):
    return np.repeat(values, parts).reshape(parts, -1).mean(axis=1)


def numbers(text):
    return [
        float(found.replace(",", "")) for found in re.findall(r"-?\d[\d,]*\.?\d*", text.replace("−", "-"))
    ]


def printed(value, digits=2):
    """Equal to `value` but for rounding, and for the solver's tolerance."""
    return pytest.approx(value, abs=0.51 * 10**-digits)


@pytest.fixture(scope="module", params=CORNERS + drawn_settings(14), ids=str)
def case(request):
    return Case(request.param)


def check_who_goes_with_whom(text, case, matrix):
    ranks = np.linspace(-1, 1, len(matrix))
    leaning = ranks @ matrix @ ranks
    assert bool(re.search("more employable|higher x", text)) == (leaning > 0)
    assert bool(re.search("harder cases|lower x", text)) == (leaning < 0)
    assert ("better caseworkers" in text.lower()) == case.rises_with("w")
    assert bool(re.search("more employable|harder cases", text)) == case.rises_with("x")


def test_the_market(case):
    rates = [case.before, case.best] if case.best - case.before > 1e-9 else [case.before]
    assert numbers(wording.market_finding(case.results)) == printed(rates, 1)

    chart = market.effect_chart(case.results.market)
    x, added = np.array(chart.figure.data[-1].x), np.array(chart.figure.data[-1].y)
    if "matters most" in chart.title:
        largest = np.abs(added).argmax()
        assert numbers(chart.title) == [printed(x[largest]), printed(added[largest], 1)]
    elif "the same for everyone" in chart.title:
        assert np.abs(added - numbers(chart.title)[0]).max() < 0.06
    else:
        assert numbers(chart.title) == printed([added.min(), added.max()], 1)
    if "better" in chart.title:
        assert case.chance[:, -1].mean() > case.chance[:, 0].mean()

    if case.results.scenario.sorting:
        check_who_goes_with_whom(plans.practice_chart(case.results).title, case, case.today)


@pytest.mark.parametrize("interaction_only", [False, True])
def test_the_costs(case, interaction_only):
    truth, estimate = 100 - case.chance, 100 * case.results.estimate
    if interaction_only:
        truth, estimate = (m - m.mean(0) - m.mean(1)[:, None] + m.mean() for m in (truth, estimate))
    view = costs.CostView.of(case.results.cost, case.results.estimate, interaction_only)
    error, pattern = np.abs(estimate - truth).mean(), np.abs(truth).mean()
    if not interaction_only:
        assert numbers(view.finding) == printed([error])
    elif pattern < 1e-7:
        assert "no true interaction" in view.finding
    else:
        unit = 0.01 if "%" in view.finding else 1
        assert unit * numbers(view.finding)[0] == printed(error / pattern, 2 if unit < 1 else 1)

    errors, both = costs.error_chart(view), costs.cost_chart(view)
    assert numbers(errors.title) == printed([np.abs(errors.figure.data[0].z).max()], 1)
    for chart in errors, both:
        scale = chart.figure.layout.coloraxis
        assert all(scale.cmin - 0.51 <= figure <= scale.cmax + 0.51 for figure in numbers(chart.title))
    assert ("flat" in both.title) == (pattern < 1e-7)


def test_the_plans(case):
    text = plans.pattern(case.results.outcome())
    if "send" in text:
        check_who_goes_with_whom(text, case, case.plan)
    elif "close to" in text:
        assert np.abs(case.plan - case.today).sum() / 2 < 0.1
    assert numbers(plans.four_plans_chart(case.results).title) == printed(
        [case.gain, case.best - case.before]
    )


def test_the_picture_of_pairs_and_the_file_name_the_same_people_or_say_that_they_do_not(case):
    chart, assignment = pairs.pairs_chart(case.results), case.results.assignment
    stories = chart.figure.data[-1].hovertext
    drawn = [int(re.search(r"drew number (\d+)", story)[1]) for story in stories]
    assert drawn == chart.table()["caseworker"].tolist()
    if len(stories) == case.size:
        assert drawn == assignment["caseworker"].tolist()
    else:
        assert all("of these 20" in story for story in stories)
    if "mostly" in chart.alt:
        check_who_goes_with_whom(chart.alt, case, np.eye(len(drawn))[np.array(drawn) - 1])


def test_the_overview(case):
    headline, attainable = wording.finding(case.results), case.best - case.before
    assert ("Here none does" in wording.idea(case.results)) == (attainable < 1e-9)
    assert ("in one simulation" in headline) == (attainable > 1e-9)
    if "every 1,000" in headline:
        assert numbers(headline)[0] * (-1 if "loses" in headline else 1) == printed(10 * case.gain, 0)
    else:
        assert abs(10 * case.gain) < 0.51
    gain, shortfall = overview.gain_view(case.results), overview.regret_view(case.results)
    assert list(gain.figure.data[0].x) == printed([0, case.gain, attainable])
    if attainable > 1e-9:
        assert numbers(shortfall.title) == printed([attainable - case.gain])
        if "gains" in gain.title:
            assert numbers(gain.title) == printed([100 * case.gain / attainable], 0)
        else:
            assert [-figure for figure in numbers(gain.title) or [0]] == printed([case.gain])
    axes = overview.cost_view(case.results).figure.layout
    assert ("Better" in axes.yaxis.title.text) == case.rises_with("w")
    assert ("More employable" in axes.xaxis.title.text) == case.rises_with("x")


def test_the_gain(case):
    text, attainable = wording.share_captured(case.results.outcome()), case.best - case.before
    if attainable < 1e-9:
        assert "no gain to capture" in text
    elif "captures" in text:
        assert numbers(text) == printed([100 * case.gain / attainable], 0)
        assert case.gain >= 0
    elif "worse" in text:
        assert numbers(text) == printed([-case.gain])
    else:
        assert -0.005 < case.gain <= 0

    chart = welfare.gain_by_eta_chart(case.results, rival_waits=True)
    gains = chart.table().set_index("eta")["Learned"]
    assert gains[case.results.eta] == printed(case.gain)
    assert ("peaks" in chart.title) == (gains.max() >= 0.005)
    if "peaks" in chart.title:
        assert numbers(chart.title)[-1] == printed(gains.max())
    assert "one history" in wording.setting_of(case.results)


def test_the_held_out_test_is_never_said_to_show_what_is_not_there(case):
    tested = held_out_gain(case.results)
    text = wording.evidence(tested)
    if not tested.enough_data:
        assert "too few" in text
        return
    truth = round(tested.truth, 10)
    is_false_alarm = (tested.low > 0 and truth <= 0) or (tested.high < 0 and truth >= 0)
    assert text.startswith("By chance") == is_false_alarm
    assert ("a loss" in text) == (tested.high < 0)
    assert ("cannot tell" in text) == (tested.low <= 0 <= tested.high)
    misses = not round(tested.low, 10) <= truth <= round(tested.high, 10)
    text = wording.chance_of_a_miss(tested)
    assert ("this is such a time" in text) == misses
    assert numbers(text) == printed([100 * truth])


def test_regret_and_what_is_guaranteed(case):
    results, attainable, spread = case.results, case.best - case.before, case.best - case.worst
    shortfall = attainable - case.gain
    assert numbers(wording.regret_finding(results)) == printed([shortfall] if attainable > 1e-9 else [])

    chart, verdict = regret.regret_chart(results), wording.sharp_verdict(results)
    bound = chart.table().set_index("eta")["Sharp bound"][results.eta]
    assert numbers(chart.title) == printed([bound])
    assert ("off this chart" in chart.title) == (bound > chart.figure.layout.yaxis.range[1])
    assert bound >= shortfall - 1e-6
    if "guarantees a gain of" in verdict:
        assert 0 < numbers(verdict)[-1] == printed(attainable - bound)
    else:
        assert attainable - bound < 0.01
    if "exceeds" in verdict:
        assert bound >= spread - 1e-9
    if "exceeds" in (verdict := wording.theorem_verdict(results)):
        assert numbers(verdict)[-1] == printed(spread)


def test_the_trade_off(case):
    text = wording.trade_off(case.results)
    regrets = regret.regret_chart(case.results).table()["Realised"].to_numpy()
    gentlest, exact = regrets[[0, -1]] - regrets.min()
    assert ("There is a trade-off" in text) == (min(gentlest, exact) > 0.01)
    assert ("misleads" in text) == (gentlest <= 0.01 < exact)
    if "does not pay" in text:
        assert exact <= 0.01
    if numbers(text):
        assert numbers(text)[-1] == printed(case.best - case.rate(case.results.plan(eta=math.inf).matrix))


def test_theorem_1s_file_is_in_points_as_its_chart_is(case):
    chart, error = regret.theorem_chart(case.results), case.results.estimate - case.results.cost
    table = chart.table().query("eta < 5")
    variance = 100 * np.exp(2 * table["eta"]) * (np.abs(error).mean() + np.square(error).mean())
    assert np.allclose(table["variance_term_pp"], variance)
    assert np.allclose(table["bias_term_pp"], 100 * np.log(case.size) / table["eta"])
    assert np.allclose(chart.figure.data[0].y[: len(table)], np.log10(variance))


def test_the_floor_is_said_to_be_of_another_market(case):
    chart, text = regret.floor_chart(case.results), wording.floor_markets(case.results)
    floor = chart.table().set_index("train_size")["floor_pp"][case.results.scenario.train_size]
    spread = case.best - case.worst
    assert ("hardest market" in chart.title) == (spread > 1e-9)
    if floor:
        assert numbers(chart.title)[-1] == pytest.approx(floor, rel=0.05)
        # The two markets' regrets add up to the scaled spread, so the floor is at most half of that.
        assert floor <= numbers(text)[0] * spread / 2
        assert ("even the worst plan" in text) == (floor > spread)


@pytest.mark.parametrize(("priority", "cap"), [(1, math.inf), (2, 0.0025)])
def test_who_gains(case, priority, cap):
    results, matrix = case.results, case.results.fair_plan(priority, cap).matrix
    changes, text = case.changes(matrix), wording.who_gains(results.winners(priority, cap))
    if text.startswith("Nobody"):
        assert np.abs(changes).max() <= numbers(text)[0]
    else:
        assert numbers(text) == printed([100 * np.mean(changes > 0.05), 100 * np.mean(changes < -0.05)], 0)

    chart = equity.losses_chart(results, priority, cap)
    predicted, true = numbers(chart.title)
    assert predicted <= 100 * cap
    assert true == printed(max(-changes.min(), 0))
    low, high = chart.figure.layout.yaxis.range
    assert all(low < min(line.y) and max(line.y) < high for line in chart.figure.data)

    tenths = fifths(changes[np.argsort((case.today * case.chance).sum(axis=1), kind="stable")], 10)
    ends = [tenths.min(), tenths.max()] if np.ptp(tenths) >= 0.1 else [tenths.mean()]
    assert numbers(equity.tenths_chart(results.winners(priority, cap)).title) == printed(ends, 1)

    title = staff.clients_chart(results, priority, cap).title
    moved = fifths(case.size * case.chance.mean(axis=1) @ (matrix - case.today))[[0, -1]]
    expected = ["similar" if abs(change) < 1 else "easier" if change > 0 else "harder" for change in moved]
    assert re.findall("similar|easier|harder", title) == expected
    assert ("weakest" in title) == case.rises_with("w")


def test_the_price_of_a_cap_and_of_priority(case):
    results = case.results
    free, capped, favoured = (
        case.changes(results.fair_plan(*terms).matrix)
        for terms in ((1, math.inf), (1, 0.0025), (2, math.inf))
    )
    text = wording.cap_price(results, 0.0025)
    if "costs none" in text:
        assert capped.mean() == printed(free.mean())
    elif "keeps" in text:
        assert numbers(text)[1] == printed(100 * capped.mean() / free.mean(), 0)
        assert 0 < capped.mean() < free.mean()
    else:
        assert numbers(text)[1:] == printed([free.mean(), capped.mean()])

    clauses = wording.cap_losers(results, 0.0025).split("With ")[1:]
    for clause, changes in zip(clauses, (capped, free), strict=True):
        assert ("nobody" in clause) == (changes.min() >= -0.05)
        assert numbers(clause)[-1] == printed(max(-changes.min(), 0.05))

    title = equity.priority_chart({level: results.winners(level) for level in (1, 2)}, 2).title
    assert numbers(title)[-2:] == printed([free.mean(), favoured.mean()])


def test_the_pinned_comparison_adds_up_and_names_a_change_of_baseline(case):
    pinned = case.results.changed(sorting=0, eta=20)
    text = comparison_finding(pinned, case.results)
    before, after, difference = numbers(text)
    assert [before, after] == printed([case.rate(pinned.plan().matrix) - case.chance.mean(), case.gain])
    assert difference == pytest.approx(after - before)
    assert ("own practice" in text) == bool(case.results.scenario.sorting)


def test_a_bound_that_barely_beats_the_baseline_guarantees_no_gain_of_nothing():
    results = Results(Scenario(market_size=30, train_size=20_000, eta=0.1))
    assert 0 < results.reference_costs.attainable - results.regret.sharp_bound < 5e-5
    assert "no gain to speak of" in wording.sharp_verdict(results)
