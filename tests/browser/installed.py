"""Checks an installed `who-with-whom` from an empty folder: `python -m tests.browser.installed COMMAND`."""

import json
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import psutil
from playwright.sync_api import expect, sync_playwright

from tests.browser.driver import ROOT, launch, serve, visit


def check(command, folder):
    printed = subprocess.check_output([command, "simulate", "--json", "--report", "brief.html"], cwd=folder)
    assert json.loads(printed)["gain_pp"] > 0
    assert "Plotly.newPlot" in Path(folder, "brief.html").read_text(encoding="utf-8")

    colour = tomllib.loads((ROOT / ".streamlit/config.toml").read_text())["theme"]["light"]["textColor"]
    with (
        serve(lambda port: [command, "--port", str(port), "--no-browser"], folder) as (address, process),
        sync_playwright() as playwright,
    ):
        page, requests = launch(playwright).new_page(), []
        page.on("request", lambda request: requests.append(request.url))
        for path in ("plans", "study", "your_data", ""):
            visit(page, f"{address}/{path}")
            expect(page.get_by_test_id("stException")).to_have_count(0)
            assert page.get_by_test_id("stPlotlyChart").count()
        expect(page.locator("h1")).to_have_css("color", "rgb({}, {}, {})".format(*bytes.fromhex(colour[1:])))
        assert all(url.startswith((address, "blob:", "data:")) for url in requests)
        assert {link.laddr.ip for link in psutil.Process(process.pid).net_connections()} == {"127.0.0.1"}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as empty:
        check(sys.argv[1], empty)
    print("The installed command works.")
