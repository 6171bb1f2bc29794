"""One visitor's settings, kept in step with the widgets and with the address bar.

The settings live apart from the widgets, because Streamlit forgets a widget that a run leaves out.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import streamlit as st

from matching_core.simulation.scenario import Scenario
from matching_core.ui.link import DEFAULTS, KINDS, keep_to_allowance, read_link, scenario_of, write_link

_in_menu = ContextVar("in_menu", default=False)


def settings() -> dict[str, Any]:
    """The same dictionary throughout a visit."""
    return st.session_state.setdefault("settings", dict(DEFAULTS))


def scenario() -> Scenario:
    return scenario_of(settings())


def pinned() -> Scenario | None:
    """In the current words, so that the two scenarios differ only where their numbers do."""
    pin = settings()["pin"]
    return None if pin is None else pin.in_words_of(scenario())


def just_changed() -> bool:
    """Whether a widget changed the settings since the address was written."""
    return st.session_state.get("settings_changed", False)


def change(**values: Any) -> None:
    """Change settings, from a widget's callback."""
    settings().update(values)
    st.session_state["settings_changed"] = True


def bound(key: str, widget: str | None = None) -> dict[str, Any]:
    """The keywords that tie a widget to the setting `key`. Its own key is the same, unless it is given."""
    widget = widget or key
    return shown_as(widget, settings()[key], on_change=lambda: change(**{key: st.session_state[widget]}))


def shown_as(key: str, value: Any, on_change: Callable[[], None] | None = None) -> dict[str, Any]:
    """The keywords of a widget that shows `value`."""
    # A widget that is being used must not be sent its value: it would jump back under the hand.
    is_in_use = st.session_state.get("widget_in_use") == key
    if is_in_use:
        del st.session_state["widget_in_use"]
    may_be_hidden = _in_menu.get() and not is_in_use
    if may_be_hidden or key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value

    def note_change() -> None:
        st.session_state["widget_in_use"] = key
        if on_change:
            on_change()

    return {"key": key, "on_change": note_change}


@contextmanager
def in_menu() -> Iterator[None]:
    """Around the widgets of a popover, which are then sent their values on every run.

    The browser makes them only when the popover opens, from the last run alone. Without a value they would
    start at their minimum, and the next run would take that for the visitor's choice.
    """
    entered = _in_menu.set(True)
    try:
        yield
    finally:
        _in_menu.reset(entered)


def sync_address(page_keys: tuple[str, ...]) -> list[str]:
    """Read the address if it is news, write the settings back, and return notices about bad values.

    A move between pages clears the address, and after a widget's change it is stale. Otherwise it
    rules: on arrival, and after the browser's back button.
    """
    query = st.query_params.to_dict()
    notices: list[str] = []
    if not just_changed() and query.keys() & KINDS.keys():
        values, notices = read_link(query)
        settings().update(values)
    notices += keep_to_allowance(settings())
    link = write_link(settings(), page_keys)
    if link != query:
        st.query_params.from_dict(link)
    st.session_state["settings_changed"] = False
    return notices
