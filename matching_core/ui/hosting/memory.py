"""Gives freed memory back to the system, which Python, Arrow and the C library are each slow to do."""

import ctypes
import gc
import math
import time
from contextlib import suppress
from functools import cache

import pyarrow as pa

SHARE_FOR_RETURNS = 0.02
"""Of the processor's time. A return holds up every visitor, and takes longer the more of them there are."""

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_next_return = 0.0


def return_memory() -> None:
    gc.collect()
    # Arrow gives back what ended threads have left only when asked from a thread that has used it.
    pa.allocate_buffer(1)
    pa.default_memory_pool().release_unused()
    _call_glibc("malloc_trim", 0)


def return_memory_if_due() -> None:
    global _next_return
    if (start := time.process_time()) > _next_return:
        _next_return = math.inf  # No other thread is to start one meanwhile.
        return_memory()
        _next_return = start + (time.process_time() - start) / SHARE_FOR_RETURNS


@cache
def keep_little_spare() -> None:
    """The C library has eight heaps a core for threads, and left to itself keeps up to 64 MB spare in each.

    An array above the second size bypasses the heaps. A plan is smaller, so solving stays as quick.
    """
    gc.freeze()  # What has been imported stays, so no collection need look at it.
    _call_glibc("mallopt", _M_ARENA_MAX, 2)
    _call_glibc("mallopt", _M_TRIM_THRESHOLD, 4 * 1024**2)
    _call_glibc("mallopt", _M_MMAP_THRESHOLD, 1024**2)


def _call_glibc(function: str, *arguments: int) -> None:
    """Only the GNU C library holds on to freed memory in these ways, and only it has these functions."""
    with suppress(AttributeError, OSError, TypeError):
        getattr(ctypes.CDLL(None), function)(*arguments)
