"""Where the stages of a computation are kept, so that a change recomputes only what depends on it."""

import functools
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import cachetools

T = TypeVar("T")

DEFAULT_BYTES = 2 * 1024**3

BYTES_OF_A_KEY = 2_000
"""A key names some twenty settings, and so can outweigh a result that is one number."""


class StageCache:
    """Least-recently-used results, bounded in bytes and safe to share between threads.

    Threads that want the same missing stage wait for one of them to compute it. Results are shared,
    not copied, so nobody may change one. `turn` is entered around each miss, and may wait or raise.
    """

    def __init__(
        self, max_bytes: int = DEFAULT_BYTES, turn: Callable[[], AbstractContextManager[None]] = nullcontext
    ) -> None:
        self._turn, self._changed = turn, threading.Condition()
        self._store: cachetools.LRUCache[Hashable, Any] = cachetools.LRUCache(
            max_bytes, getsizeof=lambda value: BYTES_OF_A_KEY + size_of(value)
        )
        self._under_way: set[Hashable] = set()

    @property
    def nbytes(self) -> int:
        return int(self._store.currsize)

    def __contains__(self, key: Hashable) -> bool:
        return key in self._store

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The result kept under `key`, computed first if there is none."""
        while True:
            # One who only waits for another's result takes no turn.
            with self._changed:
                self._changed.wait_for(lambda: key not in self._under_way)
                if key in self._store:
                    return self._store[key]
            # The turn comes before the claim, or a thread with a turn might wait for one without.
            with self._turn(), self._claim(key) as is_mine:
                if is_mine:
                    value = compute()
                    self._keep(key, value)
                    return value

    @contextmanager
    def _claim(self, key: Hashable) -> Iterator[bool]:
        with self._changed:
            is_mine = key not in self._under_way and key not in self._store
            if is_mine:
                self._under_way.add(key)
        try:
            yield is_mine
        finally:
            if is_mine:
                with self._changed:
                    self._under_way.remove(key)
                    self._changed.notify_all()

    def _keep(self, key: Hashable, value: object) -> None:
        with self._changed, suppress(ValueError):  # It is larger than the whole cache.
            self._store[key] = value

    def weigh_again(self, key: Hashable, grown: object) -> None:
        """For the one kind of value that changes while it is kept: one that is only ever added to."""
        with self._changed:
            if self._store.get(key) is grown:
                del self._store[key]
                self._keep(key, grown)


class ScratchCache(StageCache):
    """Reads what `shared` has, and keeps the rest to itself, so that its work pushes nothing out of that."""

    def __init__(self, shared: StageCache, max_bytes: int) -> None:
        super().__init__(max_bytes, shared._turn)
        self._shared = shared

    def __contains__(self, key: Hashable) -> bool:
        return key in self._shared or super().__contains__(key)

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        return self._shared.get(key, compute) if key in self._shared else super().get(key, compute)


class cached_property(functools.cached_property[T]):
    """Without the lock that Python 3.11 shares among all instances, where one visitor's wait holds up all."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        super().__init__(compute)
        self.lock = nullcontext()


def size_of(value: object) -> int:
    """Roughly the bytes that a result holds: its arrays, and a little for each Python object."""
    overhead = 200
    if isinstance(nbytes := getattr(value, "nbytes", None), int):
        return overhead + nbytes
    if isinstance(value, bytes):
        return overhead + len(value)
    if is_dataclass(value):
        return overhead + sum(size_of(getattr(value, field.name)) for field in fields(value))
    if isinstance(value, tuple | list):
        return overhead + sum(map(size_of, value))
    return overhead
