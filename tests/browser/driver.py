"""Starts a dashboard on loopback and drives it in Chromium. The benchmarks use it too."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[2]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

SETTLED = """() => {
    const app = document.querySelector('[data-testid=stApp]');
    return app?.dataset.testScriptState === 'notRunning' && document.querySelector('h1')
        && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]')
        && !document.querySelector('[class*=st-key-instalments-]:not([data-work-goes-on=false])')
        && [...document.querySelectorAll('[data-testid=stPlotlyChart]')]
            .every(c => c.querySelector('.main-svg'));
}"""

FRAMES = """() => [...document.querySelectorAll('.js-plotly-plot')].map(plot => {
    const layout = plot._fullLayout, axes = Object.keys(layout).filter(name => /^[xy]axis/.test(name));
    return {
        top: Math.round(plot.getBoundingClientRect().top + scrollY),
        area: [layout._size.l, layout._size.t, layout._size.w, layout._size.h],
        ranges: axes.map(name => layout[name].range),
        colours: [layout.coloraxis?.cmin, layout.coloraxis?.cmax],
    };
})"""
"""Where each chart lies, and its scales: all that must hold still under a drag."""


def find_chromium():
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def streamlit_command(port, script="app.py"):
    return [
        sys.executable,
        "-m",
        "streamlit",
        "run",
        script,
        f"--server.port={port}",
        "--server.headless=true",
    ]


def own_command(port):
    """What `who-with-whom` runs, from the checkout that it is started in."""
    return [sys.executable, "-m", "matching_core", "--no-browser", f"--port={port}"]


def shared_command(port):
    return [*own_command(port), "--shared"]


@contextmanager
def serve(command=streamlit_command, cwd=ROOT, port=None):
    """Yield the address and the process of a fresh server. `command` takes the port."""
    port = port or free_port()
    process = subprocess.Popen(command(port), cwd=cwd, stdout=subprocess.DEVNULL)
    address = f"http://127.0.0.1:{port}"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        for _ in range(600):
            assert process.poll() is None, "the server stopped"
            try:
                direct.open(f"{address}/_stcore/health", timeout=5).close()
                break
            except urllib.error.HTTPError:
                break  # It is up, under a base path.
            except OSError:
                time.sleep(0.1)
        yield address, process
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()


def settle(page, timeout=120_000):
    """Wait until the run has ended and its charts are drawn."""
    for _ in range(2):
        page.wait_for_timeout(300)
        page.wait_for_function(SETTLED, timeout=timeout)


def visit(page, url):
    page.goto(url)
    settle(page)


def chart_of(page, name):
    """For a moment Streamlit retains a chart's predecessor, under the same key."""
    return page.locator(f".st-key-chart-{name}:not([data-retained])")


def nudge(page, key, steps=1):
    """Move a slider by some steps, as a keyboard user does."""
    slider = page.locator(f".st-key-{key}").get_by_role("slider")
    for _ in range(abs(steps)):
        slider.press("ArrowRight" if steps > 0 else "ArrowLeft")
    settle(page)


def grab(page, key):
    """Press on a slider's thumb, and hold it."""
    page.locator(f".st-key-{key}").get_by_role("slider").locator("xpath=ancestor::*[@data-rac][1]").hover()
    page.mouse.down()


def slide_to(page, key, share):
    """Move the held thumb to a share of the slider's length."""
    track = page.locator(f".st-key-{key} [data-orientation]").last.bounding_box()
    page.mouse.move(track["x"] + share * track["width"], track["y"] + track["height"] / 2, steps=3)


def _shares(page, key, values):
    """Where the slider's own values lie, as shares of its length."""
    slider = page.locator(f".st-key-{key}").get_by_role("slider")
    low, high = (float(slider.get_attribute(end)) for end in ("min", "max"))
    return [(value - low) / (high - low) for value in values]


def thumb_share(page, key):
    return _shares(page, key, [float(page.locator(f".st-key-{key}").get_by_role("slider").input_value())])[0]


def followed_shares(page, key):
    """The positions at which the page follows this slider."""
    return _shares(page, key, page.evaluate("key => followsDrags.offers[key].stops", key))


def await_views(page, key):
    """While a slider is held, wait until the browser has the view for each of its positions."""
    page.wait_for_function(
        "key => followsDrags.hasAllViews(key)",
        arg=key,
        timeout=120_000,
        polling=100,
    )


def download(page, button):
    with page.expect_download(timeout=120_000) as started:
        button.click()
    return started.value


def save_chart(page, name, kind):
    page.locator(f".st-key-save-{name} button").click()
    return download(page, page.locator(f".st-key-formats-{name}").get_by_role("button", name=kind))


def upload(page, **files):
    """One at a time, as a person does: Streamlit can drop a file chosen in the instant a rerun starts."""
    for role, path in files.items():
        page.locator(f".st-key-upload-{role} input[type=file]").set_input_files(path)
        page.locator(f".st-key-reading-{role}").wait_for(timeout=60_000)
        settle(page)
