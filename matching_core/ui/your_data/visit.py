"""What one visitor has uploaded and decided. It outlives a move to another page, as widgets do not."""

import hashlib
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.typing import UploadedFile

from matching_core._utils.stages import StageCache
from matching_core.ui.cache import CACHE
from matching_core.ui.hosting.allowance import is_shared
from matching_core.ui.your_data.leaving import release_after_leaving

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


@dataclass(repr=False)
class Visit:
    """`choices` has what the columns mean, for each set of headers, and `rules` each editor's last rows."""

    uploads: dict[str, Upload] = field(default_factory=dict)
    choices: dict[str, dict[str, Any]] = field(default_factory=dict)
    rules: dict[str, pd.DataFrame] = field(default_factory=dict)
    cache: StageCache = field(default_factory=lambda: StageCache(CACHE_BYTES))

    def keep(self, role: str, upload: Upload | None) -> None:
        """Set or remove a file. What was computed from an earlier history goes with it."""
        if self.uploads.pop(role, None) and role == "history":
            self.cache = StageCache(CACHE_BYTES)
        if upload:
            self.uploads[role] = upload


def visit() -> Visit:
    if "your_data" not in st.session_state:
        # A shared server has only the example, and one bound on memory for all its visitors.
        st.session_state["your_data"] = Visit(cache=CACHE) if is_shared() else Visit()
        release_after_leaving()
    return st.session_state["your_data"]


def key_of(*parts: object) -> str:
    """A widget key that changes with `parts`, and gives away nothing of them."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
