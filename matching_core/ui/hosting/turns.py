"""Visitors take turns at heavy work, so that memory holds only a few pieces of it at any time."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

SECONDS_IN_ORDER = 2.0
"""A run keeps its place for this much work, which is enough for most pages. If equal pages took turns, all of
them would be as late as the last."""

SETBACK = 20.0
"""Each further second puts a run back as if it had arrived this many seconds later. So a quick page passes a
slow one, and the slow one is still reached in the end."""

SECONDS_BETWEEN_CHECKS = 0.25
"""How soon a run that is waiting notices that its visitor has gone."""


@dataclass(eq=False)
class _Ticket:
    """One thread's standing in the queue. Streamlit gives each run of a page a thread of its own."""

    arrival: float = field(default_factory=time.monotonic)
    seconds_had: float = 0.0
    has_turn: bool = False

    @property
    def rank(self) -> float:
        """The lowest goes first."""
        return self.arrival + SETBACK * max(self.seconds_had - SECONDS_IN_ORDER, 0)


class Turns:
    """Lets `places` threads work at once. `check` raises on a thread whose work is no longer wanted.

    Work is counted in the thread's processor time, since the clock would charge a run for the others that
    slowed it down. Work that is done in another process needs another `clock`.
    """

    def __init__(
        self, places: int, check: Callable[[], None], clock: Callable[[], float] = time.thread_time
    ) -> None:
        self._free, self._check, self._clock = places, check, clock
        self._waiting: dict[_Ticket, threading.Event] = {}
        self._lock = threading.Lock()
        self._thread = threading.local()

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Wait for a place and hold it. A thread that holds one already goes straight on."""
        self._check()
        ticket: _Ticket = vars(self._thread).setdefault("ticket", _Ticket())
        if ticket.has_turn:
            yield
            return
        try:
            self._wait(ticket)
            start = self._clock()
            yield
            ticket.seconds_had += self._clock() - start
        finally:
            self._leave(ticket)

    def _wait(self, ticket: _Ticket) -> None:
        may_start = threading.Event()
        with self._lock:
            self._waiting[ticket] = may_start
            self._call_next()
        while not may_start.wait(SECONDS_BETWEEN_CHECKS):
            self._check()
        self._check()

    def _leave(self, ticket: _Ticket) -> None:
        with self._lock:
            self._waiting.pop(ticket, None)
            if ticket.has_turn:
                ticket.has_turn = False
                self._free += 1
                self._call_next()

    def _call_next(self) -> None:
        if self._free and self._waiting:
            first = min(self._waiting, key=lambda ticket: ticket.rank)
            first.has_turn = True
            self._free -= 1
            self._waiting.pop(first).set()
