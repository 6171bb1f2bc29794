"""The controls that belong to one lesson or one page."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import nudge, settle, visit


def charts(page):
    """Each chart's traces, less the levels of their contours, which belong to a moved slider's scale."""
    return page.evaluate(
        "[...document.querySelectorAll('.js-plotly-plot')]"
        ".map(plot => JSON.stringify(plot.data.map(({ contours, ...trace }) => trace)))"
    )


@pytest.mark.parametrize(
    ("lesson", "key"),
    [
        (2, "lesson_gamma"),
        (3, "lesson_eta"),
        (3, "lesson_step"),
        (4, "noise_train_size"),
        (5, "lesson_draws"),
        (6, "curse_train_size"),
        (7, "lesson_sorting"),
        (9, "lesson_fit"),
    ],
)
def test_a_lessons_slider_redraws_its_charts(page, address, lesson, key):
    visit(page, f"{address}/lessons?lesson={lesson}&reveal=1")
    before = charts(page)
    nudge(page, key)
    assert charts(page) != before
    assert f"{key}=" in page.url
    nudge(page, key, -1)
    assert charts(page) == before


def test_drawing_again_changes_the_draws_and_not_the_chances(page, address):
    visit(page, f"{address}/lessons?lesson=5&reveal=1")
    nudge(page, "lesson_draws", 2)
    *lottery, draws = charts(page)
    page.get_by_role("button", name="Draw again").click()
    settle(page)
    assert charts(page)[:-1] == lottery
    assert charts(page)[-1] != draws


def test_the_link_to_lesson_9_keeps_the_scenario_and_works_twice(page, address):
    visit(page, f"{address}/worth_it?market=assortative&market_size=10&train_size=200&learner=linear")
    for _ in range(2):
        page.get_by_role("link", name="When ranking is not enough").click()
        expect(page.locator("h1")).to_have_text("When ranking is not enough")
        settle(page)
        assert "market=assortative" in page.url
        page.get_by_text("1. Why who goes").click()
        expect(page.locator("h1")).to_contain_text("Why who goes")
        page.get_by_role("link", name="Worth it?").click()
        settle(page)


def test_a_click_on_a_cell_swaps_two_pairs(page, address):
    visit(page, f"{address}/lessons")
    page.get_by_role("button", name="for A with caseworker 5").click()
    expect(page.get_by_role("button", name="for B with caseworker 3, your pair")).to_be_visible()
    assert "pairing=53142" in page.url


def test_the_cap_and_current_practice_reach_the_charts_and_the_link(page, address):
    visit(page, f"{address}/who_gains?market_size=50")
    nudge(page, "max_loss", -6)
    expect(page.get_by_text("The worst loss is predicted at 0.50 points").first).to_be_visible()
    page.get_by_text("More settings").click()
    nudge(page, "sorting", -1)
    expect(page.get_by_text("their chance under current practice")).to_be_visible()
    assert "max_loss=0.005" in page.url
    assert "sorting=-0.1&" in page.url


def test_priority_is_folded_away_until_it_is_asked_for(page, address):
    visit(page, f"{address}/who_gains?market_size=50")
    before = len(charts(page))
    page.get_by_text("Priority to the worse off").click()
    expect(page.get_by_text("A priority of 2×").first).to_be_visible()
    nudge(page, "priority")
    assert len(charts(page)) == before + 1
    assert "priority=1.25" in page.url
