"""A visitor's own words, on their way into Markdown."""

import re

from matching_core.ui.widgets import plain

_LINK_START = re.compile(r"(?<=www)(?=\.)|(?=://)|(?=@)", re.IGNORECASE)


def literal(text: str) -> str:
    """Escaping does not stop an address from becoming a link. An invisible word joiner within it does."""
    return plain(_LINK_START.sub("\u2060", text))
