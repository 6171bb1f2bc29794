"""A class on a shared server: its memory, the visitors' waits, and whether each gets their own answer.

python -m benchmarks.visitors [--visitors 30]

All arrive in the same instant. One opens the heaviest link, and leaves when the others are done. Each of the
others opens the overview with a scenario of their own, and then another page. Two of thirty take the brief.
They are not browsers, so the waits leave out the drawing of charts, and nobody drags a slider.
"""

import argparse
import resource
import statistics
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace

import psutil

from matching_core._utils.words import points
from matching_core.simulation import wording
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.ui.hosting.allowance import INSTEAD, MOST
from matching_core.ui.link import DEFAULTS, write_link
from tests.browser.driver import serve
from tests.browser.light import LightVisitor

HEAVIEST = Scenario(train_size=5_000_000, market_size=1_000, learner="xgboost_tuned", eta="auto", sorting=0.9)
SECOND_PAGES = ("costs", "plans", "welfare", "regret", "who_gains", "worth_it", "market", "your_data")
STEPS = ("The overview's answer", "The whole overview", "A second page, whole", "The brief")


@dataclass(kw_only=True)
class Visit:
    scenario: Scenario
    """The one whose answer the visitor should get."""
    text: str = ""
    faults: list[str] = field(default_factory=list)
    waits: dict[str, float] = field(default_factory=dict)


def scenario_for(number: int) -> Scenario:
    """No two share a history, and so no two share a fit."""
    return Scenario(
        gamma=round(0.03 + 0.01 * (number % 15), 2),
        train_size=(5_000, 2_000, 20_000, 5_000, 50_000)[number % 5],
        market_size=(200, 100, 200, 300)[number % 4],
        eta=(100, 20, 500)[number % 3],
        learner="xgboost" if number % 7 == 6 else "auto",
        seed=100 * (number + 1),
    )


def link_of(scenario: Scenario, **more: object) -> dict[str, str]:
    return write_link(DEFAULTS | vars(scenario) | more)


def ordinary_visit(visitor: LightVisitor, number: int) -> Visit:
    visit = Visit(scenario=scenario_for(number))

    def timed(step: str, page: str, click: str | None = None) -> float:
        start = time.monotonic()
        visitor.ask(page, link_of(visit.scenario), click)
        visitor.read()
        visit.waits[step] = time.monotonic() - start
        visit.faults += visitor.faults
        return start

    start = timed("The whole overview", "")
    visit.waits["The overview's answer"], visit.text = visitor.answered - start, visitor.text
    timed("A second page, whole", SECOND_PAGES[number % len(SECOND_PAGES)])
    if number % 16 == 0:
        timed("The brief", SECOND_PAGES[number % len(SECOND_PAGES)], click="Download the brief")
        if not any(button.label.startswith("Save it again") for button in visitor.all("download_button")):
            visit.faults.append("No brief was made.")
    return visit


def heavy_visit(visitor: LightVisitor, others_are_done: threading.Event) -> Visit:
    learner = INSTEAD["learner"][HEAVIEST.learner]
    sizes = {key: MOST[key] for key in ("train_size", "market_size")}
    visit, start = Visit(scenario=replace(HEAVIEST, learner=learner, **sizes)), time.monotonic()
    visitor.ask("welfare", link_of(HEAVIEST, spread=True, curve=True, pin=replace(HEAVIEST, seed=50)))
    visitor.read(until=lambda: others_are_done.is_set() and bool(visitor.all("plotly_chart")))
    visit.text, visit.faults = visitor.text, visitor.faults
    visit.waits["The heaviest link's answer"] = visitor.answered - start
    return visit


def is_right(visit: Visit, *, heavy: bool) -> bool:
    """By the library, in this process and from nothing."""
    results = Results(visit.scenario)
    if heavy:
        expected = [wording.share_captured(results.outcome()), "does not allow `train_size`"]
    else:
        regret = f"{points(results.regret.realised, sign=False)} short"
        expected = [wording.finding(results), regret]
    return not visit.faults and all(words in visit.text for words in [*expected, wording.setting_of(results)])


def command(port: int) -> list[str]:
    return [sys.executable, "-m", "matching_core", "--shared", "--no-browser", f"--port={port}"]


def seconds_until_still(server: psutil.Process) -> float:
    """Until the first half second in which it all but rests."""
    start = time.monotonic()
    while server.cpu_percent(interval=0.5) > 10:
        pass
    return time.monotonic() - start - 0.5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30)
    count = parser.parse_args().visitors
    with serve(command) as (address, process), ThreadPoolExecutor(count) as pool:
        server, lecturer = psutil.Process(process.pid), LightVisitor(address)
        lecturer.ask("", {})
        lecturer.read()
        lecturer.leave()
        print(f"After the lecturer's first page the server holds {server.memory_info().rss / 1e6:.0f} MB.")
        visitors, others_are_done = [LightVisitor(address) for _ in range(count)], threading.Event()
        start, machine, used = time.monotonic(), psutil.cpu_times(), sum(server.cpu_times()[:2])
        heavy = pool.submit(heavy_visit, visitors[-1], others_are_done)
        try:
            visits = list(pool.map(ordinary_visit, visitors[:-1], range(count - 1)))
        finally:
            others_are_done.set()
        visits.append(heavy.result())
        seconds, used = time.monotonic() - start, sum(server.cpu_times()[:2]) - used
        capacity, idle = seconds * psutil.cpu_count(), psutil.cpu_times().idle - machine.idle
        for visitor in visitors:
            visitor.leave()
        print(
            f"{count} visitors took {seconds:.0f} s. Of {psutil.cpu_count()} cores, the server used "
            f"{used / capacity:.0%} and {idle / capacity:.0%} was idle. "
            f"It stopped work {seconds_until_still(server):.1f} s after they had left."
        )
    # Linux counts this in KiB, and macOS in bytes.
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"Its peak was {peak / 1e6:.0f} MB.\n\n| Wait for | Visitors | Median, s | Slowest, s |")
    print("|---|---|---|---|")
    for step in (*STEPS, "The heaviest link's answer"):
        waits = [visit.waits[step] for visit in visits if step in visit.waits]
        print(f"| {step} | {len(waits)} | {statistics.median(waits):.1f} | {max(waits):.1f} |", flush=True)
    wrong = [visit for visit in visits if not is_right(visit, heavy=visit is visits[-1])]
    print(f"\n{count - len(wrong)} of {count} got their own right answer.")
    if wrong:
        sys.exit("\n\n".join(map(str, wrong)))


if __name__ == "__main__":
    main()
