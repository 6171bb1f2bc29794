"""The dashboard as its users meet it."""

import re
from urllib.parse import parse_qs, urlencode, urlsplit

import pandas as pd
import pytest
from playwright.sync_api import expect

from matching_core.simulation import wording
from matching_core.simulation.decision.decision import Decision
from matching_core.simulation.decision.wording import gain_finding
from matching_core.simulation.pairs import Pairs
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from tests.browser.driver import (
    chart_of,
    download,
    grab,
    nudge,
    own_command,
    save_chart,
    serve,
    settle,
    slide_to,
    visit,
)


def query(page):
    return {key: values[0] for key, values in parse_qs(urlsplit(page.url).query).items()}


def from_menu(page, name):
    page.get_by_role("button", name="Downloads").click()
    return page.get_by_role("button", name=name)


def test_a_deep_link_is_the_first_request_to_the_command(page):
    with serve(own_command) as (address, _):
        visit(page, f"{address}/regret?gamma=0.1&eta=nonsense")
        expect(page.locator("h1")).to_have_text(wording.regret_finding(Results(Scenario(gamma=0.1))))
        expect(page.get_by_test_id("stAlert")).to_contain_text("eta")
        expect(page.get_by_role("link", name="Who gains")).to_be_visible()
        expect(page.get_by_test_id("stSidebarNav")).to_have_count(0)
        assert query(page)["eta"] == "100"


def test_a_slider_moved_during_a_servers_first_run_is_not_lost(page):
    with serve() as (address, _):
        page.goto(f"{address}/plans?train_size=1000000")
        nudge(page, "eta")
        expect(page).to_have_url(re.compile("&eta=200&"))


def test_controls_move_the_numbers_and_the_link_restores_them(page, address):
    visit(page, address)
    nudge(page, "gamma", 2)
    nudge(page, "eta", -2)
    moved = Results(Scenario(gamma=0.08, eta=20))
    expect(page.locator("h1")).to_have_text(wording.finding(moved))
    assert wording.finding(moved) != wording.finding(Results(Scenario()))

    page.get_by_role("link", name="Regret").click()
    expect(page.locator("h1")).to_have_text(wording.regret_finding(moved))
    settle(page)
    assert (query(page)["gamma"], query(page)["eta"]) == ("0.08", "20")

    other = page.context.new_page()
    visit(other, page.url)
    expect(other.locator("h1")).to_have_text(wording.regret_finding(moved))
    expect(other.locator(".st-key-eta")).to_contain_text("20 (1/η = 0.05)")

    nudge(page, "eta")
    page.go_back()
    expect(page.locator("h1")).to_have_text(wording.regret_finding(moved))


def test_a_slider_that_the_page_ignores_is_greyed_until_a_pin_needs_it(page, address):
    visit(page, f"{address}/costs?train_size=1000&market_size=50&eta=50")
    expect(page.locator(".st-key-eta").get_by_role("slider")).to_be_disabled()
    expect(page.get_by_text("no effect on this page")).to_be_visible()
    page.get_by_role("button", name="Pin", exact=True).click()
    settle(page)
    assert "&eta=50&" in query(page)["pin"]
    comparison = page.locator(".st-key-comparison summary")
    before = comparison.inner_text()
    nudge(page, "eta", -1)
    assert comparison.inner_text() != before
    brief = download(page, from_menu(page, "Download the brief"))
    moved = Scenario(train_size=1_000, market_size=50, eta=20)
    assert wording.setting(moved, 20) in brief.path().read_text(encoding="utf-8")


def test_a_picked_job_seeker_shows_their_chances_through_a_drag_and_after_it(page, address):
    def expect_their_story(**settings):
        pairs = Pairs.of(Results(Scenario(**settings)))
        expect(chart).to_contain_text(f"Job seeker 13 of these 20 drew number {pairs.partners[12] + 1}")
        shown = "".join(f"{chance:.0f}" for chance in (100 * pairs.chances[12]).round() if chance)
        expect(chart).to_contain_text(shown)

    visit(page, f"{address}/plans")
    chart = chart_of(page, "pairs")
    dot = chart.locator(".scatterlayer .trace").last.locator(".point").nth(12).bounding_box()
    page.mouse.move(dot["x"] + 7, dot["y"] + 7, steps=3)
    expect(chart.locator(".picking")).to_have_count(1)
    page.mouse.click(dot["x"] + 7, dot["y"] + 7)
    expect_their_story()
    grab(page, "eta")
    slide_to(page, "eta", 11 / 15)
    expect_their_story(eta=500)
    page.mouse.up()
    settle(page)
    expect_their_story(eta=500)
    assert "picked=13" in page.url
    visit(page, page.url)
    expect_their_story(eta=500)


def test_the_keyboard_picks_a_job_seeker_and_a_second_click_lets_them_go(page, address):
    visit(page, f"{address}/plans?market_size=10&picked=15")
    chart, picker = chart_of(page, "pairs"), page.locator(".st-key-picked").get_by_role("combobox")
    expect(chart).to_contain_text("Click any job seeker")
    stamp = page.evaluate("followsDrags.offers.eta.stamp")
    picker.focus()
    picker.fill("Number 4")
    picker.press("ArrowDown")
    picker.press("Enter")
    expect(chart).to_contain_text("Job seeker 4 drew")
    expect(chart).not_to_contain_text("Click any job seeker")
    settle(page)
    assert "picked=4" in page.url
    dot = chart.locator(".scatterlayer .trace").last.locator(".point").nth(3).bounding_box()
    page.mouse.move(dot["x"] + 7, dot["y"] + 7, steps=3)
    expect(chart.locator(".picking")).to_have_count(1)
    page.mouse.click(dot["x"] + 7, dot["y"] + 7)
    settle(page)
    expect(chart).to_contain_text("Click any job seeker")
    expect(chart).not_to_contain_text("drew")
    expect(picker).to_have_value("Nobody")
    assert "picked" not in page.url
    # The views that were made for a drag are still good.
    assert page.evaluate("followsDrags.offers.eta.stamp") == stamp


def test_downloads_hold_what_is_on_the_screen(page, address):
    visit(page, f"{address}/plans?market_size=20&seed=3")
    table = pd.read_csv(download(page, page.get_by_role("button", name="Download the assignment")).path())
    pd.testing.assert_frame_equal(table, Results(Scenario(market_size=20, seed=3)).assignment)
    cells = pd.read_csv(save_chart(page, "plans", "CSV").path())
    assert cells.groupby("panel")["chance_against_random"].mean().tolist() == pytest.approx([1] * 4)
    image = save_chart(page, "plans", "PNG")
    assert image.suggested_filename == "plans.png"
    assert image.path().read_bytes().startswith(b"\x89PNG")


def test_pin_share_and_reproduce(page, address, capsys):
    visit(page, f"{address}/welfare")
    page.get_by_role("button", name="Pin", exact=True).click()
    settle(page)
    nudge(page, "gamma", 2)
    bars = (
        chart_of(page, "gain-by-policy").locator(".js-plotly-plot").evaluate("plot => plot._fullData[1].x[2]")
    )
    assert bars == pytest.approx(Results(Scenario()).outcome().gain_pp), "the pinned gain's outline"
    page.get_by_text("Against the pinned scenario").click()
    expect(page.get_by_role("row", name="Complementarity")).to_contain_text("0.060.08")

    from_menu(page, "Reproduce in Python").click()
    exec(page.get_by_role("dialog").locator("code").text_content(), {})
    gain, share, _ = (
        line.split()[-2 if "points" in line else -1] for line in capsys.readouterr().out.splitlines()
    )
    page.keyboard.press("Escape")
    expect(page.locator("h1")).to_contain_text(share)
    expect(chart_of(page, "gain-by-policy")).to_contain_text(f"+{gain}")

    page.get_by_role("button", name="Share").click()
    visit(page, page.get_by_role("dialog").locator("code").text_content())
    expect(page.locator("h1")).to_contain_text(share)
    expect(page.get_by_text("Against the pinned scenario")).to_be_visible()


def test_the_presentation_view_keeps_the_scenario_from_screen_to_screen(page, address):
    visit(page, f"{address}/regret?gamma=0.1")
    page.get_by_role("button", name="Present").click()
    page.get_by_role("button", name="This page").click()
    expect(page.get_by_test_id("stSidebar")).to_be_hidden()
    settle(page)
    nudge(page, "eta")
    page.keyboard.press("PageDown")  # the slider still has the focus
    expect(page.locator("h1")).to_have_text(
        wording.who_gains(Results(Scenario(gamma=0.1, eta=200)).winners())
    )
    for label in ("Previous", "Next"):
        settle(page)
        page.get_by_role("button", name=label).click()
        expect(page).to_have_url(re.compile("regret" if label == "Previous" else "who_gains"))
    for title in (re.compile("^Worth it, if"), "Why who goes with whom matters"):
        settle(page)
        page.keyboard.press("PageDown")
        expect(page.locator("h1")).to_have_text(title)
    settle(page)
    page.keyboard.press("PageDown")
    expect(page).to_have_url(re.compile("reveal=1"))
    expect(page.locator("h1")).to_have_text("Why who goes with whom matters")
    settle(page)
    page.keyboard.press("PageDown")
    expect(page.locator("h1")).to_have_text("Complementarity")
    settle(page)
    assert query(page).items() >= {"present": "1", "lesson": "2", "gamma": "0.1"}.items()
    page.get_by_role("button", name="Someone below the top").or_(
        page.get_by_text("Someone below the top")
    ).first.click()
    settle(page)
    page.get_by_role("button", name="Reveal").click()
    expect(page.get_by_text("You were right")).to_be_visible()
    page.get_by_role("button", name="Exit").click()
    expect(page.get_by_test_id("stSidebar")).to_be_visible()


def test_the_brief_works_offline_and_prints_on_a_few_pages(page, address, tmp_path):
    visit(page, f"{address}/?train_size=1000&market_size=50")
    decision = Decision(Results(Scenario(train_size=1_000, market_size=50)))
    finding = gain_finding(decision.chosen, decision.words)
    download(page, from_menu(page, "Download the brief")).save_as(tmp_path / "brief.html")
    page.context.set_offline(True)
    page.goto((tmp_path / "brief.html").as_uri())
    expect(page.locator("h1")).to_have_text(finding)
    expect(page.locator("figure .js-plotly-plot")).to_have_count(13)
    assert 2 <= page.pdf(format="A4").count(b"/Type /Page\n") <= 5  # four, and one for the method


def test_a_rough_estimate_shares_one_colour_scale_with_the_truth(page, address):
    visit(page, f"{address}/costs?learner=xgboost")
    chart = chart_of(page, "costs")
    scales = chart.locator(".js-plotly-plot").evaluate("plot => plot._fullData.map(map => map.coloraxis)")
    assert scales == ["coloraxis", "coloraxis"]
    expect(chart.locator(".colorbar")).to_have_count(1)


@pytest.mark.parametrize("path", ["worth_it?", "worth_it?market=assortative&", "welfare?curve=1&spread=1&"])
def test_charts_that_do_not_follow_a_drag_have_the_pinned_outline_too(page, address, path):
    small = "market_size=20&train_size=2000&learner=linear"
    pin = urlencode({"pin": f"{path.split('?')[1] if 'market' in path else ''}{small}&eta=1000"})
    visit(page, f"{address}/{path}{small}&{pin}")
    # A scenario with another eta lies on another map.
    has_outline = page.locator(".js-plotly-plot:not(.st-key-chart-map *)").evaluate_all(
        "plots => plots.map(plot => plot.data.some(trace => trace.name === 'Pinned'))"
    )
    assert len(has_outline) >= 4
    assert all(has_outline)
    expect(page.locator(".st-key-comparison")).to_contain_text("Outlines show the pinned one")
