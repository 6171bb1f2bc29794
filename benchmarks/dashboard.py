"""The dashboard in Chromium: how charts follow a slider, a very long history, and ten visitors at once.

python -m benchmarks.dashboard [drags] [long_history] [crowd]

Set PAGES=overview,present or CONTROLS=eta to time only those.
"""

import os
import pickle
import sys
import tempfile
import threading
import time
from itertools import groupby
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
from matching_core.ui.cache import QUICK_TRAIN_SIZE
from matching_core.ui.controls import TRAIN_SIZES
from matching_core.ui.lessons.plans import SINKHORN_ETAS
from matching_core.ui.link import spell
from matching_core.ui.navigation import HOME, PAGES
from tests.browser.driver import ROOT, grab, launch, serve, settle, slide_to, streamlit_command, visit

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

TRAIN_SIZE = Slider("train_size", TRAIN_SIZES, (5_000, 2_000, 10_000, 1_000, 20_000, 500, 50_000, 200, 100))
SHORT_TRAIN_SIZE = TRAIN_SIZE._replace(values=tuple(n for n in TRAIN_SIZE.values if n <= QUICK_TRAIN_SIZE))


class Case(NamedTuple):
    page: str
    slider: Slider
    query: dict[str, str]


CASES = {
    **{
        (name, slider.key): Case(name, slider, {})
        for name, spec in PAGES.items()
        if spec.uses_scenario and name != "study"
        for slider in (GAMMA, SHORT_TRAIN_SIZE if spec.tests_plan else TRAIN_SIZE, ETA)
        if slider.key not in spec.ignores
    },
    **{("present", slider.key): Case(HOME, slider, {"present": "1"}) for slider in (GAMMA, TRAIN_SIZE, ETA)},
    ("lessons", "gamma"): Case("lessons", GAMMA._replace(key="lesson_gamma"), {"lesson": "2", "reveal": "1"}),
    ("lessons", "eta"): Case(
        "lessons",
        Slider("lesson_eta", SINKHORN_ETAS, (20, 50, 10, 100, 1, 200)),
        {"lesson": "3", "reveal": "1"},
    ),
}
"""For each screen and control that it depends on."""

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


FIRST_CHARTS = """() => document.querySelectorAll('[class*=chart-first-] .cartesianlayer').length == 2
    && performance.now() - watch.start"""

WATCH_DRAG = """() => {
    const seen = window.seen = { draws: [], blank: 0, start: performance.now() };
    const react = Plotly.react;
    const done = () => { seen.drawing = false; seen.draws.push(performance.now()); };
    Plotly.react = (...given) => {
        // One update redraws all its charts in one task.
        if (!seen.drawing) queueMicrotask(done);
        seen.drawing = true;
        return react(...given);
    };
    const drawn = () => [...document.querySelectorAll('[class*="st-key-frame-"]')]
        .filter(frame => frame.querySelector('.cartesianlayer')).length;
    const charts = drawn();
    (function look() { seen.blank += drawn() < charts; requestAnimationFrame(look); })();
}"""


def grab_and_move(page: Page, key: str, share: float) -> None:
    """Drag a slider to a share of its length, and hold it there."""
    grab(page, key)
    slide_to(page, key, share)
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


def drag(page: Page, slider: Slider) -> tuple[float, int]:
    """Updates a second while the thumb is held, and frames without a chart until after its release.

    As soon as one value is asked for, the thumb moves to the next. Each is new to the server.
    """
    track = page.locator(f".st-key-{slider.key} [data-orientation]").last.bounding_box()
    grab(page, slider.key)
    page.evaluate(WATCH_DRAG)
    for count, value in enumerate(slider.values[1:], start=1):
        page.mouse.move(track["x"] + slider.share(value) * track["width"], track["y"] + track["height"] / 2)
        page.wait_for_function(f"followsDrags.asked >= {count}", polling=10)
    page.wait_for_function(f"seen.draws.length >= {count}", polling=10)
    seconds = page.evaluate(f"seen.draws[{count - 1}] - seen.start") / 1000
    page.mouse.up()
    settle(page)
    assert f"{slider.key}={spell(float(value))}&" in f"{page.url}&", page.url
    return count / seconds, page.evaluate("seen.blank")


def bare_rate(page: Page, steps: int) -> float:
    """The updates a second that Streamlit's own slider and charts would allow, over five moves."""
    return 1000 / np.median([timed_move(page, "step", step / steps) for step in range(1, 6)])


def drags(browser: Browser) -> None:
    wanted = [os.environ.get(name, "").split(",") for name in ("PAGES", "CONTROLS")]
    cases = {
        key: case
        for key, case in CASES.items()
        if all(part in names or names == [""] for part, names in zip(key, wanted, strict=True))
    }
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.add_init_script(HEAR_SERVER)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "figures.pickle"
        file.write_bytes(pickle.dumps({key: figures_of(*case) for key, case in cases.items()}))
        with serve(lambda port: [*streamlit_command(port, BARE_PAGE), "--", str(file)]) as (peer, _):
            for screen, keys in groupby(cases, key=lambda key: key[0]):
                # A new server each time, so that no screen finds its results left by another.
                with serve() as (address, _):
                    for key in keys:
                        name, slider, query = cases[key]
                        visit(page, f"{address}/{'' if name == HOME else name}?{urlencode(query)}")
                        own, blank = drag(page, slider)
                        visit(page, f"{peer}/?page={screen}&control={key[1]}")
                        other = bare_rate(page, len(slider.values) - 1)
                        print(
                            f"{screen:10} {key[1]:10} {own:4.1f} a second against {other:4.1f}: "
                            f"{own / other:.1f}x. {blank} blank frames. Load {os.getloadavg()[0]:.1f}",
                            flush=True,
                        )


def long_history(browser: Browser) -> None:
    """At N = 5,000,000, from gamma's release on /welfare to its first and last charts, against the fit."""
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    with serve() as (address, _):
        visit(page, f"{address}/welfare?train_size=5000000")
        for gamma in GAMMA.values[1:4]:
            start = time.perf_counter()
            assert Results(Scenario(gamma=gamma, train_size=5_000_000)).model
            fit = time.perf_counter() - start
            grab_and_move(page, "gamma", GAMMA.share(gamma))
            page.mouse.up()
            shown = (
                page.wait_for_function(
                    FIRST_CHARTS,
                    polling=20,
                ).json_value()
                / 1000
            )
            settle(page)
            last = page.evaluate("watch.last - watch.start") / 1000
            print(
                f"Fit {fit:.1f} s. First charts {shown:.1f} s: {shown / fit:.1f}x. All {last:.1f} s",
                flush=True,
            )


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
    parts = {part.__name__: part for part in (drags, long_history, crowd)}
    with sync_playwright() as playwright:
        for chosen in sys.argv[1:] or parts:
            parts[chosen](launch(playwright))
