"""The dashboard in Chromium: its start, a first visit's bytes, drags, and a very long history.

python -m benchmarks.dashboard [first_chart] [first_visit] [drags] [long_history]

Set PAGES=overview,present or CONTROLS=eta to time only those drags. BESIDE names another checkout, such as
that of an earlier release, whose start and drags are then timed in turn with this one's.
"""

import os
import re
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack
from itertools import cycle, product
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Page, sync_playwright

from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.ui.navigation import HOME, PAGES
from tests.browser.driver import (
    ROOT,
    await_views,
    followed_shares,
    free_port,
    grab,
    launch,
    own_command,
    serve,
    settle,
    shared_command,
    slide_to,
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

ROUNDS = 3
"""Figures are medians, since one sweep can differ from the next by a third."""

LAPTOP = {"width": 1280, "height": 720}

NGINX = """daemon off; master_process off; pid nginx.pid; events {}
http { access_log off; proxy_temp_path proxied; server { listen 127.0.0.1:%d; %s } }"""

STOPWATCH = """() => {
    const watch = window.watch = { start: 0, last: 0 };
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


def sweep(page: Page, key: str) -> float:
    """Updates a second while the held thumb goes to and fro, a step at a time, over all that is followed."""
    track = page.locator(f".st-key-{key} [data-orientation]").last.bounding_box()
    shares = followed_shares(page, key)
    moves = cycle([*shares, *shares[-2:0:-1]])
    before, start = page.evaluate("seen.updates"), time.perf_counter()
    while time.perf_counter() - start < SWEEP_SECONDS:
        page.mouse.move(track["x"] + next(moves) * track["width"], track["y"] + track["height"] / 2)
    return (page.evaluate("seen.updates") - before) / (time.perf_counter() - start)


def drag(page: Page, key: str, *, at_once: bool) -> dict[str, float]:
    """The rate with all the views in the browser, and `at_once` also the rate while they are being made.

    The thumb ends where it began, so that the next slider starts from the same scenario.
    """
    home = thumb_share(page, key)
    grab(page, key)
    rates = {"at once": sweep(page, key)} if at_once else {}
    await_views(page, key)
    rates[key] = sweep(page, key)
    slide_to(page, key, home)
    page.mouse.up()
    return rates


def checkouts() -> list[Path]:
    return [ROOT, *([Path(os.environ["BESIDE"]).resolve()] if "BESIDE" in os.environ else [])]


def drags(browser: Browser) -> None:
    """Updates a second, for each screen and slider. Each round has a seed of its own, and so no views yet."""
    screens, controls = (os.environ.get(name, "").replace(",", " ").split() for name in ("PAGES", "CONTROLS"))
    with ExitStack() as servers:
        addresses = {path: servers.enter_context(serve(own_command, cwd=path))[0] for path in checkouts()}
        for screen in screens or SCREENS:
            path, keys = SCREENS[screen]
            rounds = defaultdict(list)
            for seed, (checkout, address) in product(range(ROUNDS), addresses.items()):
                with browser.new_page(viewport=LAPTOP) as page:
                    visit(page, f"{address}/{path}{'&' if '?' in path else '?'}seed={100 * seed}")
                    page.evaluate(WATCH_DRAG)
                    rates = {}
                    for key in controls or keys:
                        rates |= drag(page, key, at_once=not rates)
                    rounds[checkout.name].append(rates | {"blank frames": page.evaluate("seen.blank")})
            print(
                screen,
                *(f"{name}: {medians(rates)}" for name, rates in rounds.items()),
                sep="\n  ",
                flush=True,
            )


def medians(rounds: list[dict[str, float]]) -> str:
    return ", ".join(f"{key} {np.median([rates[key] for rates in rounds]):.1f}" for key in rounds[0])


def first_chart(browser: Browser) -> None:
    """Seconds from the command to its open port and to a drawn chart, in a browser with nothing cached."""
    rounds = defaultdict(list)
    for _, checkout in product(range(ROUNDS), checkouts()):
        with browser.new_page(viewport=LAPTOP) as page:
            start = time.perf_counter()
            with serve(own_command, cwd=checkout) as (address, _):
                port = time.perf_counter() - start
                page.goto(address)
                page.wait_for_selector(".js-plotly-plot .cartesianlayer", state="attached")
                rounds[checkout.name].append({"port": port, "first chart": time.perf_counter() - start})
    print(*(f"{name}: {medians(times)}" for name, times in rounds.items()), sep="\n")


def first_visit(browser: Browser) -> None:
    """The megabytes of a first overview and of a drag, through nginx with the settings of `hosting.md`."""
    (location,) = re.findall(
        r"```nginx\n(.*?)```", (ROOT / "docs" / "hosting.md").read_text("utf-8"), re.DOTALL
    )
    port, sizes = free_port(), []
    with (
        serve(
            lambda port: ["env", "STREAMLIT_SERVER_BASE_URL_PATH=matching", *shared_command(port)]
        ) as served,
        tempfile.TemporaryDirectory() as folder,
        browser.new_page(viewport=LAPTOP) as page,
    ):
        settings = Path(folder) / "nginx.conf"
        settings.write_text(NGINX % (port, location.replace("http://127.0.0.1:8501", served[0])))
        with serve(lambda _: ["nginx", "-p", folder, "-c", settings, "-e", "stderr"], port=port) as (
            proxy,
            _,
        ):
            network = page.context.new_cdp_session(page)
            network.send("Network.enable")
            network.on("Network.loadingFinished", lambda file: sizes.append(file["encodedDataLength"]))
            page.on(
                "websocket", lambda socket: socket.on("framereceived", lambda sent: sizes.append(len(sent)))
            )
            visit(page, f"{proxy}/matching/")
            print(f"The first overview: {sum(sizes) / 1e6:.2f} MB")
            grab(page, "gamma")
            await_views(page, "gamma")
            print(f"With a drag of gamma: {sum(sizes) / 1e6:.2f} MB")


def long_history(browser: Browser) -> None:
    """At N = 5,000,000, from gamma's release on /welfare to its first and last charts, against the fit."""
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    with serve() as (address, _):
        visit(page, f"{address}/welfare?train_size=5000000")
        for gamma in (0.08, 0.04, 0.1):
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


if __name__ == "__main__":
    parts = {part.__name__: part for part in (first_chart, first_visit, drags, long_history)}
    with sync_playwright() as playwright:
        for chosen in sys.argv[1:] or parts:
            parts[chosen](launch(playwright))
