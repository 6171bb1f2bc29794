"""The explorer, opened from a file with no network."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from matching_core._utils.words import signed
from matching_core.cli import main
from matching_core.figures.overview import LEAST_REGRET
from matching_core.report.explorer import stops
from matching_core.simulation import wording
from matching_core.simulation.pairs import Pairs
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from tests.browser.driver import FRAMES, download, visit

PLOTTED = "[...document.querySelectorAll('.js-plotly-plot')].map(plot => plot.data)"


def test_its_numbers_are_the_commands_at_every_position_tried(page, browser, tmp_path, capsys, monkeypatch):
    def simulate(*flags):
        with pytest.raises(SystemExit):
            main(["simulate", "--json", "--market-size=30", "--seed=4", *flags])
        return json.loads(capsys.readouterr().out)

    monkeypatch.setattr(stops, "LADDERS", [((-6, 2, 10), (500, 5_000, 50_000))])
    simulate("--gamma=0.07", "--train-size=800", "--eta=37", f"--explorer={tmp_path / 'explorer.html'}")
    page.context.set_offline(True)
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto((tmp_path / "explorer.html").as_uri())
    expect(page.locator("#setting")).to_contain_text("γ = 0.07 · 30 job seekers · one history of 800")

    for position in (
        ("0.07", "800", "37"),
        ("−0.06", "500", "∞"),
        ("0.1", "50,000", "0.5"),
        ("0.02", "5,000", "500"),
    ):
        flags = []
        for slider, text in zip(page.get_by_role("slider").all(), position, strict=True):
            slider.fill(str(json.loads(slider.get_attribute("data-stops")).index(text)))
            expect(slider).to_have_attribute("aria-valuetext", text)
            value = text.replace("−", "-").replace(",", "").replace("∞", "inf")
            flags.append(f"--{slider.get_attribute('id').replace('_', '-')}={value}")
        figures = simulate(*flags)
        results = Results(Scenario(**figures["scenario"] | {"eta": float(figures["eta"])}))
        expect(page.locator("h1")).to_have_text(wording.finding(results))
        expect(page.locator("[aria-busy=true]")).to_have_count(0)
        (costs,), (plan,), (bars, _), (*_, dot), pairs = page.evaluate(PLOTTED)
        gains = dict(zip(bars["y"], bars["x"], strict=True))
        assert gains["Learned plan"] == pytest.approx(figures["gain_pp"])
        assert gains["Best possible"] == pytest.approx(figures["attainable_gain_pp"])
        assert 10 ** dot["y"][0] == pytest.approx(max(100 * figures["regret"], LEAST_REGRET), abs=1e-4)
        partners = [person[0] - 1 for person in pairs[-1]["customdata"]]
        assert partners == Pairs.of(results).partners.tolist()
        np.testing.assert_allclose(plan["z"], results.outcome().picture.T, atol=0.0051)
        edge = (len(costs["z"]) - 30) // 2
        estimate = np.array(costs["z"])[edge : edge + 30, edge : edge + 30]
        np.testing.assert_allclose(estimate, 100 * results.estimate.T, atol=0.0051)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    for slider in page.get_by_role("slider").all():
        frames = []
        for stop in ("0", "1", slider.get_attribute("max")):
            slider.fill(stop)
            expect(slider).to_have_attribute(
                "aria-valuetext", json.loads(slider.get_attribute("data-stops"))[int(stop)]
            )
            expect(page.locator("[aria-busy=true]")).to_have_count(0)
            frames.append(page.evaluate(FRAMES))
        assert frames[0] == frames[1] == frames[2]

    with browser.new_context(java_script_enabled=False) as preview:
        still = preview.new_page()
        still.goto((tmp_path / "explorer.html").as_uri())
        results = Results(Scenario(gamma=0.07, train_size=800, eta=37, market_size=30, seed=4))
        expect(still.locator("h1")).to_have_text(wording.finding(results))
        expect(still.locator(".still")).to_have_count(4)
        expect(still.locator(".still").nth(2)).to_contain_text(signed(results.outcome().gain_pp))
        assert "<" not in still.locator("main").text_content()


def test_the_menu_gives_the_explorer_and_the_slides(page, address, tmp_path):
    visit(page, f"{address}/?market=substitutes&market_size=20&train_size=500")
    finding = page.locator("h1").inner_text()
    page.get_by_role("button", name="Downloads").click()
    assert download(page, page.get_by_role("button", name="Download slides")).path().read_bytes()[:2] == b"PK"
    download(page, page.get_by_role("button", name="Download the explorer")).save_as(tmp_path / "x.html")
    page.goto((tmp_path / "x.html").as_uri())
    expect(page.locator("h1")).to_have_text(finding)
    expect(page.get_by_role("slider", name="Complementarity")).to_be_disabled()
