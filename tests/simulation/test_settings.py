"""What must hold of every row in the table of settings."""

import math
from dataclasses import replace
from functools import cache

import pytest
import typer

import matching_core as mc
from matching_core import cli
from matching_core.simulation.effort import SWEEP, estimated_seconds
from matching_core.simulation.evidence import forecast_of, held_out_gain
from matching_core.simulation.market_kinds import MARKETS, markets_built_with
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.setting_values import Choice, Number, Switch, Typed
from matching_core.simulation.settings import SCENARIO_KEYS, SETTINGS, STAKES_KEYS, Stage
from matching_core.study.design import SHARED_SETTINGS
from matching_core.ui.cache import CACHE, RERUNS
from matching_core.ui.hosting.allowance import MOST
from matching_core.ui.link import read_link, spell, write_link
from tests.ui.driver import drawn, opened, widget

SMALL = Scenario(market="own", market_size=20, train_size=500, learner="linear")


def market_reading(key):
    return (markets_built_with(key) or [SMALL.market])[-1]


def another_value(key, now):
    values = SETTINGS[key].values
    if isinstance(values, Number):
        stops = values.stops or [values.read(str(math.ceil(now) + 1))]
        return min((stop for stop in stops if stop != now), key=lambda stop: abs(stop - now))
    if isinstance(values, Choice):
        return next(option for option in values.options if option != now)
    if isinstance(values, Switch):
        return not now
    if isinstance(values, Typed):
        return "tutors"
    return {"pin": replace(SMALL, gamma=0.1), "pairing": "12345", "placed": "41"}[key]


def every_stage(results):
    return repr(
        [
            results.regret_path,
            results.regret_floors,
            results.worst_regret,
            results.at_random.gain,
            held_out_gain(results),
            forecast_of(results),
            results.eta_choice.eta,
            results.assignment.to_numpy().tolist(),
            results.winners(2, 0.001).changes.tolist(),
        ]
    )


@pytest.mark.parametrize("key", SCENARIO_KEYS)
def test_a_warm_cache_gives_the_stages_that_a_fresh_one_does(key):
    start = Results(replace(SMALL, market=market_reading(key), sorting=0.3 if key == "market_size" else 0))
    before = every_stage(start)
    warm = start.changed(**{key: another_value(key, getattr(start.scenario, key))})
    assert every_stage(warm) == every_stage(Results(warm.scenario))
    assert (every_stage(warm) != before) == (SETTINGS[key].stage is not None)


def view(page, lesson, /, **changes):
    small = {"market": "assortative", "market_size": "10", "train_size": "200", "learner": "linear"}
    query = small | {"lesson": str(lesson or 1)} | {key: spell(value) for key, value in changes.items()}
    return drawn(opened(page or "costs", **query))


def empty_the_cache():
    """But for the lessons' constants, which take long and whose keys are a label alone."""
    for key in [key for key in CACHE._store if len(key) > 1]:
        del CACHE._store[key]
    RERUNS.cache._store.clear()


@cache
def fresh_view(page, lesson):
    empty_the_cache()
    return view(page, lesson)


@pytest.mark.slow
@pytest.mark.parametrize("key", [key for key in SETTINGS if key not in SCENARIO_KEYS])
def test_a_warm_cache_gives_the_page_that_a_fresh_one_does(key):
    setting = SETTINGS[key]
    fresh = fresh_view(setting.page, setting.lesson)
    empty_the_cache()
    view(setting.page, setting.lesson, **{key: another_value(key, setting.default)})
    assert view(setting.page, setting.lesson) == fresh != []


@pytest.mark.parametrize("key", SETTINGS)
def test_a_link_carries_it(key):
    values = read_link({})[0] | {key: another_value(key, SETTINGS[key].default)}
    assert read_link(write_link(values)) == (values, [])


@pytest.mark.parametrize("kind", MARKETS.values(), ids=MARKETS)
def test_a_market_is_exported_and_its_parameters_reach_the_cache_and_the_study(kind):
    """A script calls it by name. A study would run a parameter that it lacks at the default, in silence."""
    assert getattr(mc, kind.build.__name__) is kind.build
    assert all(SETTINGS[key].stage is Stage.MARKET for key in kind.parameters)
    assert set(kind.parameters) <= {"gamma", *SHARED_SETTINGS}


def test_each_of_the_scenario_and_the_stakes_has_a_flag():
    simulate = typer.main.get_command(cli.app).commands["simulate"]
    flags = {flag for option in simulate.params for flag in option.opts}
    assert flags >= {f"--{key.replace('_', '-')}" for key in (*SCENARIO_KEYS, *STAKES_KEYS)}


@pytest.mark.slow
def test_each_of_the_scenario_has_a_control_that_sets_it():
    app = opened("costs", market="own", pin="market_size=10")
    for key in SCENARIO_KEYS[::-1]:
        if key not in ("alpha", "beta"):  # Two plainer sliders set these together.
            if app.session_state["settings"]["market"] != market_reading(key):
                widget(app, "market").set_value(market_reading(key)).run()
            value = another_value(key, app.session_state["settings"][key])
            widget(app, key).set_value(str(value) if key == "seed" else value).run()
            assert app.session_state["settings"][key] == value


def test_a_scenario_that_a_shared_server_allows_takes_seconds_at_most():
    largest = Scenario(learner="xgboost", train_size=MOST["train_size"], market_size=MOST["market_size"])
    assert estimated_seconds(largest, plans=SWEEP, holds_out=True) < 3
