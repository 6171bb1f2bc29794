"""What one visitor has uploaded and decided. It outlives a move to another page, as widgets do not."""

import hashlib
import uuid
from dataclasses import dataclass, field

import streamlit as st
from streamlit.typing import UploadedFile

from matching_core._utils.stages import StageCache
from matching_core.ui.cache import EXAMPLE
from matching_core.ui.hosting.allowance import is_shared
from matching_core.ui.your_data.entries import Entries
from matching_core.ui.your_data.fields import Fields
from matching_core.ui.your_data.leaving import release_after_leaving
from matching_core.ui.your_data.offers import Offers

CACHE_BYTES = 3 * 1024**3
"""Room for the largest table that is read, with its encoded features."""


@dataclass(frozen=True, repr=False)
class Upload:
    file_id: str
    name: str
    content: bytes
    digest: str

    @classmethod
    def of(cls, file: UploadedFile) -> "Upload":
        content = file.getvalue()
        return cls(file.file_id, file.name, content, hashlib.sha256(content).hexdigest())


@dataclass(frozen=True, repr=False)
class LastRead:
    """The last file of a role that could be read, and what its arrival undid."""

    digest: str
    columns: list[str]
    notice: str = ""


@dataclass(repr=False)
class Visit:
    uploads: dict[str, Upload] = field(default_factory=dict)
    last_read: dict[str, LastRead] = field(default_factory=dict)
    fields: Fields = field(default_factory=lambda: Fields("your"))
    """Those of the sidebar: the method, and how each file is read."""
    own: Entries = field(default_factory=lambda: Entries(Fields("your")))
    example: Entries = field(default_factory=lambda: Entries(Fields("example")))
    """Kept apart, since the example is shown for a moment while a history is being replaced."""
    offers: Offers = field(default_factory=Offers)
    cache: StageCache = field(default_factory=lambda: StageCache(CACHE_BYTES))
    follows_a_lost_one: bool = False
    """Whether the tab had files or rules in a session that the server no longer has."""
    token: str = field(default_factory=lambda: uuid.uuid4().hex)
    """For the keys of widgets that must take nothing over from such a session."""

    def keep(self, role: str, upload: Upload | None) -> None:
        """Set or remove a file. What was computed from an earlier history goes with it."""
        if self.uploads.pop(role, None) and role == "history":
            self.cache = StageCache(CACHE_BYTES)
        if upload:
            self.uploads[role] = upload


def visit() -> Visit:
    if "your_data" not in st.session_state:
        # A shared server has only the example, and one bound on memory for all its visitors.
        st.session_state["your_data"] = Visit(cache=EXAMPLE) if is_shared() else Visit()
        if not is_shared():
            release_after_leaving()
    return st.session_state["your_data"]


def key_of(*parts: object) -> str:
    """A widget key that changes with `parts`, and gives away nothing of them."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
