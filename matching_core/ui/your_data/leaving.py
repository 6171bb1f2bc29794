"""Frees a visitor's uploads soon after they leave.

Streamlit keeps a closed tab's session in case it reconnects, and drops it only when other visitors come
and go. Even then the memory waits for a full collection, which is too slow to run after each slider move.
"""

import threading
import time
from collections.abc import Callable

import streamlit as st

from matching_core.ui.hosting.memory import return_memory
from matching_core.ui.streamlit_internals import connection_check, session_closer

_GRACE = 0.5
"""The share of `server.disconnectedSessionTTL` to wait. Once it has all passed, a session cannot be found."""

_CHECKS = 12
"""How often a session is looked at within that wait."""


def release_after_leaving() -> None:
    """Watch the current session. Call it once for each."""
    if (is_connected := connection_check()) and (close_session := session_closer()):
        threading.Thread(target=_watch, args=(is_connected, close_session), daemon=True).start()


def _watch(is_connected: Callable[[], bool], close_session: Callable[[], None]) -> None:
    grace = _GRACE * st.get_option("server.disconnectedSessionTTL")
    pause, checks_absent = max(grace / _CHECKS, 0.1), 0
    while checks_absent < _CHECKS:
        time.sleep(pause)
        checks_absent = 0 if is_connected() else checks_absent + 1
    # Closing takes a moment, and a run that was under way holds its data until it next draws something.
    for wait in 0, pause, grace:
        time.sleep(wait)
        close_session()
        return_memory()
