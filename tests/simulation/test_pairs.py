"""The draw behind the picture of people."""

import math
from itertools import pairwise

import numpy as np
import pytest

from matching_core.figures.pairs import GAIN_BANDS, pairs_chart
from matching_core.figures.staff import clients_chart, success_chart
from matching_core.simulation.pairs import Pairs, coupled_draw
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import ETAS

RESULTS = Results(Scenario())


@pytest.mark.parametrize("eta", [1, 100, 2_000, math.inf])
def test_over_many_seeds_pairs_come_up_about_as_often_as_the_plan_says(eta):
    chances = Pairs.of(RESULTS.changed(eta=eta)).chances
    draws = np.array([coupled_draw(chances, seed) for seed in range(2_000)])
    assert (np.sort(draws) == np.arange(20)).all()
    errors = np.eye(20)[draws].mean(axis=0) - chances
    assert np.abs(errors).max() < 0.1
    gain_error = (errors * RESULTS.changed(market_size=20).cost).sum() / 20
    assert abs(gain_error) < 0.001


def test_neighbouring_plans_share_most_of_their_pairs():
    """Two unrelated draws from these plans share about three of their twenty."""
    for steps in ([{"eta": eta} for eta in ETAS], [{"gamma": gamma / 100} for gamma in range(2, 21)]):
        draws = [Pairs.of(RESULTS.changed(**step)).partners for step in steps]
        assert np.mean([np.sum(one == other) for one, other in pairwise(draws)]) > 13


def test_the_lines_untangle_as_eta_rises_and_cross_below_zero():
    flat, sharp = (Pairs.of(RESULTS.changed(eta=eta)).order for eta in (0.1, 1_000))
    assert abs(flat) < 0.5
    assert sharp > 0.9
    assert Pairs.of(RESULTS.changed(gamma=-0.06, eta=1_000)).order < -0.9


def test_each_line_has_the_colour_of_its_job_seekers_true_gain():
    x, w = RESULTS.market.roster(20)
    chance, partners = RESULTS.market.chance(x[:, None], w), Pairs.of(RESULTS).partners
    gains = 100 * (chance[range(20), partners] - chance.mean(axis=1))
    lines = pairs_chart(RESULTS).figure.data[: len(GAIN_BANDS)]
    joined = {}
    for line, (low, high) in zip(lines, pairwise((-100, -5, -1, 1, 5, 100)), strict=True):
        for person, caseworker in zip(line.x[::3], line.x[1::3], strict=True):
            assert low <= gains[person - 1] < high
            joined[person - 1] = caseworker - 1
    assert joined == dict(enumerate(partners))


@pytest.mark.parametrize(
    ("settings", "weakest", "strongest"),
    [({}, "harder", "easier"), ({"gamma": -0.06}, "easier", "harder"), ({"eta": 0.1}, "similar", "similar")],
)
def test_the_caseworkers_charts_say_who_gets_whom_and_add_up_to_the_gain(settings, weakest, strongest):
    results = RESULTS.changed(market_size=40, **settings)
    title = clients_chart(results, 1, math.inf).title
    assert title.index(weakest) <= title.rindex(strongest)
    assert ("similar" in title) == (weakest == "similar")
    rates = success_chart(results, 1, math.inf).table().mean()
    assert rates["after_pct"] - rates["before_pct"] == pytest.approx(results.outcome().gain_pp)


@pytest.mark.parametrize(
    ("settings", "is_strength"),
    [({}, True), ({"gamma": 0.01}, True), ({"gamma": -0.1}, False), ({"market": "like_with_like"}, False)],
)
def test_caseworkers_are_called_weakest_only_if_their_clients_would_fare_worst(settings, is_strength):
    results = Results(Scenario(**settings))
    charts = [build(results, 1, math.inf) for build in (clients_chart, success_chart)]
    at_random = charts[1].table().before_pct
    assert (at_random[:40].max() < at_random[40:].min()) == is_strength
    for chart in charts:
        assert ("weakest" in chart.title) == is_strength
        assert ("weakest" in str(chart.figure["layout"]["xaxis"]["title"])) == is_strength
