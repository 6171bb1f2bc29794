"""Tells a visitor when the server has lost their files, after a restart or a long break in the connection.

The tab then gets a new session, to which it sends the values of its widgets. A hidden one says that there was
something to lose.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from matching_core.ui.your_data.visit import Visit, visit

_KEY = "had-entries"
_HIDDEN = f"<style>.st-key-{_KEY} {{ display: none; }}</style>"


@contextmanager
def telling_of_a_loss() -> Iterator[None]:
    """Around the page."""
    current, notice = visit(), st.container(key="lost")
    is_first_run = current.follows_a_lost_one is None
    if is_first_run:
        current.follows_a_lost_one = _marker()
    if current.follows_a_lost_one and "history" not in current.uploads:
        notice.warning(
            "The connection was lost or the server restarted, so your files and rules are gone. Add them "
            "again, and what you had entered about them. Until then this page shows the example.",
            icon=":material/link_off:",
        )
    yield
    if not is_first_run:
        st.session_state[_KEY] = _has_something_to_lose(current)
        _marker()


def _marker() -> bool:
    st.html(_HIDDEN)
    return st.checkbox("This tab has had files or rules", key=_KEY)


def _has_something_to_lose(current: Visit) -> bool:
    has_had_files = current.follows_a_lost_one or current.uploads or current.last_read
    return bool(has_had_files or current.example.columns or current.example.has_typed_rules)
