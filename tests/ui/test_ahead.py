"""Views that are made ahead of a drag: their order, their numbers, and the bounds on that work."""

import json
import threading
import time

import pytest

from matching_core._utils.stages import ScratchCache, StageCache
from matching_core.errors import InputError
from matching_core.figures.overview import gain_view
from matching_core.figures.welfare import policy_chart
from matching_core.simulation import wording
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.ui.ahead import Job, Worker
from matching_core.ui.link import DEFAULTS, scenario_of
from matching_core.ui.strips import Part, Strip, Track

SMALL = {"market_size": 20, "train_size": 300}
GAMMAS = (-0.1, -0.05, 0.0, 0.05, 0.1, 0.15, 0.2)


def strip_of(*builders, cache=None, films=None, page="overview", **settings):
    return Strip(
        page=page,
        films=films or StageCache(),
        track=Track(stops=GAMMAS, changes=[{"gamma": gamma} for gamma in GAMMAS]),
        parts=[Part(build=build, keys=(), text="") for build in builders],
        settings=DEFAULTS | SMALL | settings,
        scenario_of=scenario_of,
        cache=cache or StageCache(),
    )


def finished(strip, thumb=0):
    while not strip.is_complete:
        strip.make_next(lambda: False, thumb)
    return strip


def until_idle(worker):
    for _ in range(2_000):
        if worker.is_idle:
            return
        time.sleep(0.01)
    pytest.fail("the worker did not stop")


def test_a_view_says_what_the_page_would_and_the_scale_holds_every_view():
    news = finished(strip_of(wording.finding, lambda at: policy_chart(at, with_rival=False))).news(0)
    low, high = news["scales"]["gain-by-policy"]["layout"]["xaxis"]["range"]
    for position, gamma in enumerate(GAMMAS):
        results = Results(Scenario(gamma=gamma, **SMALL))
        view = json.loads(news["pieces"][news["views"][position]])
        assert view["texts"] == [wording.finding(results), policy_chart(results, with_rival=False).title]
        (bars,) = json.loads(news["pieces"][view["charts"][0]])["data"]
        gains = json.loads(news["pieces"][bars])["x"]
        assert gains[2] == pytest.approx(results.outcome().gain_pp)
        assert low < min(gains) <= max(gains) < high


def test_the_ends_come_first_then_the_thumb_and_nothing_is_sent_without_the_ends():
    strip = strip_of(wording.setting_of)
    strip.make_next(lambda: False, thumb=1)
    assert strip.news(0)["views"] == {}
    assert list(finished(strip, thumb=1).film.views)[:4] == [0, 6, 1, 3]
    assert strip.news(5)["pieces"] == strip.news(0)["pieces"][5:]


def test_a_position_that_fails_is_left_to_the_release():
    def fails_at_zero(results):
        if results.scenario.gamma == 0:
            raise InputError("The plan did not converge.")
        return "fine"

    views = finished(strip_of(fails_at_zero)).film.views
    assert [position for position, view in views.items() if view is None] == [2]


def test_a_strip_outlives_a_move_of_its_own_slider_and_of_no_other():
    assert strip_of(gamma=0.1).identity == strip_of().identity != strip_of(eta=20).identity


def test_a_later_visitor_gets_the_views_that_were_made_unless_their_page_words_or_pin_differ():
    films = StageCache()
    first = finished(strip_of(wording.finding, films=films))
    later = strip_of(wording.finding, films=films, gamma=0.1)
    assert later.is_complete
    assert later.news(0) == first.news(0)
    for own in {"people_are": "pupils"}, {"pin": Scenario(gamma=0.1)}, {"page": "plans"}, {"present": True}:
        assert not strip_of(wording.finding, films=films, **own).film.views


def test_shared_views_are_bounded_in_bytes_and_one_who_holds_them_keeps_them():
    films = StageCache(max_bytes=250_000)
    strips = [
        finished(strip_of(lambda at: "x" * 10_000 + wording.setting_of(at), films=films, seed=seed))
        for seed in range(4)
    ]
    assert [strip.identity in films for strip in strips] == [False, False, True, True]
    assert 2 * 10_000 * len(GAMMAS) < films.nbytes <= 250_000
    assert strips[0].is_complete


def test_work_ahead_reads_the_shared_cache_and_adds_nothing_to_it():
    shared = StageCache()
    model = Results(Scenario(gamma=0.1, **SMALL), shared).model
    scratch, before = ScratchCache(shared, 2**24), shared.nbytes
    finished(strip_of(gain_view, cache=scratch))
    assert shared.nbytes == before
    assert Results(Scenario(gamma=0.1, **SMALL), scratch).model is model


def test_a_run_does_not_wait_for_the_worker_which_stops_at_its_next_stage():
    inside, go_on, fits = threading.Event(), threading.Event(), []

    def slow(results):
        inside.set()
        assert go_on.wait(20)
        fits.append(results.model)
        return "done"

    worker, strip = Worker(), strip_of(slow)
    worker.add(Job(strips=[strip], is_wanted=lambda: True))
    assert inside.wait(20)
    with worker.paused():
        go_on.set()
        time.sleep(0.1)
        assert not fits
        assert not strip.film.views
    until_idle(worker)
    assert strip.is_complete


def test_the_worker_stops_when_the_visitor_leaves():
    worker, strip = Worker(), strip_of(wording.setting_of)
    worker.add(Job(strips=[strip], is_wanted=lambda: len(strip.film.views) < 3))
    until_idle(worker)
    assert len(strip.film.views) == 3


def test_the_worker_stops_when_a_screen_has_had_its_time():
    worker, strip = Worker(), strip_of(lambda _: time.sleep(0.02) or "done")
    worker.add(Job(strips=[strip], is_wanted=lambda: True, seconds_left=0.01))
    until_idle(worker)
    assert len(strip.film.views) == 1
