"""Frees a visitor's uploads soon after they leave.

Streamlit keeps a closed tab's session in case it reconnects, and drops it only when other visitors come
and go. Even then the memory waits for a full collection, which is too slow to run after each slider move.
"""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from matching_core.ui.hosting.memory import return_memory

_GRACE = 0.5
"""The share of `server.disconnectedSessionTTL` to wait. Once it has all passed, a session cannot be found."""

_CHECKS = 12
"""How often a session is looked at within that wait."""


def release_after_leaving() -> None:
    """Watch the current session. Call it once for each."""
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return
    server = runtime.get_instance()
    if (session := server.get_app_session(context.session_id)) is not None:
        stores = [session.session_state.clear, context.fragment_storage.clear]
        threading.Thread(target=_watch, args=(server, context.session_id, stores), daemon=True).start()


def _watch(server: runtime.Runtime, session_id: str, stores: list[Callable[[], None]]) -> None:
    grace = _GRACE * st.get_option("server.disconnectedSessionTTL")
    pause, absent = max(grace / _CHECKS, 0.1), 0
    while absent < _CHECKS:
        time.sleep(pause)
        absent = 0 if server.is_active_session(session_id) else absent + 1
    # This closes a session that has no tab, and unlike `close_session` may be called from any thread.
    with suppress(RuntimeError):  # The server has stopped meanwhile.
        server.clear_user_info_for_session(session_id)
    # A run that was under way holds its data until it next draws something, so go round twice.
    for wait in pause, grace:
        time.sleep(wait)
        # The server keeps a reference to its latest session, closed or not.
        for clear in stores:
            clear()
        return_memory()
