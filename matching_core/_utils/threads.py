"""Keeps BLAS on one thread while many small products are computed.

NumPy and SciPy each bring a pool of BLAS threads. On work of this size the pools fight for the
cores and run several times slower than one thread, and their sums depend on the thread count.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import scipy.linalg  # noqa: F401  (loads SciPy's BLAS, so that the controller finds it)
from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_earlier: list[int] = []
_users = 0


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


@cache
def _no_library() -> ThreadpoolController:
    return _blas().select(user_api=[])


def _set_threads(counts: list[int]) -> None:
    """threadpoolctl obeys only the thread that last set a limit, until that thread leaves a `with` block.

    This block restores nothing. It hands control back, so that any thread can make the next change.
    """
    with _no_library().limit():
        for library, count in zip(_blas().lib_controllers, counts, strict=True):
            library.set_num_threads(count)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The setting belongs to the whole process, so the last caller to leave restores it."""
    global _users
    with _lock:
        if _users == 0:
            _earlier[:] = [library.num_threads for library in _blas().lib_controllers]
            _set_threads([1] * len(_earlier))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _set_threads(_earlier)
