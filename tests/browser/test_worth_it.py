import numpy as np
from playwright.sync_api import expect

from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from tests.browser.driver import chart_of, settle, visit


def test_the_agency_size_of_an_old_link_reaches_the_answer_its_chart_and_the_address(page, address):
    visit(page, f"{address}/who_gains?market_size=30&train_size=2000&gamma=0.2&agency_size=900")
    page.get_by_role("link", name="Worth it?", exact=True).click()
    box, title = page.locator(".st-key-agency_size input"), page.locator("h1")
    expect(box).to_have_value("900")
    small = Results(Scenario(market_size=30, train_size=2_000, gamma=0.2))
    gain = np.mean([small.changed(seed=seed).outcome().gain for seed in range(20)])
    expect(title).to_contain_text(f"{900 * gain:.0f} more people")
    box.fill("5000")
    box.press("Enter")
    expect(title).to_contain_text(f"{5_000 * gain:.0f} more people")
    settle(page)
    expect(page.locator("h1")).to_contain_text("Worth it, if the assumptions hold")
    expect(chart_of(page, "gain-by-match-effect")).to_contain_text("Measured")
    assert "agency_size=5000" in page.url
