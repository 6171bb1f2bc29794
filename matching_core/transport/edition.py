"""Which problems take the shortcuts for large rosters.

The shortcuts find an equally good plan and an equally fair draw, but use a seed differently. So small
problems, which gain little, never take them, nor does an assignment that is repeated from a format-1 record.
Nor does such a record's learner allow for sorting.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_first_edition = ContextVar("first_edition", default=False)


@contextmanager
def first_edition(wanted: bool = True) -> Iterator[None]:
    """Within this, and in this thread, a seed gives the plans and draws that it gave in the first release."""
    token = _first_edition.set(wanted)
    try:
        yield
    finally:
        _first_edition.reset(token)


def in_first_edition() -> bool:
    return _first_edition.get()
