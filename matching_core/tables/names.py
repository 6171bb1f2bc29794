"""Comparing the names that users type."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

_PLACE = re.compile(r" \(column \d+\)$")


def name_key(name: str) -> str:
    """The same for names that differ only in case, spaces, underscores or hyphens.

    >>> name_key(" Found Job") == name_key("found_job")
    True
    """
    return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFKC", readable(name)).casefold())


def readable(name: str) -> str:
    r"""A file's name or an argument, without the stand-ins for bytes that the locale could not decode.

    >>> readable("donn\udcc3\udca9es.csv")
    'données.csv'
    """
    try:
        return name.encode(errors="surrogateescape").decode(errors="replace")
    except UnicodeEncodeError:
        return name.encode(errors="replace").decode()


def distinct_names(names: Sequence[str], places: Sequence[int]) -> list[str]:
    """Columns that share a name are told apart by their place in the file.

    >>> distinct_names(["id", "Comment", "Comment"], range(3))
    ['id', 'Comment (column 2)', 'Comment (column 3)']
    """
    names = list(names)
    while len(counts := Counter(names)) < len(names):
        names = [f"{x} (column {k + 1})" if counts[x] > 1 else x for x, k in zip(names, places, strict=True)]
    return names


def shared_name(name: str) -> str:
    """The name in the file, for one that `distinct_names` gave."""
    return _PLACE.sub("", name)
