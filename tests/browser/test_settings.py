"""What the visitor sets is what they see, whatever the browser remembers."""

import re
from urllib.parse import urlencode

from playwright.sync_api import expect

from matching_core.simulation import wording
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from tests.browser.driver import grab, nudge, serve, settle, slide_to, visit

SMALL = {"market": "own", "market_size": 20, "train_size": 500, "learner": "linear"}


def press(page, label):
    page.get_by_role("button", name=label, exact=True).click()
    settle(page)


def look_at(page, menu):
    page.get_by_role("button", name=menu).click()
    expect(page.get_by_test_id("stPopoverBody").locator("input").first).to_be_attached()
    page.keyboard.press("Escape")
    expect(page.get_by_test_id("stPopoverBody")).to_have_count(0)


def test_a_closed_menu_brings_nothing_back(page, address):
    visit(page, f"{address}/costs?{urlencode(SMALL)}&sorting=0.5&people_are=pupils")
    before = page.url
    for menu in "Words", "More settings":
        look_at(page, menu)
    assert page.url == before
    for label in "Draw a new sample", "Draw a new sample", "Pin":
        press(page, label)
    assert "&seed=2&sorting=0.5&" in page.url
    assert "seed%3D2" in page.url
    press(page, "Reset")
    nudge(page, "gamma")
    assert re.search("gamma=0.07&.*&seed=0&sorting=0&pin=", page.url)
    page.get_by_role("button", name="More settings").click()
    expect(page.get_by_label("Seed")).to_have_value("0")
    expect(page.locator(".st-key-sorting").get_by_role("slider")).to_have_value("0")


def test_arrow_keys_reach_a_zero_without_a_sign(page, address):
    visit(page, f"{address}/market?market_size=20&gamma=-0.01&mean=0.1")
    nudge(page, "gamma")
    nudge(page, "mean", -1)
    for key in "gamma", "mean":
        expect(page.locator(f".st-key-{key}").get_by_test_id("stSliderThumbValue")).to_have_text("0")
        assert f"&{key}=0&" in page.url


def test_a_change_that_travels_with_a_request_for_views_reaches_the_page(page, address):
    visit(page, f"{address}/market?market_size=20")
    page.evaluate("addEventListener('keydown', () => followsDrags.ask('sd', null), true)")
    nudge(page, "sd")
    expect(page).to_have_url(re.compile("&sd=1.1&"))


def test_the_first_action_after_a_restart_works(page):
    with serve() as (address, _):
        visit(page, f"{address}/market?market_size=20")
        nudge(page, "gamma", 2)
    app, port = page.get_by_test_id("stApp"), int(address.rpartition(":")[2])
    expect(app).not_to_have_attribute("data-test-connection-state", "CONNECTED")
    with serve(port=port):
        expect(app).to_have_attribute("data-test-connection-state", "CONNECTED")
        settle(page)
        nudge(page, "gamma")
        assert "gamma=0.09&" in page.url
        expect(page.locator("h1")).to_have_text(
            wording.market_finding(Results(Scenario(gamma=0.09, market_size=20)))
        )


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
