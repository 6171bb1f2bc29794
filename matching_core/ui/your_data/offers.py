"""Keeps a download to the terms that are on screen.

A click on a download button may be what ends the typing of a cap, and the button is then that of the run
before the cap. So a button holds only a file's name, and the file comes from the latest run.
"""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from time import sleep

from matching_core.errors import InputError

SECONDS_FOR_A_RUN_TO_START = 0.6
"""The browser holds an edit back for up to 0.2 s, and a busy server takes about as long to reach the page."""


@dataclass
class _Run:
    has_ended: threading.Event = field(default_factory=threading.Event)
    files: dict[str, Callable[[], bytes]] = field(default_factory=dict)


class Offers:
    def __init__(self) -> None:
        self._latest = _Run()

    @contextmanager
    def run(self) -> Iterator[None]:
        """Around a run of the page."""
        self._latest = run = _Run()
        try:
            yield
        finally:
            run.has_ended.set()

    def offer(self, files: Mapping[str, Callable[[], bytes]]) -> None:
        self._latest.files = dict(files)

    def make(self, name: str) -> bytes:
        """The file, once the page is at rest. Streamlit calls this on a thread of its own."""
        run = None
        while run is not self._latest:
            run = self._latest
            run.has_ended.wait()
            sleep(SECONDS_FOR_A_RUN_TO_START)
        if name not in run.files:
            raise InputError(f"{name} was not made, since the page no longer offers it.")
        return run.files[name]()
