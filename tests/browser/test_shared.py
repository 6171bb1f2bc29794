"""A shared server under plain `streamlit run`, under a base path, as a host that sets variables has it."""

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
        patch.setenv("STREAMLIT_SERVER_BASE_URL_PATH", "labour-market")
        with serve() as (address, process):
            yield f"{address}/labour-market", psutil.Process(process.pid)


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


def test_share_gives_the_pages_own_address_and_copies_it_on_plain_http(server, page):
    page.add_init_script("""delete Navigator.prototype.clipboard;
        addEventListener('copy', event => { window.copied = event.clipboardData.getData('text/plain'); });""")
    visit(page, f"{server[0]}/?market=substitutes&market_size=20&train_size=500")
    page.evaluate("history.replaceState(null, '', location.href.replace('/?', '?'))")
    page.get_by_role("button", name="Share").click()
    link = page.get_by_role("dialog").locator("code")
    assert link.text_content().startswith(f"{server[0]}?market=substitutes&")
    link.hover()
    page.get_by_role("dialog").get_by_role("button", name="Copy").click()
    assert page.evaluate("window.copied") == link.text_content()


def test_visitors_share_the_views_of_a_drag_but_never_their_words_or_pin(server):
    def views(**own):
        visitor = LightVisitor(server[0])
        visitor.ask("", {"market": "own", "market_size": 10, "train_size": 200, "learner": "linear", **own})
        visitor.read()
        pieces = visitor.drag("eta")
        visitor.leave()
        return visitor.script_data["offers"]["eta"]["stamp"], "".join(pieces)

    private, first, later = (
        views(people_are="zebras", pin="market=own&gamma=0.1&market_size=10"),
        views(),
        views(),
    )
    assert first == later
    assert private[0] != first[0]
    for sign in "zebras", "pinned":
        assert sign in private[1]
        assert sign not in first[1]
