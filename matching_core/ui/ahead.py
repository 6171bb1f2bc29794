"""Precomputes each slider's views (see `strips.py`), on one thread for the whole server.

It works only while no page is running, spends a bounded time on each screen, and drops a visitor who has
left. What it does not reach is made when the slider is held.
"""

import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from matching_core.errors import DataWarning
from matching_core.ui.strips import Strip

# The terminal would otherwise warn of a short simulated history that nobody chose. A page says so itself.
warnings.filterwarnings("ignore", category=DataWarning, module=r"matching_core\.simulation\.results")

SECONDS_PER_SCREEN = 15.0
"""Enough for the three main sliders of the slowest page, at the default scenario."""

MOST_JOBS = 10
"""In a crowd only the latest screens are worked on. The others' visitors have been reading for a while."""

SECONDS_AFTER_FIRST_RUN = 2.0
"""The browser that a new server has opened is still loading Plotly, on the same cores."""


@dataclass(kw_only=True, eq=False)
class Job:
    """One screen's strips, the most wanted first."""

    strips: list[Strip]
    is_wanted: Callable[[], bool]
    """False once the visitor has gone on to another screen, or has left."""
    seconds_left: float = SECONDS_PER_SCREEN

    def next_strip(self) -> Strip | None:
        if self.seconds_left <= 0 or not self.is_wanted():
            return None
        return next((strip for strip in self.strips if not strip.is_complete), None)


class Worker:
    """Takes the jobs in turn, a view at a time. Its thread lives only while there is a job."""

    def __init__(self, first_wait: float = 0.0) -> None:
        self._first_wait = first_wait
        self._jobs: deque[Job] = deque()
        self._changed = threading.Condition()
        self._runs = 0
        self._thread: threading.Thread | None = None

    @property
    def is_idle(self) -> bool:
        return self._thread is None

    def add(self, job: Job) -> None:
        with self._changed:
            self._jobs = deque([*(other for other in self._jobs if other.is_wanted()), job], MOST_JOBS)
            if self._thread is None:
                self._thread = threading.Thread(target=self._work, name="views ahead", daemon=True)
                self._thread.start()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Around a run. The worker leaves off at its next stage or chart without holding the run up."""
        with self._changed:
            self._runs += 1
        try:
            yield
        finally:
            with self._changed:
                self._runs -= 1
                self._changed.notify()

    def _work(self) -> None:
        time.sleep(self._first_wait)
        self._first_wait = 0.0
        while turn := self._next_turn():
            job, strip = turn
            start = time.monotonic()
            strip.make_next(must_give_way=lambda: self._runs > 0)
            job.seconds_left -= time.monotonic() - start

    def _next_turn(self) -> tuple[Job, Strip] | None:
        with self._changed:
            self._changed.wait_for(lambda: not self._runs)
            while self._jobs:
                job = self._jobs.popleft()
                if strip := job.next_strip():
                    self._jobs.append(job)
                    return job, strip
            self._thread = None
            return None


WORKER = Worker(SECONDS_AFTER_FIRST_RUN)
