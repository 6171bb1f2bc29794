"""A shared server, on loopback: what visitors wait, what it holds, and whether each gets their own answer.

python -m benchmarks.visitors [later] [lecture] [scenarios] [--beside CHECKOUT]

Visitors speak to Streamlit as its page does, but are no browsers, so the waits leave out the drawing.
`--beside` runs `later` and `scenarios` on another checkout too, such as that of an earlier release.
"""

import argparse
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import numpy as np
import psutil

from matching_core._utils.words import points
from matching_core.simulation import wording
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import DEFAULTS, GAMMA, SCENARIO_KEYS
from matching_core.ui.hosting.allowance import INSTEAD, MOST
from matching_core.ui.link import write_link
from tests.browser.driver import ROOT, serve, shared_command
from tests.browser.light import LightVisitor

HEAVIEST = Scenario(train_size=5_000_000, market_size=1_000, learner="xgboost_tuned", eta="auto", sorting=0.9)
SECOND_PAGES = ("costs", "plans", "welfare", "regret", "who_gains", "worth_it", "market", "your_data")

STUDENTS, SECONDS_OF_ARRIVALS = 300, 180

SECONDS_OF_READING = 3.0
"""Between two of a student's actions."""


@dataclass(kw_only=True)
class Visit:
    visitor: LightVisitor
    waits: dict[str, float] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    texts: dict[Scenario, str] = field(default_factory=dict)
    """What the overview said, under the scenario of which it should have said it."""

    def run(self, step: str, start_run: Callable[[], None]) -> None:
        start = time.monotonic()
        start_run()
        self.visitor.read()
        self.waits[step] = time.monotonic() - start
        self.faults += self.visitor.faults

    def open(self, step: str, page: str, scenario: Scenario, click: str | None = None) -> None:
        self.run(step, lambda: self.visitor.ask(page, link_of(scenario), click))

    @property
    def is_right(self) -> bool:
        """By the library, in this process and from nothing."""
        said = (words in text for scenario, text in self.texts.items() for words in answers_to(scenario))
        return not self.faults and all(said)


@cache
def answers_to(scenario: Scenario) -> list[str]:
    results = Results(scenario)
    regret = f"{points(results.regret.realised, sign=False)} short"
    return [
        wording.finding(results),
        wording.setting_of(results),
        *[regret] * bool(results.reference_costs.attainable),
    ]


def link_of(scenario: Scenario, **more: object) -> dict[str, str]:
    return write_link(DEFAULTS | {key: getattr(scenario, key) for key in SCENARIO_KEYS} | more)


class Server:
    """Its processes together."""

    def __init__(self, address: str, process_id: int) -> None:
        self.address, self._process, self.peak = address, psutil.Process(process_id), 0

    def _total(self, of: Callable[[psutil.Process], float]) -> float:
        return sum(map(of, [self._process, *self._process.children(recursive=True)]))

    @property
    def seconds(self) -> float:
        return self._total(lambda process: sum(process.cpu_times()[:2]))

    def watch_memory(self) -> None:
        with suppress(psutil.Error):
            while True:
                self.peak = max(self.peak, self._total(lambda process: process.memory_info().rss))
                time.sleep(0.2)

    def wait_until_still(self) -> None:
        """Until a second in which it all but rests."""
        before = -1.0
        while self.seconds - before > 0.05:
            before = self.seconds
            time.sleep(1)


@contextmanager
def shared_server(checkout: Path) -> Iterator[Server]:
    """The lecturer has opened its first page, and left."""
    with serve(shared_command, cwd=checkout) as (address, process):
        server, lecturer = Server(address, process.pid), Visit(visitor=LightVisitor(address))
        threading.Thread(target=server.watch_memory, daemon=True).start()
        lecturer.open("The overview", "", Scenario())
        lecturer.visitor.leave()
        server.wait_until_still()
        start, used = time.monotonic(), server.seconds
        yield server
        seconds, used = time.monotonic() - start, server.seconds - used
        print(f"{checkout.name}: {seconds:.0f} s, {used:.0f} processor s, at most {server.peak / 1e6:.0f} MB")


def report(visits: list[Visit], checkout: Path) -> None:
    print("| Wait for | Visitors | Median, s | 19 in 20, s | Slowest, s |\n|---|---|---|---|---|")
    steps = dict.fromkeys(step for visit in visits for step in visit.waits)
    waits = {step: [visit.waits[step] for visit in visits if step in visit.waits] for step in steps}
    waits["Any whole page"] = [wait for step in steps if "whole" in step for wait in waits[step]]
    for step, times in waits.items():
        cells = " | ".join(f"{wait:.2f}" for wait in np.percentile(times, [50, 95, 100]))
        print(f"| {step} | {len(times)} | {cells} |", flush=True)
    if checkout == ROOT:  # Another release has other sentences.
        wrong = [visit for visit in visits if not visit.is_right]
        print(f"{len(visits) - len(wrong)} of {len(visits)} got their own right answer.\n")
        if wrong:
            sys.exit("\n\n".join(map(str, wrong)))


def later(checkout: Path) -> None:
    """The processor time for each of five visitors who open one link in turn, stay, and drag gamma."""
    with shared_server(checkout) as server:
        costs = []
        for _ in range(5):
            used, visit = server.seconds, Visit(visitor=LightVisitor(server.address))
            visit.open("The overview", "", Scenario(seed=100))
            server.wait_until_still()
            visit.visitor.drag("gamma")
            visit.visitor.leave()
            costs.append(server.seconds - used)
        share = np.median(costs[1:]) / costs[0]
        print(f"Processor seconds: {np.round(costs, 2)}. A later visitor costs {share:.1%} of the first.")


def student(address: str, number: int, gamma: float) -> Visit:
    visit, own = Visit(visitor=LightVisitor(address)), Scenario(gamma=gamma)
    visit.open("The whole overview", "", Scenario())
    visit.texts[Scenario()] = visit.visitor.text
    time.sleep(SECONDS_OF_READING)
    start = time.monotonic()
    visit.visitor.drag("gamma")
    visit.waits["All the views of a drag"] = time.monotonic() - start
    visit.run("The whole overview, on release", lambda: visit.visitor.let_go("Complementarity", gamma))
    visit.texts[own] = visit.visitor.text
    time.sleep(SECONDS_OF_READING)
    page = SECOND_PAGES[number % len(SECOND_PAGES)]
    visit.open("A second page, whole", page, own)
    visit.waits[f"/{page}"] = visit.waits["A second page, whole"]
    return visit


def lecture(checkout: Path) -> None:
    """Students arrive at random on one link. Each drags gamma, lets go anywhere, opens a page, and stays."""
    random = np.random.default_rng(0)
    arrivals = np.sort(random.uniform(0, SECONDS_OF_ARRIVALS, STUDENTS))
    gammas = random.choice([gamma for gamma in GAMMA.stops if gamma != Scenario().gamma], STUDENTS).tolist()
    with shared_server(checkout) as server, ThreadPoolExecutor(STUDENTS) as pool:
        start, coming = time.monotonic(), []
        for number, (arrival, gamma) in enumerate(zip(arrivals, gammas, strict=True)):
            time.sleep(max(start + arrival - time.monotonic(), 0))
            coming.append(pool.submit(student, server.address, number, gamma))
        visits = [visit.result() for visit in coming]
        for visit in visits:
            visit.visitor.leave()
    report(visits, checkout)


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


def ordinary_visit(visitor: LightVisitor, number: int) -> Visit:
    visit, scenario, start = Visit(visitor=visitor), scenario_for(number), time.monotonic()
    visit.open("The whole overview", "", scenario)
    visit.waits["The overview's headline"], visit.texts[scenario] = visitor.answered - start, visitor.text
    page = SECOND_PAGES[number % len(SECOND_PAGES)]
    visit.open("A second page, whole", page, scenario)
    if number % 16 == 0:
        visit.open("The brief", page, scenario, click="Download the brief")
        if not any(button.label.startswith("Save it again") for button in visitor.all("download_button")):
            visit.faults.append("No brief was made.")
    return visit


def heavy_visit(visitor: LightVisitor, others_are_done: threading.Event) -> Visit:
    visit, start = Visit(visitor=visitor), time.monotonic()
    visitor.ask("welfare", link_of(HEAVIEST, spread=True, curve=True, pin=replace(HEAVIEST, seed=50)))
    visitor.read(until=lambda: others_are_done.is_set() and bool(visitor.all("plotly_chart")))
    visit.waits["The heaviest link's headline"] = visitor.answered - start
    sizes = {key: MOST[key] for key in ("train_size", "market_size")}
    allowed = Results(replace(HEAVIEST, learner=INSTEAD["learner"][HEAVIEST.learner], **sizes))
    expected = wording.share_captured(allowed.outcome()), wording.setting_of(allowed), "does not allow `train"
    visit.faults += [
        *visitor.faults,
        *(f"It lacks {words!r}." for words in expected if words not in visitor.text),
    ]
    return visit


def scenarios(checkout: Path, count: int = 30) -> None:
    """All arrive in the same instant. One opens the heaviest link, and leaves when the others are done. Each
    of those opens the overview with a scenario of their own, and then another page. Two take the brief."""
    with shared_server(checkout) as server, ThreadPoolExecutor(count) as pool:
        visitors, others_are_done = [LightVisitor(server.address) for _ in range(count)], threading.Event()
        heavy = pool.submit(heavy_visit, visitors[-1], others_are_done)
        try:
            visits = list(pool.map(ordinary_visit, visitors[:-1], range(count - 1)))
        finally:
            others_are_done.set()
        visits.append(heavy.result())
        for visitor in visitors:
            visitor.leave()
    report(visits, checkout)


def main() -> None:
    parts = {part.__name__: part for part in (later, lecture, scenarios)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--beside", type=Path)
    arguments = parser.parse_args()
    for name in arguments.parts:
        parts[name](ROOT)
        if arguments.beside and name != "lecture":
            parts[name](arguments.beside.resolve())


if __name__ == "__main__":
    main()
