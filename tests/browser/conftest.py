import os
import sys
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driver import QUIET, find_chromium, launch, serve, streamlit_command

expect.set_options(timeout=60_000)


# A test moves on before views that are made ahead could be used, and they would take a core from the others.
# Servers that a test starts for itself make them.
WITHOUT_WORK_AHEAD = """
from matching_core.ui.ahead import WORKER
from streamlit.web.cli import main

WORKER.add = lambda job: None
main()
"""


@pytest.fixture(scope="session")
def playwright():
    if not find_chromium():
        if os.environ.get("CI"):
            pytest.fail("Chromium is not installed, and CI must run the browser tests")
        pytest.skip("Chromium is not on PATH; set CHROMIUM to its executable")
    with sync_playwright() as started:
        yield started


@pytest.fixture(scope="session")
def browser(playwright):
    """For a test that needs a device of its own."""
    return launch(playwright)


@pytest.fixture(scope="session")
def window(playwright, tmp_path_factory):
    """One profile for all tabs. It keeps Streamlit's scripts compiled, which saves a third of each visit."""
    return playwright.chromium.launch_persistent_context(
        tmp_path_factory.mktemp("profile"),
        executable_path=find_chromium(),
        args=QUIET,
        viewport={"width": 1280, "height": 720},
    )


@pytest.fixture(scope="session")
def address(playwright):
    with serve(
        lambda port: [sys.executable, "-c", WITHOUT_WORK_AHEAD, *streamlit_command(port)[3:]]
    ) as served:
        yield served[0]


@pytest.fixture
def page(window):
    """A new visitor. The test fails if a script throws, or if anything is fetched from outside."""
    earlier, tab, faults, origins = list(window.pages), window.new_page(), [], set()

    def note(request):
        if request.url.startswith("http://127.0.0.1:"):
            origins.add(f"http://{urlsplit(request.url).netloc}")
        elif not request.url.startswith(("blob:", "data:", "file:")):
            faults.append(request.url)

    window.on("request", note)
    tab.on("pageerror", faults.append)
    yield tab
    window.remove_listener("request", note)
    for opened in set(window.pages) - set(earlier):
        opened.close()
    window.set_offline(False)
    storage = window.new_cdp_session(earlier[0])
    for origin in origins:
        storage.send(
            "Storage.clearDataForOrigin", {"origin": origin, "storageTypes": "cookies,local_storage"}
        )
    storage.detach()
    assert not faults
