"""The map sharpens in sight, and a click on a cell is a change like any other."""

import re

from playwright.sync_api import expect

from tests.browser.driver import chart_of, settle, visit


def click_cell(page, column, row):
    plot = chart_of(page, "map").locator(".nsewdrag")
    plot.scroll_into_view_if_needed()
    box = plot.bounding_box()
    plot.click(
        position={"x": box["width"] * (column + 0.5) / 9, "y": box["height"] * (6.5 - row) / 7}, force=True
    )


def test_clicks_load_cells_and_back_undoes_one(page, address):
    visit(page, f"{address}/welfare?market_size=10&train_size=200&learner=linear&map_y=sd&map_of=best")
    expect(chart_of(page, "map").locator(".heatmap-label")).to_have_count(63)
    for cell, link in (((7, 5), "gamma=0.1&.*sd=2&"), ((1, 2), r"gamma=-0.04&.*sd=0\.5&")):
        click_cell(page, *cell)
        expect(page).to_have_url(re.compile(link))
        settle(page)
    page.go_back()
    expect(page.locator(".st-key-headline")).to_contain_text("γ = 0.1 ")
    ring = "plot => [plot.data.at(-1).x[0], plot.data.at(-1).y[0]]"
    settle(page)
    assert chart_of(page, "map").locator(".js-plotly-plot").evaluate(ring) == [7, 5]
