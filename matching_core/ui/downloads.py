"""One menu for all that a visitor can take away."""

from collections.abc import Callable

import streamlit as st

from matching_core.report.scenario import scenario_brief
from matching_core.simulation.reproduce import script
from matching_core.ui import state
from matching_core.ui.cache import results_of


def downloads_menu() -> None:
    # A file is built when it is asked for, on another thread, where `state` is out of reach.
    results = results_of(state.scenario(), quiet=True)
    priority, agency_size = state.settings()["priority"], state.settings()["agency_size"]
    key = f"downloads-{st.session_state.get('dialogs_opened', 0)}"
    with (
        st.popover("Downloads", icon=":material/download:", width="stretch", key=key),
        st.container(gap=None),
    ):
        st.download_button(
            "Download the brief",
            lambda: scenario_brief(results, priority, agency_size),
            "who-with-whom-brief.html",
            "text/html",
            on_click="ignore",
            icon=":material/description:",
            type="tertiary",
        )
        st.button(
            "Reproduce in Python", icon=":material/code:", type="tertiary", on_click=_open, args=(_reproduce,)
        )
    if dialog := st.session_state.pop("dialog", None):
        dialog()


def _open(dialog: Callable[[], None]) -> None:
    """The menu would stay open behind the dialog. A new key closes it."""
    st.session_state.update(dialog=dialog, dialogs_opened=st.session_state.get("dialogs_opened", 0) + 1)


@st.dialog("Reproduce in Python", width="large")
def _reproduce() -> None:
    st.code(script(state.scenario()))
