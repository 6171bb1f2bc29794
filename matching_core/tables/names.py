"""Comparing and quoting the names that users type."""

import re
import unicodedata
from collections.abc import Iterable


def fold(name: str) -> str:
    """The same for names that differ only in case, spaces, underscores or hyphens.

    >>> fold(" Found Job") == fold("found_job")
    True
    """
    return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFKC", name).casefold())


def listed(names: Iterable[object], most: int = 12) -> str:
    """
    >>> listed("abc", most=2)
    "'a', 'b' and 1 more"
    """
    names = list(names)
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(repr(str(name)) for name in names[:most]) + rest


def counted(count: int, one: str, many: str = "") -> str:
    """
    >>> counted(1, "row"), counted(1200, "row"), counted(2, "person", "people")
    ('1 row', '1,200 rows', '2 people')
    """
    return f"{count:,} {one if count == 1 else many or one + 's'}"
