"""A shared server runs other histories in a second process, since Python runs one thread at a time.

Pages then have the first core to themselves. A history gives the same numbers in either process, so it is
simply run in the server while the second process starts, or if that has died.
"""

import os
import threading
import warnings
from concurrent.futures import BrokenExecutor, Future
from typing import TypeVar

import joblib
from joblib.externals.loky import ProcessPoolExecutor

from matching_core._utils.stages import StageCache
from matching_core._utils.threads import one_blas_thread
from matching_core.errors import DataWarning
from matching_core.simulation.results import Measure, Results
from matching_core.simulation.scenario import Scenario
from matching_core.study.workers import follow_parent
from matching_core.ui.hosting.allowance import is_shared
from matching_core.ui.hosting.memory import keep_little_spare

T = TypeVar("T")

_STAGES = StageCache(max_bytes=16 * 1024**2)
"""Those of the second process, which several measures of one history share."""


class SecondCore:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._executor: ProcessPoolExecutor | None = None
        self._started: Future[None] = Future()

    @property
    def is_ready(self) -> bool:
        return self._executor is not None and self._started.done()

    def start(self) -> None:
        with self._lock:
            if self._executor is None:
                self._executor = ProcessPoolExecutor(1, initializer=follow_parent, initargs=(os.getpid(),))
                self._started = self._executor.submit(_prepare)

    def stop(self) -> None:
        with self._lock:
            executor, self._executor = self._executor, None
        if executor is not None:
            executor.shutdown(wait=False, kill_workers=True)

    def take(self, measure: Measure[T], history: Results) -> T:
        self.start()
        if (executor := self._executor) is not None and self.is_ready:
            try:
                return executor.submit(_take, measure, history.scenario).result()
            except BrokenExecutor:
                self.stop()
        return measure(history)


SECOND_CORE = SecondCore()
_HAS_SECOND_CORE = joblib.cpu_count() > 1


def take_measure(measure: Measure[T], history: Results) -> T:
    """A visitor who is alone would wait as long for another process, so only a shared server has one."""
    if is_shared() and _HAS_SECOND_CORE:
        return SECOND_CORE.take(measure, history)
    return measure(history)


def _prepare() -> None:
    warnings.simplefilter("ignore", DataWarning)  # A page says so itself if a history is too short.
    keep_little_spare()


def _take(measure: Measure[T], scenario: Scenario) -> T:
    with one_blas_thread():
        return measure(Results(scenario, _STAGES))
