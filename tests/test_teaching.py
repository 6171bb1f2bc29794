"""The lecturer's guide: its plans add up, its addresses open, and its answers are what the screens give."""

import re
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest

from matching_core.simulation.lessons import SinkhornRun
from matching_core.simulation.lessons_sectors import SectorPlans
from matching_core.simulation.repeats import Repeats, learned_gain
from matching_core.simulation.results import Results
from matching_core.simulation.settings import range_of
from matching_core.ui.link import read_link, scenario_of
from matching_core.ui.navigation import HOME, PAGES

GUIDE = (Path(__file__).parents[1] / "docs/teaching.md").read_text(encoding="utf-8")
EXERCISES = dict(re.findall(r"^\| `(/.*?)` \|.*\| (.*) \|$", GUIDE, re.MULTILINE))
"""Each address, and its answer."""


def least_to_gain(results):
    gains = {
        gamma: results.changed(gamma=gamma).reference_costs.attainable for gamma in range_of("gamma").stops
    }
    gamma = min(gains, key=gains.get)
    return f"At {gamma:g}, with {100 * gains[gamma]:.2f} points."


def luck_of_a_history(results):
    short, middle, long = (results.changed(train_size=size) for size in (500, 5_000, 50_000))
    shares = [each.outcome().relative_gain for each in (short, middle, long)]
    losses = sum(value.gain < 0 for value in Repeats(short, 10, learned_gain).values())
    return "{:.0%}, {:.0%} and {:.0%}. The first is luck: {} of 10 ".format(*shares, losses)


def bias(results):
    etas = results.eta, 2 * results.eta
    as_set, doubled = (
        100 * results.reference_costs.attainable - results.outcome("oracle", eta).gain_pp for eta in etas
    )
    return f"At the bias, {as_set:.2f} points. Doubling η leaves {doubled:.2f}"


def best_by_spread(results):
    gains = [100 * results.changed(sd=sd).reference_costs.attainable for sd in (0.5, 1, 2)]
    return "{:.2f}, {:.2f} and {:.2f} points".format(*gains)


def best_caseworkers_price(_):
    runs = [SinkhornRun.of(eta) for eta in (1, 50)]
    assert max(run.steps_to_settle for run in runs) <= 60
    return "{:.1f} and {:.1f} points.".format(*(100 * run.prices[1][60, -1] for run in runs))


def where_ranking_keeps_under_half(results):
    """Ranking and the best plan learn nothing, so short histories will do."""
    for fit in range_of("lesson_fit").steps:
        plans = SectorPlans.of(results.changed(train_size=100), fit)
        if plans.ranking < plans.best / 2:
            break
    ranking, best = 100 * plans.ranking, 100 * plans.best
    return f"From {fit:g}. Its gain stays at {ranking:.2f} points, while the best reaches {best:.2f}"


ANSWERS = [
    least_to_gain,
    luck_of_a_history,
    bias,
    best_by_spread,
    best_caseworkers_price,
    where_ranking_keeps_under_half,
]


@pytest.mark.parametrize(("address", "answer"), list(zip(EXERCISES, ANSWERS, strict=True)))
def test_an_exercises_answer_is_that_of_its_address(address, answer):
    link = urlsplit(address)
    settings, notices = read_link(dict(parse_qsl(link.query)))
    assert (link.path[1:] or HOME) in PAGES
    assert notices == []
    assert set(dict(parse_qsl(link.query))) <= set(settings)
    assert EXERCISES[address].startswith(answer(Results(scenario_of(settings))))


def test_each_plan_takes_the_minutes_in_its_heading():
    lengths = {"Ten": 10, "Twenty": 20, "Sixty": 60}
    plans = re.findall(r"^## (\w+) minutes(.*?)(?=^## )", GUIDE, re.MULTILINE | re.DOTALL)
    assert len(plans) == 4
    for length, steps in plans:
        assert sum(map(int, re.findall(r"^\| (\d+) \|", steps, re.MULTILINE))) == lengths[length]
