"""The pages' logic, without a browser."""

import math
import re
from itertools import product

import pytest
from scipy import stats

from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.starting_points import STARTING_POINTS
from matching_core.ui.link import read_link, scenario_of, write_link
from matching_core.ui.navigation import PAGES
from tests.ui.driver import drawn, opened, press, widget


def scenario_in(app):
    return scenario_of(app.session_state["settings"])


@pytest.mark.parametrize(
    "query",
    [
        {"eta": "auto", "pin": "market_size=20"},
        {"market": "no_complementarity", "present": "1"},
        {"sorting": "-0.9", "eta": "auto", "pin": "market_size=20", "max_loss": "0", "priority": "2"},
    ],
)
@pytest.mark.parametrize("page", [name for name, spec in PAGES.items() if spec.uses_scenario])
def test_every_page_has_a_finding_and_a_chart(page, query):
    app = opened(page, **query)
    assert app.title[0].value
    assert app.get("plotly_chart")


@pytest.mark.parametrize("lesson", range(1, 10))
def test_a_lesson_asks_before_it_reveals(lesson):
    app = opened("lessons", lesson=str(lesson))
    before = len(app.get("plotly_chart"))
    assert not any("green-background" in text.value for text in app.markdown)
    next(button for button in app.button if button.label == "Reveal").click().run()
    assert not app.exception
    assert any("green-background" in text.value for text in app.markdown)
    assert len(app.get("plotly_chart")) > before > 0


def test_a_pairing_stays_one_to_one():
    app = opened("lessons")
    for person in range(5):
        app.button(f"pair-{person}-{person}").click().run()
        assert sorted(app.session_state["settings"]["pairing"]) == list("12345")
    assert app.session_state["settings"]["pairing"] == "12345"


def test_arrivals_are_placed_by_clicking_and_then_scored():
    app = opened("lessons", lesson="8")
    for provider in (3, 3, 2, 2, 1, 1, 0, 0):
        assert not any("You kept" in text.value for text in app.markdown)
        app.button(f"place-{provider}").click().run()
    assert app.session_state["settings"]["placed"] == "44332211"
    assert all(app.button(f"place-{provider}").disabled for provider in range(4))
    assert any("You kept" in text.value for text in app.markdown)
    next(button for button in app.button if button.label == "New arrivals").click().run()
    assert app.session_state["settings"].items() >= {"placed": "0", "arrivals_seed": 1}.items()
    assert read_link({"placed": "444"})[1]


@pytest.mark.parametrize("page", ["overview", "market", "plans", "welfare", "regret", "who_gains"])
def test_a_sorted_scenario_is_measured_against_its_practice(page):
    text = " ".join(drawn(opened(page, sorting="0.6")))
    assert "current practice" in text.lower()
    assert not re.search("(over|than|beats|closer? to) random matching|[Mm]atched [a-z ]*at random", text)


def test_the_cap_leads_who_gains_and_binds_the_predicted_loss():
    app = opened("who_gains", train_size="5000")
    widget(app, "max_loss").set_value(0.0025).run()
    assert any("predicted at 0.25 points" in text.value.replace("\\", "") for text in app.markdown)
    assert write_link(app.session_state["settings"])["max_loss"] == "0.0025"


def test_a_lessons_controls_come_from_its_link():
    app = opened("lessons", lesson="3", lesson_eta="37", lesson_step="8", reveal="1")
    assert (widget(app, "lesson_eta").value, widget(app, "lesson_step").value) == (37, 8)
    assert any("Step 8" in text.value for text in app.markdown)


def test_plain_words_set_the_beta():
    app = opened("market")
    spread = stats.beta(Scenario().alpha, Scenario().beta).std()
    widget(app, "average_chance").set_value(45).run()
    people = stats.beta(scenario_in(app).alpha, scenario_in(app).beta)
    assert (people.mean(), people.std()) == pytest.approx((0.45, spread), abs=1e-4)
    widget(app, "chance_spread").set_value(20).run()
    people = stats.beta(scenario_in(app).alpha, scenario_in(app).beta)
    assert (people.mean(), people.std()) == pytest.approx((0.45, 0.2), abs=1e-4)
    for key, end in product(("average_chance", "chance_spread"), ("min", "max")):
        widget(app, key).set_value(int(getattr(widget(app, key), end))).run()
        assert not app.exception
        assert read_link(write_link(app.session_state["settings"]))[1] == []


def test_a_starting_point_sets_the_scenario_and_says_what_to_notice():
    app = opened()
    widget(app, "start").set_value("nothing").run()
    assert scenario_in(app) == STARTING_POINTS["nothing"].scenario
    assert app.info[0].value == Scenario().words.fill(STARTING_POINTS["nothing"].notice)


def test_regret_leads_to_a_case_with_a_trade_off():
    app = opened("regret", train_size="5000")
    next(button for button in app.button if "middle η" in button.label).click().run()
    assert any(text.value.startswith("There is a trade-off here") for text in app.markdown)


def test_the_greyed_slider_shows_the_eta_in_use():
    app = opened(eta="auto")
    assert widget(app, "eta").disabled
    assert widget(app, "eta").value == Results(scenario_in(app)).eta != 100


@pytest.mark.quick
def test_new_sample_choose_eta_and_reset():
    app = opened(eta="inf", seed="4")

    press(app, "Draw a new sample")
    assert scenario_in(app).seed == 5
    widget(app, "choose_eta").check().run()
    assert scenario_in(app).eta == "auto"
    widget(app, "choose_eta").uncheck().run()
    assert scenario_in(app).eta == math.inf
    press(app, "Reset")
    assert scenario_in(app) == Scenario()
    assert widget(app, "eta").value == 100


@pytest.mark.parametrize(
    ("page", "view"),
    [
        (name, view)
        for name, spec in PAGES.items()
        if spec.ignores
        for view in (("gains", "oracle", "claims", "run") if "view" in spec.keys else ("gains",))
    ],
)
def test_a_page_shows_nothing_of_the_sliders_that_it_ignores(page, view):
    other = {"gamma": "0.11", "train_size": "200", "eta": "5", "learner": "linear", "seed": "3"}
    moved = opened(page, view=view, **{key: other[key] for key in PAGES[page].ignores})
    assert drawn(moved) == drawn(opened(page, view=view)) != []


def test_a_study_starts_from_the_sidebars_gamma():
    app = opened("study", view="run")
    app.number_input("study_repetitions").set_value(2).run()
    widget(app, "gamma").set_value(0.11).run()
    next(button for button in app.button if button.label == "Run").click().run()
    assert {row.gamma for rows in app.session_state["study_run"].finished for row in rows} == {0.11}


def test_without_a_browser_no_views_are_made_ahead():
    screen = opened().session_state["screen"]
    assert screen.strips["gamma"].parts
    assert screen.strips["gamma_on_phone"].film is screen.strips["gamma"].film
    assert screen.job is None
