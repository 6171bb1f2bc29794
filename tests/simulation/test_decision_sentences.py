"""Each sentence of a decision that claims a direction, a winner or a cause, against its numbers.

The numbers are worked out here, from each history's gains or from what a chart draws.
"""

import math
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from matching_core.figures.samples import learning_chart
from matching_core.report.scenario.story import STORY
from matching_core.simulation.decision import assumption, wording
from matching_core.simulation.decision.answer import Answer, break_even
from matching_core.simulation.decision.decision import Decision
from matching_core.simulation.decision.policies import Policy
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.repeats import Gains
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario

NAMES = {
    "two_bands": "the rule of two bands",
    "four_bands": "the rule of four bands",
    "learned": "the learned plan",
    "tuned": "the tuned plan",
    "capped": "the capped plan",
}
VISIBLE = 5e-5


def numbers(text):
    return [
        float(found.replace("−", "-").replace(",", "")) for found in re.findall(r"−?\d[\d,]*\.?\d*", text)
    ]


def is_clear(values):
    if abs(values.mean()) <= VISIBLE:
        return False
    return np.ptp(values) < 1e-9 or stats.ttest_1samp(values, 0).pvalue < 0.05


def net(stakes, gain):
    cost = stakes.yearly_cost + stakes.agency_size * stakes.cost_per_person
    return stakes.success_value * (stakes.agency_size * (stakes.adherence * gain)) - cost


def check_people(text, more):
    if found := re.search(r"([\d.,]+) (more|fewer) ", text):
        said = numbers(found[1])[0] * (1 if found[2] == "more" else -1)
        assert said == pytest.approx(more, rel=0.06, abs=0.005)
        assert said
    else:
        assert "no more" in text
        assert abs(more) <= 0.005


def check_verdict(text, stakes, values):
    nets, cost = net(stakes, values), -net(stakes, 0)
    if text.startswith("Worth it"):
        assert nets.mean() > 0
        assert np.mean(nets > 0) >= 0.8
        assert is_clear(values)
    elif text.startswith("Not worth it"):
        assert nets.mean() <= 1e-9
        assert np.mean(nets > 0) <= 0.2
    assert bool(re.search("told from zero|gains nothing", text)) == (not is_clear(values))
    if is_clear(values):
        check_people(text, stakes.agency_size * stakes.adherence * values.mean())
    if "gains nothing" in text:
        assert np.abs(values).max() < VISIBLE
    if "too few to cover" in text:
        assert 0 < nets.mean() + cost < cost
    if "about covers" in text:
        assert abs(nets.mean()) <= 0.1 * cost
    if "down to luck" in text:
        assert nets.min() <= 0 < nets.max()


def check_break_even(text, stakes, gammas, means):
    """The claim holds all along the line that is drawn, but for the rounding of its ends."""
    along = np.linspace(gammas[0], gammas[-1], 400)
    pays, ends = net(stakes, np.interp(along, gammas, means)) > 0, numbers(text)
    if "does not pay" in text:
        assert not pays.any()
    elif "at every" in text:
        assert pays.all()
    else:
        low = -math.inf if "below" in text else ends[0]
        high = math.inf if "above" in text else ends[-1]
        assert pays[(along > low + 0.0006) & (along < high - 0.0006)].all()


GAIN = st.integers(-300, 500).map(lambda hundredths: hundredths / 10_000)
STAKES = st.builds(
    Stakes,
    agency_size=st.sampled_from([1, 20, 3_600, 500_000]),
    adherence=st.sampled_from([0, 0.5, 1]),
    success_value=st.sampled_from([0, 313, 5_003, 1e9]),
    yearly_cost=st.sampled_from([0, 50_000]),
    cost_per_person=st.sampled_from([0, 7]),
)


@given(
    stakes=STAKES,
    centre=GAIN,
    luck=st.lists(GAIN, min_size=3, max_size=20),
    scale=st.sampled_from([0, 0.1, 1]),
)
def test_the_verdict_on_any_gains(stakes, centre, luck, scale):
    values = centre + scale * np.array(luck)
    answer = Answer(stakes, Gains(Scenario(), values))
    check_verdict(wording.headline(answer, Policy("learned")), stakes, values)
    assert numbers(wording.how_often_it_pays(answer))[:2] == [np.sum(net(stakes, values) > 0), len(values)]
    value, cost = numbers(wording.balance(answer))
    assert [value, cost] == pytest.approx(
        [net(stakes, values.mean()) - net(stakes, 0), -net(stakes, 0)], rel=0.006, abs=1e-6
    )
    measured = wording.measured_balance(stakes, answer.gains)
    assert measured.endswith("which pays.") == (is_clear(values) and net(stakes, values.mean()) > 0)
    assert ("told from zero" in assumption.measured_gain(answer.gains)) == (not is_clear(values))


@given(stakes=STAKES, means=st.lists(GAIN, min_size=5, max_size=5), near=st.sampled_from([-0.1, 0.01, 0.1]))
def test_the_break_even_point_on_any_curve(stakes, means, near):
    gammas = [-0.06, 0, 0.01, 0.06, 0.2]
    curve = [
        Gains(Scenario(gamma=gamma), np.array([mean])) for gamma, mean in zip(gammas, means, strict=True)
    ]
    check_break_even(
        wording.break_even_finding(Policy("learned"), curve, stakes, break_even(curve, stakes, near)),
        stakes,
        gammas,
        means,
    )


@given(means=st.lists(st.floats(-1, 2), min_size=4, max_size=4))
def test_the_learning_curves_title_holds_for_every_longer_history(means):
    sizes = np.array([200, 500, 2_000, 5_000])
    runs = pd.DataFrame({"learner": "auto", "train_size": sizes, "gain_pp": means})
    title = learning_chart(runs, attainable=0.02).title
    if "at least half" in title:
        assert min(np.array(means)[sizes >= numbers(title)[0]]) >= 1
    else:
        assert means[-1] < 1


def check_options(text, gains):
    rule = max(["two_bands", "four_bands"], key=lambda name: gains[name].mean())
    plan = max(["learned", "tuned"], key=lambda name: gains[name].mean())
    if text.startswith("No policy"):
        assert max(values.max() for values in gains.values()) < VISIBLE
    elif "neither" in text:
        assert max(gains[rule].mean(), gains[plan].mean()) < VISIBLE
    else:
        ahead, behind = sorted([plan, rule], key=lambda name: -gains[name].mean())
        assert numbers(text) == pytest.approx(
            [100 * gains[name].mean() for name in (ahead, behind)], abs=0.0051
        )
        if "beats" in text:
            assert (
                text.lower()
                .replace(" (with priority)", "")
                .startswith(f"{NAMES[ahead]} beats {NAMES[behind]}")
            )
            assert is_clear(gains[ahead] - gains[behind])
        else:
            assert not is_clear(gains[ahead] - gains[behind]) or len(set(numbers(text))) == 1


def check_tuning(text, decision):
    as_set, tuned = decision.tuning.as_set, decision.tuning.tuned
    assert tuned.values.mean() > max(as_set.values.mean(), 0)
    chosen = [decision.results.changed(seed=decision.scenario.seed + k).eta_choice.eta for k in range(3)]
    assert ("is cautious" in text) == (np.median(chosen) > decision.scenario.eta)
    figures = [tuned.values.mean(), as_set.values.mean(), tuned.values.min(), as_set.values.min()]
    assert numbers(text)[-6:-2] == pytest.approx(100 * np.array(figures), abs=0.0051)


def check_staff(chart):
    before, after = (np.array(trace.y)[[0, -1]] for trace in chart.figure.data)
    verbs = re.findall("rises|falls|stays", chart.title)
    assert [
        ["stays", "rises", "falls"][int(sign)] for sign in np.sign(after.round() - before.round())
    ] == verbs


CASES = [
    ({"gamma": 0.2, "train_size": 2_000, "eta": 5}, {}),
    ({"gamma": -0.1, "train_size": 1_000, "eta": math.inf}, {"max_loss": 0.0025}),
    ({"gamma": 0.01, "eta": 0.1}, {"policy": "four_bands"}),
    ({"gamma": 0, "learner": "auto", "sorting": 0.6}, {"priority": 3}),
    ({"market": "own", "gamma": -0.05, "effect": 0.1}, {"policy": "two_bands", "max_loss": 0}),
    ({"market": "substitutes", "sorting": -0.9, "train_size": 500, "eta": math.inf}, {}),
    ({"market": "assortative", "train_size": 500, "learner": "xgboost", "eta": 1e6}, {}),
    ({"market": "like_with_like", "learner": "auto", "train_size": 1_000}, {"policy": "tuned"}),
    ({"market": "no_complementarity"}, {}),
]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::matching_core.DataWarning")
@pytest.mark.parametrize(("settings", "terms"), CASES, ids=str)
def test_the_story_of_a_scenario(settings, terms, few_histories):
    scenario = Scenario(**{"market_size": 12, "train_size": 100, "learner": "linear", "seed": 11, **settings})
    decision = Decision(Results(scenario), Stakes(cost_per_person=3), **terms)
    story, stakes = {name: build(decision) for name, build in STORY.items()}, decision.stakes
    gains = {name: option.values for name, option in decision.options.items()}
    priced = terms.get("policy", "capped" if "max_loss" in terms else "learned")
    values = gains[priced]

    if "lifts" in story["swap"].finding:
        assert np.diff(numbers(story["swap"].finding)) > 0
    assert ("no matching beats" in story["swap"].points[0]) == (gains["best"][0] < 1e-9)

    assert all(NAMES[priced] in story[name].finding.lower() for name in ("gain", "losers", "worth"))
    with_policy, today = numbers(story["gain"].finding)
    assert with_policy - today == pytest.approx(100 * values.mean(), abs=0.101)
    assert story["gain"].finding.startswith("No clear gain") == (not is_clear(values))
    if is_clear(values):
        check_people(story["gain"].points[0], 1000 * values.mean())
    assert story["gain"].charts[0].figure.data[0].x[0] == pytest.approx(100 * values.mean())

    chart = story["assumptions"].charts[0]
    if scenario.has_gamma:
        gammas, means = np.array([(point.scenario.gamma, point.values.mean()) for point in decision.curve]).T
        assert means[gammas == scenario.gamma] == pytest.approx(values.mean())
        check_break_even(chart.title, stakes, gammas, means)
    else:
        assert numbers(chart.title)[1] == pytest.approx(100 * values.mean(), abs=0.0051)
        assert ("none of them" in chart.title) == (values.min() >= -VISIBLE)

    check_options(story["options"].finding, gains)
    if decision.tuning is not None:
        check_tuning(story["options"].paragraphs[-1], decision)

    changes = np.array([outcome.winners.changes for outcome in decision.chosen.outcomes])
    shares = [100 * np.mean(changes > 5e-4), 100 * np.mean(changes < -5e-4)]
    assert (numbers(story["losers"].finding) or [0, 0]) == pytest.approx(shares, abs=0.51)
    check_staff(story["losers"].charts[1])

    check_verdict(story["worth"].finding, stakes, values)
    assert ("more than it costs" in story["worth"].charts[0].title.replace(" a year", "")) == (
        net(stakes, values.mean()) > 0
    )

    next_step = story["next_step"].finding
    assert ("no clear gain" in next_step) == (not is_clear(values) or values.mean() < 0)
    if "needs about" in next_step:
        midway = 1 - decision.results.reference_costs.cost + values.mean() / 2
        assert numbers(next_step)[0] == pytest.approx(
            4 * midway * (1 - midway) * (2.8 / values.mean()) ** 2, rel=0.02
        )
