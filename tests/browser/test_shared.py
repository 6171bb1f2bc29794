"""A shared server under plain `streamlit run`, as a host that only sets the variable has it."""

import psutil
import pytest

from matching_core._utils.app_folder import APP_FOLDER
from matching_core.ui.hosting.allowance import VARIABLE
from tests.browser.driver import download, serve, visit
from tests.browser.light import LightVisitor


@pytest.fixture(scope="module")
def server():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(VARIABLE, "1")
        with serve() as (address, process):
            yield address, psutil.Process(process.pid)


def test_work_stops_when_its_visitor_has_gone(server):
    """This brief takes a hundred fits, and draws nothing between them at which Streamlit would stop it."""
    address, process = server
    visitor, link = LightVisitor(address), {"learner": "xgboost", "train_size": 50_000}
    visitor.ask("market", link)
    visitor.read()
    visitor.ask("market", link, click="Download the brief")
    assert process.cpu_percent(interval=2) > 2
    visitor.leave()
    used = process.cpu_times().user
    while process.cpu_percent(interval=1) > 2:
        pass
    assert process.cpu_times().user - used < 5


def test_a_link_beyond_the_limits_opens_with_a_notice_and_its_brief_is_saved(server, page):
    visit(
        page, f"{server[0]}/market?market=assortative&market_size=20&train_size=500&learner=linear&longer=1"
    )
    assert "does not allow longer to be 1" in page.locator(".st-key-notices").inner_text()
    page.get_by_role("button", name="Downloads").click()
    brief = download(page, page.get_by_role("button", name="Download the brief"))
    assert brief.suggested_filename == "who-with-whom-brief.html"
    assert "What it assumes" in (text := brief.path().read_text(encoding="utf-8"))
    assert str(APP_FOLDER) not in text
