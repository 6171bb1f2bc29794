import re

import pandas as pd
from playwright.sync_api import expect

from matching_core.study.rows import Row
from tests.browser.driver import download, settle, visit


def test_a_study_is_run_stopped_downloaded_and_opened(page, address, tmp_path):
    visit(page, f"{address}/study?view=run&market=substitutes&market_size=50")
    page.get_by_role("spinbutton", name="Repetitions").or_(
        page.get_by_role("textbox", name="Repetitions")
    ).fill("100")
    page.keyboard.press("Enter")
    settle(page)
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.get_by_text(re.compile(r"^([3-9]|\d\d) of 200 histories$"))).to_be_visible()
    page.locator(".st-key-study_stop button").click()
    download(page, page.get_by_role("button", name="Download results.csv")).save_as(tmp_path / "results.csv")
    table = pd.read_csv(tmp_path / "results.csv")
    assert tuple(table.columns) == Row._fields
    assert 3 * 8 <= len(table) == len(table.drop_duplicates()) < 200 * 8

    visit(page, f"{address}/study?view=open")
    page.locator("input[type=file]").set_input_files(tmp_path / "results.csv")
    expect(page.get_by_text(f"{len(table):,} rows")).to_be_visible()
    expect(page.locator(".st-key-frame-study-substitutes .js-line").first).to_be_attached()
