"""Comparing the names that users type."""

import re
import unicodedata


def fold(name: str) -> str:
    """The same for names that differ only in case, spaces, underscores or hyphens.

    >>> fold(" Found Job") == fold("found_job")
    True
    """
    return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFKC", name).casefold())
