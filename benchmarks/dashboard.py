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
from itertools import cycle
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import psutil
from playwright.sync_api import Browser, Page, sync_playwright

from matching_core.figures.overview import cost_view, gain_view, plan_view, regret_view
from matching_core.simulation import wording
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.ui.navigation import HOME, PAGES
from tests.browser.driver import (
    await_views,
    followed_shares,
    grab,
    launch,
    serve,
    settle,
    slide_to,
    streamlit_command,
    thumb_share,
    visit,
)

GAMMAS = tuple(np.arange(-10, 21) / 100)


MAIN_SLIDERS = ("gamma", "train_size", "eta")

SCREENS = {
    **{
        name: ("" if name == HOME else name, [key for key in MAIN_SLIDERS if key not in spec.ignores])
        for name, spec in PAGES.items()
        if spec.uses_scenario and name not in ("study", "worth_it")
    },
    "present": ("?present=1", list(MAIN_SLIDERS)),
    "lesson_2": ("lessons?lesson=2&reveal=1", ["lesson_gamma"]),
    "lesson_3": ("lessons?lesson=3&reveal=1", ["lesson_eta"]),
}
"""The address of each screen that follows a drag, and the sliders that change it."""

SWEEP_SECONDS = 2.0

BARE_GAMMAS = (0.06, 0.08, 0.04, 0.1, 0.02, 0.12, 0.03, 0.09)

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
    const seen = window.seen = { updates: 0, blank: 0 };
    const react = Plotly.react;
    Plotly.react = (...given) => {
        seen.redrew = true;
        return react(...given);
    };
    const drawn = () => [...document.querySelectorAll('[class*="st-key-frame-"]')]
        .filter(frame => frame.querySelector('.cartesianlayer')).length;
    const charts = drawn();
    // An update is a frame of the screen in which a chart was redrawn.
    (function look() {
        seen.updates += Boolean(seen.redrew);
        seen.blank += drawn() < charts;
        seen.redrew = false;
        requestAnimationFrame(look);
    })();
}"""


def gamma_share(gamma: float) -> float:
    return GAMMAS.index(gamma) / (len(GAMMAS) - 1)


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


def sweep(page: Page, key: str) -> float:
    """Updates a second while the held thumb goes to and fro, a step at a time, over all that is followed."""
    track = page.locator(f".st-key-{key} [data-orientation]").last.bounding_box()
    shares = followed_shares(page, key)
    moves = cycle([*shares, *shares[-2:0:-1]])
    before, start = page.evaluate("seen.updates"), time.perf_counter()
    while time.perf_counter() - start < SWEEP_SECONDS:
        page.mouse.move(track["x"] + next(moves) * track["width"], track["y"] + track["height"] / 2)
    return (page.evaluate("seen.updates") - before) / (time.perf_counter() - start)


def drag(page: Page, key: str, *, at_once: bool) -> str:
    """The rate with all the views in the browser, and `at_once` also the rate while they are being made.

    The thumb ends where it began, so that the next slider starts from the default scenario too.
    """
    home = thumb_share(page, key)
    grab(page, key)
    start = time.perf_counter()
    first = sweep(page, key) if at_once else None
    await_views(page, key)
    ready = time.perf_counter() - start
    words = f"{key} {sweep(page, key):.1f}"
    slide_to(page, key, home)
    page.mouse.up()
    return words if first is None else f"{words} (at once {first:.1f}, all views within {ready:.1f} s)"


def bare_rate(page: Page) -> float:
    """The updates a second of Streamlit's own slider and charts, with the overview's figures ready-made."""
    cards = cost_view, plan_view, gain_view, regret_view
    figures = [[card(Results(Scenario(gamma=gamma))).figure for card in cards] for gamma in BARE_GAMMAS]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "figures.pickle"
        file.write_bytes(pickle.dumps(figures))
        with serve(lambda port: [*streamlit_command(port, BARE_PAGE), "--", str(file)]) as (address, _):
            page.add_init_script(HEAR_SERVER)
            visit(page, address)
            steps = len(figures) - 1
            return 1000 / np.median([timed_move(page, "step", step / steps) for step in range(1, steps + 1)])


def drags(browser: Browser) -> None:
    """Updates a second, for each screen and slider."""
    screens, controls = (os.environ.get(name, "").replace(",", " ").split() for name in ("PAGES", "CONTROLS"))
    with browser.new_page(viewport={"width": 1280, "height": 720}) as page:
        print(f"bare page  {bare_rate(page):.1f}", flush=True)
    with serve() as (address, _), browser.new_page(viewport={"width": 1280, "height": 720}) as page:
        for screen in screens or SCREENS:
            path, keys = SCREENS[screen]
            visit(page, f"{address}/{path}")
            page.evaluate(WATCH_DRAG)
            rates = [drag(page, key, at_once=key == keys[0]) for key in keys if key in (controls or keys)]
            blank = page.evaluate("seen.blank")
            print(
                f"{screen:10} {', '.join(rates)}. {blank} blank frames. Load {os.getloadavg()[0]:.1f}",
                flush=True,
            )


def long_history(browser: Browser) -> None:
    """At N = 5,000,000, from gamma's release on /welfare to its first and last charts, against the fit."""
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    with serve() as (address, _):
        visit(page, f"{address}/welfare?train_size=5000000")
        for gamma in BARE_GAMMAS[1:4]:
            start = time.perf_counter()
            assert Results(Scenario(gamma=gamma, train_size=5_000_000)).model
            fit = time.perf_counter() - start
            grab_and_move(page, "gamma", gamma_share(gamma))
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
            grab_and_move(page, "gamma", gamma_share(gamma))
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
