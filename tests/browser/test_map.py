"""The map sharpens in sight, and a click on a cell is a change like any other."""

import re

from playwright.sync_api import expect

from tests.browser.driver import chart_of, settle, visit


def test_the_last_of_several_clicks_is_loaded_and_back_undoes_one(page, address):
    visit(page, f"{address}/welfare?market_size=10&train_size=200&learner=linear&map_y=sd&map_of=best")
    expect(chart_of(page, "map").locator(".heatmap-label")).to_have_count(63)
    box = chart_of(page, "map").locator(".nsewdrag").bounding_box()

    def click(column, row):
        page.mouse.click(
            box["x"] + box["width"] * (column + 0.5) / 9, box["y"] + box["height"] * (6.5 - row) / 7
        )

    for cell in ((2, 2), (4, 4), (7, 5)):
        click(*cell)
    expect(page).to_have_url(re.compile(r"gamma=0\.1&.*sd=2&"))
    settle(page)
    click(1, 2)
    expect(page).to_have_url(re.compile(r"gamma=-0\.04&.*sd=0\.5&"))
    settle(page)
    page.go_back()
    expect(page.locator(".st-key-headline")).to_contain_text("γ = 0.1 ")
    settle(page)
    ring = "plot => [plot.data.at(-1).x[0], plot.data.at(-1).y[0]]"
    assert chart_of(page, "map").locator(".js-plotly-plot").evaluate(ring) == [7, 5]
