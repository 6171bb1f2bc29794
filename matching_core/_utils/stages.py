"""Where the stages of a computation are kept, so that a change recomputes only what depends on it."""

import threading
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import cachetools

T = TypeVar("T")

DEFAULT_BYTES = 2 * 1024**3


class StageCache:
    """Least-recently-used results, bounded in bytes and safe to share between threads.

    Threads that want the same missing stage wait for one of them to compute it. Results are shared,
    not copied, so nobody may change one. `turn` is entered around each miss, and may wait or raise.
    """

    def __init__(
        self, max_bytes: int = DEFAULT_BYTES, turn: Callable[[], AbstractContextManager[None]] = nullcontext
    ) -> None:
        self._turn, self._changed = turn, threading.Condition()
        self._store: cachetools.LRUCache[Hashable, Any] = cachetools.LRUCache(max_bytes, getsizeof=size_of)
        self._fetch = cachetools.cached(self._store, key=lambda key, _: key, condition=self._changed)(
            lambda _, compute: compute()
        )

    @property
    def nbytes(self) -> int:
        return int(self._store.currsize)

    def __contains__(self, key: Hashable) -> bool:
        return key in self._store

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The result kept under `key`, computed first if there is none."""
        with self._changed:
            if key in self._store:
                return self._store[key]
        # The turn comes before the claim to the key, or a thread with a turn might wait for one without.
        with self._turn():
            return self._fetch(key, compute)

    def weigh_again(self, key: Hashable, grown: object) -> None:
        """For the one kind of value that changes while it is kept: one that is only ever added to."""
        with self._changed, suppress(ValueError):  # It has outgrown the whole cache.
            if self._store.get(key) is grown:
                del self._store[key]
                self._store[key] = grown


class ScratchCache(StageCache):
    """Reads what `shared` has, and keeps the rest to itself, so that its work pushes nothing out of that."""

    def __init__(self, shared: StageCache, max_bytes: int) -> None:
        super().__init__(max_bytes, shared._turn)
        self._shared = shared

    def __contains__(self, key: Hashable) -> bool:
        return key in self._shared or super().__contains__(key)

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        return self._shared.get(key, compute) if key in self._shared else super().get(key, compute)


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
