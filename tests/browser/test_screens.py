"""Pages are whole on any screen and on paper, under a finger and under a translator."""

import pytest
from playwright.sync_api import expect

from matching_core.report.scenario.story import STORY
from matching_core.simulation import wording
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.ui.lessons import LESSONS
from matching_core.ui.navigation import HOME, PAGES
from tests.browser.driver import nudge, settle, visit
from tests.browser.whole import CUTS, cuts


@pytest.mark.parametrize("name", PAGES)
def test_every_page_draws_and_nothing_is_cut(page, address, name):
    visit(page, f"{address}/{'' if name == HOME else name}")
    expect(page.get_by_test_id("stException")).to_have_count(0)
    charts = page.get_by_test_id("stPlotlyChart")
    assert charts.first.bounding_box()["y"] < 560, "no chart on the first screen"
    for chart in charts.all():
        assert chart.locator(".cartesianlayer").locator("image, .contourfill path, .point, .js-line").count()
        assert chart.get_attribute("aria-label")
    expect(page.get_by_role("button", name="Save this chart")).to_have_count(charts.count())
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert cuts(page) == []


@pytest.mark.parametrize("lesson", LESSONS)
def test_nothing_is_cut_in_a_lesson(page, address, lesson):
    visit(page, f"{address}/lessons?lesson={lesson}&reveal=1")
    assert cuts(page) == []


def test_nothing_is_cut_in_the_story(page, address):
    visit(page, f"{address}/?story=1&market_size=20&train_size=500&learner=linear&gamma=0.1")
    for screen in range(1, len(STORY) + 1):
        expect(page.get_by_text(f"{screen} of {len(STORY)} ·")).to_be_visible()
        settle(page)
        assert cuts(page, [360, 830]) == []
        page.locator(".st-key-slide-Next button").click()


@pytest.mark.parametrize(
    "path",
    [
        "welfare?train_size=100&eta=auto&gamma=0",
        "who_gains?market_size=30&people_are=newly+arrived+migrants&providers_are=volunteer+wage+coaches",
    ],
)
def test_long_labels_stay_within_a_narrow_chart(page, address, path):
    visit(page, f"{address}/{path}")
    assert cuts(page, [1090, 360]) == []


def test_the_measure_sees_what_is_cut(page, address):
    visit(page, f"{address}/market")
    page.add_style_tag(
        content="""h1 { white-space: nowrap; } .xtitle { translate: 200px !important; }
        [class*=st-key-frame-] { max-width: 120px !important; }"""
    )
    found = "\n".join(cuts(page, [360]))
    for fault in ("scrolls sideways", "is cut", "is larger than its room", "runs off the chart"):
        assert fault in found


def test_a_swipe_on_a_chart_scrolls_the_page(browser, address):
    with browser.new_context(has_touch=True, is_mobile=True, viewport={"width": 390, "height": 800}) as phone:
        page = phone.new_page()
        visit(page, f"{address}/market")
        plot = page.locator(".nsewdrag").first.bounding_box()
        device, x, y = phone.new_cdp_session(page), plot["x"] + 100, min(plot["y"] + 150, 780)
        for step in range(10):
            kind, finger = "touchMove" if step else "touchStart", {"x": x, "y": y - 15 * step}
            device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
        device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        page.wait_for_function("document.querySelector('.stMain').scrollTop > 80")


def test_a_browsers_translator_leaves_the_figures_current(page, address):
    visit(page, f"{address}/regret?market_size=30")
    # A translator puts an element of its own in the place of each text that it is allowed to touch.
    page.evaluate(
        """() => {
            for (const element of document.querySelectorAll('.stMain :is(h1, h1 *, p, p *)')) {
                if (!element.translate) continue;
                for (const text of [...element.childNodes].filter(node => node instanceof Text)) {
                    const font = document.createElement('font');
                    font.append(text.data);
                    text.replaceWith(font);
                }
            }
        }"""
    )
    nudge(page, "gamma", 2)
    expect(page.locator("h1")).to_have_text(
        wording.regret_finding(Results(Scenario(gamma=0.08, market_size=30)))
    )
    expect(page.get_by_test_id("stException")).to_have_count(0)


def test_a_wide_window_prints_whole_and_comes_back(page, address):
    page.set_viewport_size({"width": 1920, "height": 1000})
    visit(page, f"{address}/worth_it")
    widths = "[...document.querySelectorAll('.js-plotly-plot')].map(plot => plot._fullLayout.width)"
    on_screen = page.evaluate(widths)
    page.evaluate(
        f"""addEventListener('beforeprint', () => window.printed = {{
            cuts: ({CUTS})(),
            widths: {widths},
            sidebar: document.querySelector('.stSidebar').clientWidth,
        }})"""
    )
    page.pdf(format="A4")
    printed = page.evaluate("printed")
    assert (printed["cuts"], printed["sidebar"]) == ([], 0)
    assert max(printed["widths"]) <= 190 / 25.4 * 96  # A4, within margins of 1 cm
    settle(page)
    assert page.evaluate(widths) == on_screen
