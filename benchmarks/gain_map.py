"""The time of the map on `/welfare`, at the default scenario.

python -m benchmarks.gain_map processor_time    of the coarse map and of the whole one
python -m benchmarks.gain_map waits             the wait for each in Chromium, from opening the address
"""

import statistics
import time

from playwright.sync_api import sync_playwright

from benchmarks.harness import run_parts
from matching_core.simulation.gain_map import GainMap
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from tests.browser.driver import SETTLED, launch, serve, visit

SEEDS = (100, 200, 300)
"""Far enough apart to share no history."""


def processor_time() -> None:
    Results(Scenario()).outcome()  # The page has done as much before it comes to the map.
    coarse = []
    for seed in SEEDS:
        start = time.process_time()
        gain_map = GainMap(Results(Scenario(seed=seed)), "gain", "gamma", "train_size")
        for _ in range(gain_map.coarse_steps):
            gain_map.rounds.step()
        coarse.append(time.process_time() - start)
    while gain_map.rounds.done < gain_map.rounds.total:
        gain_map.rounds.step()
    whole = time.process_time() - start
    print(f"Coarse {statistics.median(coarse):.2f} s (median of {len(SEEDS)}), whole {whole:.1f} s")


def waits() -> None:
    with serve() as (address, _), sync_playwright() as playwright:
        tab = launch(playwright).new_page(viewport={"width": 1280, "height": 720})
        visit(tab, f"{address}/welfare")
        for seed in SEEDS:
            start, times = time.perf_counter(), []
            tab.goto(f"{address}/welfare?seed={seed}")
            for name in ("gain-by-policy", "map"):
                tab.wait_for_selector(f".st-key-chart-{name} .main-svg", timeout=120_000)
                times.append(time.perf_counter() - start)
            print(f"First chart after {times[0]:.2f} s, coarse map after {times[1]:.2f} s")
        tab.locator(".st-key-instalments-map").scroll_into_view_if_needed()
        tab.wait_for_selector("[data-work-goes-on=true]")
        tab.wait_for_function(SETTLED, timeout=600_000)
        print(f"Whole map after {time.perf_counter() - start:.0f} s")


if __name__ == "__main__":
    run_parts(__doc__, processor_time, waits)
