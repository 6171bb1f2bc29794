"""Pages follow a held slider, and end on the value released."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from matching_core._utils.words import signed
from matching_core.simulation import wording
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from tests.browser.driver import FRAMES, await_views, chart_of, followed_shares, grab, settle, slide_to, visit


def expect_overview(page, **settings):
    results = Results(Scenario(**settings))
    expect(page.locator("h1")).to_have_text(wording.finding(results))
    expect(chart_of(page, "gain")).to_contain_text(signed(results.outcome().gain_pp))


@pytest.mark.parametrize("view", ["", "?present=1"])
def test_the_page_follows_a_held_slider_and_the_address_waits(page, address, view):
    visit(page, f"{address}/{view}")
    before, plot = page.url, page.locator(".st-key-chart-gain .js-plotly-plot").element_handle()
    grab(page, "gamma")
    for share, gamma in ((1, 0.2), (0, -0.1)):
        slide_to(page, "gamma", share)
        expect_overview(page, gamma=gamma)
    assert page.url == before
    assert plot.evaluate("plot => plot.isConnected"), "the chart was taken down"

    slide_to(page, "gamma", 2 / 3)
    page.mouse.up()
    expect(page).to_have_url(re.compile("gamma=0.1&"))
    settle(page)
    expect_overview(page, gamma=0.1)
    expect(page.locator(".ghost")).to_have_count(0)
    page.go_back()
    expect_overview(page)


def test_a_drag_that_ends_where_it_began_leaves_nothing_behind(page, address):
    visit(page, address)
    grab(page, "eta")
    slide_to(page, "eta", 0)
    expect_overview(page, eta=0.1)
    slide_to(page, "eta", 9 / 15)
    page.mouse.up()
    settle(page)
    expect_overview(page)


def test_a_heavy_setting_waits_for_release(page, address):
    visit(page, f"{address}/welfare?market_size=30")
    grab(page, "train_size")
    slide_to(page, "train_size", 7 / 14)
    expect(page.locator("[data-waiting]")).to_be_visible()
    expect(page.locator(".st-key-headline")).not_to_contain_text("20,000")
    page.mouse.up()
    expect(page.locator(".st-key-headline")).to_contain_text("20,000 past matches")
    expect(chart_of(page, "gain-by-policy")).to_contain_text("Default XGBoost")


def test_the_rival_keeps_its_place_under_a_drag_and_comes_back_on_release(page, address):
    visit(page, f"{address}/welfare?market_size=30")
    bars, results = chart_of(page, "gain-by-policy"), Results(Scenario(gamma=0.2, market_size=30))
    grab(page, "gamma")
    slide_to(page, "gamma", 1)
    expect(bars).to_contain_text(signed(results.outcome().gain_pp))
    expect(bars).to_contain_text("to follow")
    expect(chart_of(page, "gain-by-eta")).to_contain_text("Default XGBoost")
    page.mouse.up()
    expect(bars).to_contain_text(signed(results.changed(learner="xgboost").outcome().gain_pp))
    expect(bars).not_to_contain_text("to follow")


def test_on_a_long_history_the_charts_with_the_rival_replace_those_without(page, address):
    visit(page, f"{address}/welfare?market_size=30&train_size=200000&seed=3")
    charts = page.locator(".js-plotly-plot")
    expect(charts).to_have_count(4)
    grab(page, "gamma")
    slide_to(page, "gamma", 1)
    page.mouse.up()
    settle(page)
    expect(charts).to_have_count(4)
    expect(page.get_by_role("button", name="Save this chart")).to_have_count(4)
    expect(page.get_by_text("to follow")).to_have_count(0)


def test_a_finger_drags_too(browser, address):
    with browser.new_context(has_touch=True, viewport={"width": 1280, "height": 720}) as context:
        page = context.new_page()
        visit(page, f"{address}/?present=1")
        box, device = (
            page.locator(".st-key-eta [data-orientation]").last.bounding_box(),
            context.new_cdp_session(page),
        )
        for event, share in (("touchStart", 9 / 15), ("touchMove", 0.3), ("touchMove", 0)):
            finger = {"x": box["x"] + share * box["width"], "y": box["y"] + box["height"] / 2}
            device.send("Input.dispatchTouchEvent", {"type": event, "touchPoints": [finger]})
        expect_overview(page, eta=0.1)
        device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        expect(page).to_have_url(re.compile("eta=0.1&"))


@pytest.mark.parametrize(
    ("path", "key"),
    [
        ("?pin=gamma%3D0.1", "gamma"),
        ("market", "sd"),
        ("costs", "train_size"),
        ("who_gains", "max_loss"),
    ],
)
def test_nothing_moves_but_the_data_until_after_the_release(page, address, path, key):
    visit(page, f"{address}/{path}{'&' if '?' in path else '?'}market_size=30")
    grab(page, key)
    await_views(page, key)
    shares, frames, words = followed_shares(page, key), [], set()
    for share in (shares[0], shares[-1], shares[len(shares) // 3]):
        slide_to(page, key, share)
        page.wait_for_timeout(150)
        expect(page.locator("[aria-busy=true], [data-waiting]")).to_have_count(0)
        frames.append(page.evaluate(FRAMES))
        words.add(page.get_by_test_id("stMain").inner_text())
    assert frames[0] == frames[1] == frames[2]
    assert len(words) == 3, "the page did not follow"

    held = page.locator("h1").inner_text()
    page.mouse.up()
    settle(page)
    assert page.locator("h1").inner_text() == held
    # A scale changes on release only if the chart would fill less than half of it.
    for before, after in zip(frames[2], page.evaluate(FRAMES), strict=True):
        for wide, own in zip(*([*at["ranges"], at["colours"]] for at in (before, after)), strict=True):
            assert own == wide or 2 * (own[1] - own[0]) < wide[1] - wide[0]


def test_a_narrow_market_fills_its_chart_once_the_slider_is_let_go(page, address):
    def ranges():
        return [frame["ranges"] for frame in page.evaluate(FRAMES)]

    visit(page, f"{address}/market?market_size=30")
    grab(page, "sd")
    await_views(page, "sd")
    slide_to(page, "sd", 0)
    page.mouse.up()
    settle(page)
    dragged = ranges()
    visit(page, page.url)
    for after_drag, fresh in zip(dragged, ranges(), strict=True):
        assert (np.ptp(after_drag, axis=1) <= 2 * np.ptp(fresh, axis=1)).all()


LATER_STREAMLITS = {
    "sliders are named otherwise": "document.querySelectorAll('[data-testid=stSlider]')"
    ".forEach(slider => slider.dataset.testid = 'other')",
    "Plotly is out of reach": "window.Plotly = undefined",
    "Plotly refuses": "window.Plotly = { react() { throw Error('no') } }",
}


@pytest.mark.parametrize("change", LATER_STREAMLITS)
def test_on_a_page_of_another_structure_the_slider_updates_on_release(page, address, change):
    visit(page, f"{address}/?market_size=30")
    page.evaluate(f"() => {{ {LATER_STREAMLITS[change]} }}")
    grab(page, "eta")
    slide_to(page, "eta", 0)
    page.wait_for_timeout(700)
    expect_overview(page, market_size=30)
    page.mouse.up()
    expect_overview(page, market_size=30, eta=0.1)


def test_a_moving_chart_has_the_labels_of_a_still_one_and_no_copy_is_left(page, address):
    labels = """() => [...document.querySelectorAll('.js-plotly-plot')].map(plot =>
        [...plot.querySelectorAll('text')].filter(label => label.textContent).map(label => {
            const { x, y } = label.getBoundingClientRect();
            return [label.textContent, Math.round(x), Math.round(y)].join();
        }).sort())"""
    visit(page, f"{address}/?market_size=30")
    grab(page, "gamma")
    await_views(page, "gamma")
    slide_to(page, "gamma", 0.7)
    page.evaluate(f"""() => {{
        const react = Plotly.react;
        Plotly.react = (...given) => {{
            react(...given);
            if (document.querySelectorAll('.scenery').length === 4) window.moving = ({labels})();
        }};
    }}""")
    slide_to(page, "gamma", 1)
    expect_overview(page, gamma=0.2, market_size=30)
    expect(page.locator(".scenery")).to_have_count(0)
    assert page.evaluate("window.moving") == page.evaluate(labels)
    page.mouse.up()
