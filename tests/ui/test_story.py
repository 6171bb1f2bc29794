"""The story on screen, without a browser."""

import json
import re

import pytest

from matching_core.report.scenario.story import STORY
from matching_core.simulation.decision.decision import Decision
from matching_core.simulation.results import Results
from matching_core.simulation.settings import range_of
from matching_core.ui.link import scenario_of
from matching_core.ui.story import CONTROLS
from tests.ui.driver import opened, press, started

GREEK = re.compile("[\u0370-\u03ff]")
SMALL = {"market_size": "10", "train_size": "500", "learner": "linear"}


def test_each_section_has_a_screen_and_a_control():
    assert list(CONTROLS) == list(STORY)
    assert range_of("story").high == len(STORY)


@pytest.mark.slow
@pytest.mark.parametrize(
    "query",
    [
        {"pin": "market_size=10"},
        {"market": "own", "gamma": "-0.02", "people_are": "patients", "success_is": "recover"},
        {"market": "no_complementarity", "sorting": "0.5", "max_loss": "0", "eta": "auto"},
    ],
)
def test_each_screen_has_the_decks_finding_one_chart_few_words_and_no_greek(query):
    app = press(press(opened(**SMALL, **query), "Take the tour"), "Swap")
    values = app.session_state["settings"]
    decision = Decision.of(Results(scenario_of(values)), values)
    for name, build in STORY.items():
        assert not app.exception, name
        (title,), (chart,), (point,) = app.title, app.get("plotly_chart"), app.main.markdown
        assert title.value.replace("\\", "") == build(decision).finding
        assert len(point.value.split()) <= 50
        labels = [control.label for control in (*app.slider, *app.select_slider, *app.text_input)]
        assert len(labels) == (name != "swap")
        figure = json.dumps(json.loads(chart.proto.spec), ensure_ascii=False)
        assert not GREEK.search(" ".join([title.value, point.value, figure, *labels]))
        app.button("slide-Next").click().run()
    assert len(app.get("plotly_chart")) == 4
    assert scenario_of(app.session_state["settings"]) == decision.scenario


@pytest.mark.slow
def test_a_market_that_cannot_exist_leaves_a_way_out():
    app = started(story="3", market="own", alpha="8", beta="2", effect="0.4")
    assert "effect" in app.error[0].value
    assert press(app, "Exit").sidebar.slider


@pytest.mark.slow
def test_a_sidebar_that_would_be_wholly_greyed_is_left_out():
    assert not opened("study").sidebar.slider
    assert opened("study", view="run").sidebar.slider
