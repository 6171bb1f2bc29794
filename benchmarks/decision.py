"""How soon "Worth it?" shows its first chart and its last, beside the page of welfare, in Chromium.

python -m benchmarks.decision
"""

import statistics
import time

from playwright.sync_api import Page, sync_playwright

from tests.browser.driver import SETTLED, launch, serve, visit

VISITS = 3
CHART = "[data-testid=stPlotlyChart] .main-svg"


def seconds(tab: Page, url: str) -> tuple[float, float]:
    """From opening the address to the first chart, and to the whole page."""
    start = time.perf_counter()
    tab.goto(url)
    tab.wait_for_selector(CHART)
    first = time.perf_counter() - start
    tab.wait_for_function(SETTLED, timeout=120_000)
    return first, time.perf_counter() - start


if __name__ == "__main__":
    with serve() as (address, _), sync_playwright() as playwright:
        tab = launch(playwright).new_page(viewport={"width": 1280, "height": 720})
        visit(tab, f"{address}/welfare?seed=1000")
        times: dict[str, list[tuple[float, float]]] = {"welfare": [], "worth_it": []}
        for round_ in range(VISITS):
            # Each visit has seeds of its own, so that none of its histories has been learned from.
            for offset, name in enumerate(times):
                times[name].append(seconds(tab, f"{address}/{name}?seed={200 * round_ + 100 * offset}"))
    firsts = {name: statistics.median(first for first, _ in pairs) for name, pairs in times.items()}
    rest = statistics.median(whole - first for first, whole in times["worth_it"])
    ratio = firsts["worth_it"] / firsts["welfare"]
    print(
        f"First chart after {firsts['worth_it']:.2f} s ({ratio:.2f}x /welfare's), the rest {rest:.2f} s later"
    )
