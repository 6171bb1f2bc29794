"""The dashboard in Chromium: how soon charts follow a slider, and ten visitors at once.

python -m benchmarks.dashboard [sliders] [crowd]

Set PAGES=overview,study or CONTROLS=eta to time only those.
"""

import os
import pickle
import sys
import tempfile
import threading
import time
from itertools import product
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

import numpy as np
import plotly.io
import psutil
from playwright.sync_api import Browser, Page, sync_playwright
from streamlit.testing.v1 import AppTest

from matching_core.simulation import wording
from matching_core.simulation.results import ETAS, Results
from matching_core.simulation.scenario import Scenario
from matching_core.ui.lessons.plans import SINKHORN_ETAS
from matching_core.ui.navigation import HOME, PAGES
from tests.browser.driver import ROOT, launch, serve, settle, streamlit_command, visit

GAMMAS = tuple(np.arange(-10, 21) / 100)


class Slider(NamedTuple):
    """A slider's key and steps, and the values that it is moved through from the first, its default."""

    key: str
    steps: tuple[float, ...]
    values: tuple[float, ...]

    def share(self, value: float) -> float:
        return self.steps.index(value) / (len(self.steps) - 1)


ETA = Slider("eta", ETAS, (100, 200, 50, 500, 20, 1000, 10, 2000, 5, 5000, 2, 1))
GAMMA = Slider("gamma", GAMMAS, (0.06, 0.08, 0.04, 0.1, 0.02, 0.12, 0.03, 0.09, 0.05, 0.11, 0.01, 0.07))

CASES = {
    **{
        (name, slider.key): (slider, {})
        for name, spec in PAGES.items()
        if spec.uses_scenario
        for slider in (ETA, GAMMA)
    },
    ("lessons", "eta"): (
        Slider("lesson_eta", SINKHORN_ETAS, (20, 50, 10, 100, 1, 200)),
        {"lesson": "3", "reveal": "1"},
    ),
    ("lessons", "gamma"): (GAMMA._replace(key="lesson_gamma"), {"lesson": "2", "reveal": "1"}),
}
"""For each page and control, the slider, and the query that shows it."""

BARE_PAGE = "benchmarks/bare_page.py"

HEAR_SERVER = """window.WebSocket = class extends WebSocket {
    constructor(...given) {
        super(...given);
        this.addEventListener('message', () => {
            if (window.watch?.start) Object.assign(watch, { ran: true, last: performance.now() });
        });
    }
};"""

STOPWATCH = """() => {
    const watch = window.watch = { start: 0, last: 0, ran: false };
    const app = document.querySelector('[data-testid=stApp]');
    document.addEventListener('pointerup', () => { watch.start = performance.now(); }, true);
    window.observer?.disconnect();
    window.observer = new MutationObserver(changes => {
        const shows = ({ target, attributeName }) => attributeName === 'data-test-script-state'
            || (target.closest ? target : target.parentElement)?.closest('h1, .js-plotly-plot');
        if (changes.some(shows)) watch.last = performance.now();
    });
    observer.observe(app, { subtree: true, childList: true, attributes: true, characterData: true });
}"""

STOPPED = """() => watch.ran && performance.now() - watch.last > 500
    && document.querySelector('[data-testid=stApp]').dataset.testScriptState === 'notRunning'"""


def grab_and_move(page: Page, key: str, share: float) -> None:
    """Drag a slider to a share of its length, and hold it there."""
    thumb = page.locator(f".st-key-{key}").get_by_role("slider").locator("xpath=ancestor::*[@data-rac][1]")
    track = thumb.locator("xpath=ancestor::*[@data-orientation][1]").bounding_box()
    thumb.hover()
    page.mouse.down()
    page.mouse.move(track["x"] + share * track["width"], track["y"] + track["height"] / 2, steps=3)
    page.evaluate(STOPWATCH)


def milliseconds(page: Page) -> float:
    """From the slider's release to the end of the run or the last change in the title or a chart."""
    page.wait_for_function(STOPPED, timeout=60_000, polling=100)
    return page.evaluate("watch.last - watch.start")


def timed_move(page: Page, key: str, share: float) -> float:
    grab_and_move(page, key, share)
    page.mouse.up()
    return milliseconds(page)


def figures_of(name: str, slider: Slider, query: dict[str, str]) -> list[list]:
    """The page's figures at each of the slider's values."""
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60)
    app.query_params.update(query)
    app.run().switch_page(f"pages/{name}.py").run()
    figures = []
    for value in slider.values:
        (app.slider if "gamma" in slider.key else app.select_slider)(slider.key).set_value(value).run()
        figures.append([plotly.io.from_json(chart.proto.spec) for chart in app.get("plotly_chart")])
    return figures


def race(ours: Page, bare: Page, slider: Slider) -> tuple[float, float]:
    """The two pages' median times. They move by turns, so that both meet the same noise."""
    values, times = slider.values[1:], []
    for step, value in enumerate(values, start=1):
        own = timed_move(ours, slider.key, slider.share(value))
        times.append((own, timed_move(bare, "step", step / len(values))))
        shown = ours.locator(f".st-key-{slider.key}").get_by_test_id("stSliderThumbValue").inner_text()
        assert float(shown.split()[0].replace(",", "")) == value, shown
        assert bare.locator("h1").inner_text().endswith(f" {step}")
    return tuple(np.median(times, axis=0))


def sliders(browser: Browser) -> None:
    names, controls = os.environ.get("PAGES", ",".join(PAGES)), os.environ.get("CONTROLS", "eta,gamma")
    cases = [case for case in product(names.split(","), controls.split(",")) if case in CASES]
    ours, bare = (browser.new_page(viewport={"width": 1280, "height": 720}) for _ in range(2))
    for page in ours, bare:
        page.add_init_script(HEAR_SERVER)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "figures.pickle"
        file.write_bytes(pickle.dumps({case: figures_of(case[0], *CASES[case]) for case in cases}))
        with serve(lambda port: [*streamlit_command(port, BARE_PAGE), "--", str(file)]) as (peer, _):
            for name, control in cases:
                slider, query = CASES[name, control]
                # A new server each time, so that no page finds its results left by another.
                with serve() as (address, _):
                    visit(ours, f"{address}/{'' if name == HOME else name}?{urlencode(query)}")
                    visit(bare, f"{peer}/?page={name}&control={control}")
                    own, other = race(ours, bare, slider)
                    ours.goto("about:blank")
                print(f"{name:10} {control:6} {own:5.0f} ms against {other:4.0f} ms: {own / other:.2f}x")


def crowd(browser: Browser) -> None:
    """Ten visitors, each with a scenario of their own, release the gamma slider together."""
    sizes = [500, 2_000, 5_000, 5_000, 5_000, 20_000, 50_000, 200_000, 500_000, 5_000_000]
    scenarios = [
        {
            "train_size": size,
            "seed": seed,
            "learner": ("auto", "xgboost")[seed % 2],
            "eta": (20, 100, 500)[seed % 3],
        }
        for seed, size in enumerate(sizes)
    ]
    with serve() as (address, process):
        server, peaks, done = psutil.Process(process.pid), [0], threading.Event()

        def watch_memory() -> None:
            while not done.wait(0.02):
                peaks.append(server.memory_info().rss)

        threading.Thread(target=watch_memory, daemon=True).start()
        pages = [browser.new_context(viewport={"width": 1280, "height": 720}).new_page() for _ in scenarios]
        for page, settings in zip(pages, scenarios, strict=True):
            page.add_init_script(HEAR_SERVER)
            page.goto(f"{address}/regret?{urlencode(settings)}")
        for page, gamma in zip(pages, GAMMAS[20:30], strict=True):
            settle(page, 300_000)
            grab_and_move(page, "gamma", GAMMA.share(gamma))
        start = time.perf_counter()
        for page in pages:
            page.mouse.up()
        released = time.perf_counter() - start
        times = [milliseconds(page) / 1000 for page in pages]
        done.set()
        shown = [page.locator("h1").inner_text() for page in pages]
    expected = [
        wording.regret_finding(Results(Scenario(gamma=gamma, **settings)))
        for settings, gamma in zip(scenarios, GAMMAS[20:30], strict=True)
    ]
    print(
        f"Right answers: {sum(map(str.__eq__, shown, expected))} of 10, {len(set(expected))} of them distinct"
    )
    print(
        f"Released within {released:.1f} s. Updates took {np.round(times, 1)} s; the slowest "
        f"{max(times):.1f} s"
    )
    print(f"The server's peak memory: {max(peaks) / 2**20:,.0f} MiB")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (sliders, crowd)}
    with sync_playwright() as playwright:
        for chosen in sys.argv[1:] or parts:
            parts[chosen](launch(playwright))
