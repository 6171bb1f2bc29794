"""The sidebar's menus, whose widgets exist only while they are open, and words typed into one."""

from urllib.parse import urlencode

from playwright.sync_api import expect

from matching_core.simulation import wording
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from tests.browser.driver import grab, settle, slide_to, visit

SMALL = {"market": "own", "market_size": 20, "train_size": 500, "learner": "linear"}


def test_looking_into_a_menu_changes_nothing(page, address):
    def run_twice():
        for _ in range(2):
            page.get_by_text("Show only the part").click()
            settle(page)

    visit(page, f"{address}/costs?{urlencode(SMALL)}&sd=2&seed=5&people_are=pupils")
    before = page.url
    run_twice()
    shown = {
        "People": (page.locator(".st-key-sd").get_by_role("slider"), "2"),
        "Words": (page.get_by_label("The people are"), "pupils"),
        "More settings": (page.locator(".st-key-seed input"), "5"),
    }
    for menu, (widget, value) in shown.items():
        page.get_by_role("button", name=menu).click()
        expect(widget).to_have_value(value)
        page.keyboard.press("Escape")
        expect(widget).to_be_hidden()
    run_twice()
    assert page.url == before


def test_a_drag_follows_sentences_with_odd_words(page, address):
    words = {"people_are": "<b>a@b.c -> :smile: *x* $1$", "success_is": "pass &amp; [go](home)"}
    visit(page, f"{address}/?{urlencode(SMALL | words)}")
    grab(page, "gamma")
    slide_to(page, "gamma", 1)
    page.wait_for_function(
        r"finding => document.querySelector('h1').innerText.replaceAll('\u2060', '').trim() === finding",
        arg=wording.finding(Results(Scenario(gamma=0.2, **SMALL, **words))),
    )
    page.mouse.up()
