"""What the server keeps for all its visitors, and the signs of work in progress."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from typing import TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from matching_core._utils.stages import ScratchCache, StageCache
from matching_core.simulation.effort import SWEEP, estimated_seconds
from matching_core.simulation.results import Reruns, Results
from matching_core.simulation.scenario import Scenario
from matching_core.ui.hosting.allowance import is_shared
from matching_core.ui.hosting.second_core import take_measure
from matching_core.ui.hosting.server import rerun_turn, stage_turn

T = TypeVar("T")


def _room(*, own: int, shared: int) -> int:
    """Megabytes as bytes. A shared server keeps a class of 300, and its second process, within a gigabyte."""
    return (shared if is_shared() else own) * 1024**2


CACHE = StageCache(_room(own=512, shared=88), turn=stage_turn)
"""Shared by all visitors, so it holds simulated results only."""

SCRATCH = ScratchCache(CACHE, _room(own=48, shared=16))
"""For the stages behind the views of a drag, most of which nobody will stop at."""

FILMS = StageCache(_room(own=48, shared=20))
"""The finished views. Those of one slider on the overview take up to a megabyte."""

RERUNS = Reruns(StageCache(_room(own=64, shared=32), turn=rerun_turn), take=take_measure)
"""Apart from `CACHE`, where a few plans would push out the numbers from thousands of histories."""

EXAMPLE = StageCache(_room(own=32, shared=16), turn=stage_turn)
"""The simulated agency of `/your_data`. Its analysis takes seconds, so no plan may push it out."""

QUICK_SECONDS = 0.12
"""A spinner for less than this would only flicker."""

_BACKGROUND, _spare_core = ThreadPoolExecutor(1), threading.Lock()


def is_quick(scenario: Scenario) -> bool:
    return estimated_seconds(scenario, plans=SWEEP) <= QUICK_SECONDS


def results_of(scenario: Scenario, *, quiet: bool = False) -> Results:
    """Stages show a spinner, unless `quiet` or so quick that drawing one would take longer."""
    if quiet or is_quick(scenario):
        return Results(scenario, CACHE, reruns=RERUNS)
    return Results(scenario, CACHE, _spinner, reruns=RERUNS)


def start_early(work: Callable[[], object]) -> None:
    """Begin stages on another core. The page still asks for them, and so waits, or meets their error.

    A shared server has no core to spare, and could not stop this work when its visitor leaves.
    """
    if not is_shared() and _spare_core.acquire(blocking=False):
        _BACKGROUND.submit(work).add_done_callback(lambda _: _spare_core.release())


def _spinner(label: str) -> AbstractContextManager[None]:
    return st.spinner(f"{label}…", show_time=True)


def with_progress(
    tasks: Sequence[T], label: str = "Learning from each sample", place: DeltaGenerator | None = None
) -> Iterator[T]:
    """Yield the tasks under a progress bar. Any change on the page interrupts them."""
    bar = st.empty() if place is None else place.empty()
    for done, task in enumerate(tasks):
        bar.progress(done / len(tasks), f"{label}: {done} of {len(tasks)}")
        yield task
    bar.empty()
