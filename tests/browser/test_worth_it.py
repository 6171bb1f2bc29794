from playwright.sync_api import expect

from tests.browser.driver import chart_of, settle, visit


def test_the_agency_size_of_an_old_link_reaches_the_answer_its_chart_and_the_address(page, address):
    visit(page, f"{address}/who_gains?market_size=30&train_size=2000&gamma=0.2&agency_size=900")
    page.get_by_role("link", name="Worth it?", exact=True).click()
    expect(page.get_by_text("Of 900 job seekers a year")).to_be_visible()
    settle(page)
    box = page.locator(".st-key-agency_size input")
    box.fill("50000")
    box.press("Enter")
    expect(page.get_by_text("Of 50,000 job seekers a year")).to_be_visible()
    settle(page)
    expect(page.locator("h1")).to_contain_text("Worth it, if the assumptions hold")
    expect(chart_of(page, "gain-by-match-effect")).to_contain_text("Measured")
    assert "agency_size=50000" in page.url
