"""The first screen, and the story."""

import re

from playwright.sync_api import expect

from matching_core.simulation import wording
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from tests.browser.driver import FRAMES, chart_of, grab, settle, slide_to, visit


def test_seven_sliders_and_four_large_views_are_whole_on_a_laptop_and_grow_with_the_screen(page, address):
    visit(page, f"{address}/?market_size=30")
    for group, count in {"market": 5, "data": 1, "plan": 1}.items():
        sliders = page.locator(f".st-key-group-{group}").get_by_test_id("stSlider")
        expect(sliders).to_have_count(count)
        expect(sliders.last).to_be_in_viewport(ratio=1)
    for chart in page.get_by_test_id("stPlotlyChart").all():
        expect(chart).to_be_in_viewport(ratio=0.99)
    areas = [frame["area"][2] * frame["area"][3] for frame in page.evaluate(FRAMES)]
    assert len(areas) == 4
    assert min(areas) >= 45_000
    page.set_viewport_size({"width": 1920, "height": 1080})
    page.wait_for_function(f"() => ({FRAMES})().every(({{ area }}) => area[2] * area[3] > {2 * max(areas)})")
    expect(page.get_by_test_id("stPlotlyChart").last).to_be_in_viewport(ratio=0.99)


def test_on_a_phone_a_slider_and_its_chart_share_the_first_screen(page, address):
    page.set_viewport_size({"width": 375, "height": 667})
    visit(page, f"{address}/?market_size=30")
    slider, chart = page.locator(".st-key-gamma_on_phone"), chart_of(page, "gain").bounding_box()
    expect(slider.get_by_test_id("stSliderThumbValue")).to_be_in_viewport(ratio=0.99)
    assert chart["y"] + chart["height"] <= slider.bounding_box()["y"]
    grab(page, "gamma_on_phone")
    slide_to(page, "gamma_on_phone", 1)
    expect(page.locator("h1")).to_have_text(wording.finding(Results(Scenario(gamma=0.2, market_size=30))))
    page.mouse.up()
    expect(page).to_have_url(re.compile("gamma=0.2&"))


def test_a_clicker_tells_the_story_and_it_ends_in_the_overview_with_the_settings_kept(page, address):
    visit(page, f"{address}/costs?market_size=10&train_size=500&learner=linear&people_are=pupils")
    page.get_by_role("button", name="Present").click()
    page.get_by_role("button", name="The story").click()
    title = page.locator("h1")
    expect(title).to_contain_text("Two pupils, two caseworkers")
    settle(page)
    page.keyboard.press("PageDown")
    expect(title).to_contain_text("a swap lifts")
    settle(page)
    for screen in range(2, 9):
        page.keyboard.press("ArrowRight" if screen == 2 else "PageDown")
        expect(page).to_have_url(re.compile(f"story={screen}"))
        settle(page)
        expect(page.get_by_test_id("stPlotlyChart")).to_have_count(1)
        expect(page.get_by_test_id("stPlotlyChart")).to_be_in_viewport(ratio=0.99)
        if screen == 4:
            grab(page, "gamma")
            slide_to(page, "gamma", 1)
            expect(title).to_contain_text("complementarity of 0.2")
            page.mouse.up()
            expect(page).to_have_url(re.compile("gamma=0.2&"))
            settle(page)
    page.keyboard.press("PageDown")
    kept = Scenario(gamma=0.2, market_size=10, train_size=500, learner="linear", people_are="pupils")
    expect(title).to_have_text(wording.finding(Results(kept)))
    expect(page.get_by_test_id("stSidebar")).to_be_visible()
