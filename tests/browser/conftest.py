import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driver import find_chromium, launch, serve

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        if os.environ.get("CI"):
            pytest.fail("Chromium is not installed, and CI must run the browser tests")
        pytest.skip("Chromium is not on PATH; set CHROMIUM to its executable")
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def address(browser):
    with serve() as (url, _):
        yield url


@pytest.fixture
def page(browser):
    """A new visitor. The test fails if a script throws, or if anything is fetched from outside."""
    context = browser.new_context(viewport={"width": 1280, "height": 720})
    tab, faults = context.new_page(), []
    local = ("http://127.0.0.1:", "blob:", "data:", "file:")
    context.on("request", lambda request: request.url.startswith(local) or faults.append(request.url))
    tab.on("pageerror", faults.append)
    yield tab
    context.close()
    assert not faults
