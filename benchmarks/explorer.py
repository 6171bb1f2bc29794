"""The explorer: how long it takes to make, its size, and how fast it follows a slider in Chromium.

python -m benchmarks.explorer [default] [paper] [long] [large] [tuned]
"""

import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from matching_core.report.explorer import scenario_explorer
from matching_core.report.explorer.stops import stops_for
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from tests.browser.driver import launch

SCENARIOS = {
    "default": Scenario(),
    "paper": Scenario(learner="xgboost", train_size=500_000),
    "long": Scenario(train_size=5_000_000),
    "large": Scenario(market_size=1_000),
    "tuned": Scenario(learner="xgboost_tuned"),
}

RATE = """async (step) => {
    const start = performance.now();
    for (let move = 0; move < 48; move++) {
        step(move);
        await new Promise(requestAnimationFrame);
    }
    return 48_000 / (performance.now() - start);
}"""

MOVE = """(name) => (move) => {
    const slider = document.getElementById(name);
    slider.value = move % (Number(slider.max) + 1);
    slider.dispatchEvent(new Event('input', { bubbles: true }));
}"""

# The peer: Plotly alone, redrawing the figures on screen with nothing to look up or unpack.
REDRAW = """() => () => document.querySelectorAll('.js-plotly-plot').forEach((plot) => Plotly.redraw(plot))"""


def rates(page: Page, file: Path) -> str:
    page.goto(file.as_uri())
    page.wait_for_selector("[aria-busy=false]")
    own = {
        name: page.evaluate(RATE, page.evaluate_handle(MOVE, name)) for name in ("gamma", "train_size", "eta")
    }
    peer = page.evaluate(RATE, page.evaluate_handle(REDRAW))
    return ", ".join(f"{name} {rate:.1f}/s ({rate / peer:.1f}x)" for name, rate in own.items())


if __name__ == "__main__":
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        tab, path = (
            launch(playwright).new_page(viewport={"width": 1280, "height": 720}),
            Path(folder) / "x.html",
        )
        for chosen in sys.argv[1:] or SCENARIOS:
            results, start = Results(SCENARIOS[chosen]), time.perf_counter()
            size = path.write_bytes(scenario_explorer(results).encode())
            seconds, stops = time.perf_counter() - start, " x ".join(str(len(s)) for s in stops_for(results))
            print(
                f"{chosen:8} {stops} stops, {seconds:.0f} s, {size / 1e6:.1f} MB. {rates(tab, path)}",
                flush=True,
            )
