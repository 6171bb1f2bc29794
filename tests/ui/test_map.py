"""The map's controls and links, without a browser."""

import pytest

from matching_core.simulation.gain_map import STOPS
from tests.ui.driver import widget
from tests.words.shown import opened

pytestmark = pytest.mark.slow


def axes(app):
    return widget(app, "map_x").value, widget(app, "map_y").value


def captions(app):
    return " ".join(caption.value for caption in app.caption)


def test_choosing_the_other_axis_swaps_the_two():
    app = opened("welfare", map_of="best")
    assert axes(app) == ("gamma", "train_size")
    widget(app, "map_x").set_value("train_size").run()
    assert axes(app) == ("train_size", "gamma")
    assert "stands in" not in captions(app)


def test_an_axis_that_cannot_be_had_gives_way_and_comes_back_with_its_market():
    app = opened("welfare", map_of="best", map_x="sd", map_y="sd")
    assert axes(app) == ("sd", "gamma")
    assert "one setting on both axes" in captions(app)
    widget(app, "market").set_value("substitutes").run()
    assert axes(app) == ("train_size", "eta")
    assert "has no setting “How much caseworkers differ”" in captions(app)
    widget(app, "market").set_value("french").run()
    assert axes(app) == ("sd", "gamma")


def test_a_page_that_nobody_looks_at_makes_the_coarse_map_at_most():
    app = opened("welfare", seed="900")
    _, gain_map = app.session_state["instalments"]["map"]
    assert gain_map.cells().values.size < len(STOPS["gamma"]) * len(STOPS["train_size"]) / 3
    assert "A cell is from 1 history" in captions(app)
    assert app.get("progress")
