"""Pinning, the link, the script and the brief."""

from typing import Any
from urllib.parse import urlencode

import streamlit as st

from matching_core.report.scenario import scenario_brief
from matching_core.simulation.comparison import comparison_finding, comparison_table
from matching_core.simulation.reproduce import script
from matching_core.ui import state
from matching_core.ui.cache import results_of
from matching_core.ui.link import scenario_of, write_link
from matching_core.ui.navigation import PageSpec


def sharing_controls(spec: PageSpec) -> None:
    # A slider can move without this running again, so each button reads the settings when it is pressed.
    values = state.settings()
    with st.container(horizontal=True, gap="xsmall"):
        if spec.uses_scenario:
            pinned = values["pin"] is not None
            st.button(
                "Unpin" if pinned else "Pin",
                key="pin_button",
                help="Keep this scenario, to compare others with it.",
                on_click=lambda: state.change(pin=None if pinned else state.scenario()),
                width="stretch",
            )
        if st.button("Share", width="stretch"):
            _share(f"{st.context.url}?{urlencode(write_link(values, spec.keys))}")
        st.button("Present", on_click=state.change, kwargs={"present": True}, width="stretch")
    if spec.uses_scenario:
        st.download_button(
            "Download the brief",
            lambda: _brief(values),
            "who-with-whom-brief.html",
            "text/html",
            on_click="ignore",
            icon=":material/description:",
            type="tertiary",
        )
        if st.button("Reproduce in Python", icon=":material/code:", type="tertiary"):
            _reproduce()


def _brief(values: dict[str, Any]) -> str:
    """Built on another thread, where `state` is out of reach."""
    results = results_of(scenario_of(values), quiet=True)
    return scenario_brief(results, values["priority"], values["agency_size"])


@st.dialog("Share this view")
def _share(link: str) -> None:
    st.write(
        "Every setting is in the link, so it shows the same numbers to anyone who can reach this server."
    )
    st.code(link, language=None, wrap_lines=True)


@st.dialog("Reproduce in Python", width="large")
def _reproduce() -> None:
    st.code(script(state.scenario()))


def pinned_comparison() -> None:
    """A line that opens to a table, if a scenario is pinned."""
    if (pin := state.settings()["pin"]) is not None:
        pinned, current = results_of(pin), results_of(state.scenario())
        with st.expander(comparison_finding(pinned, current), icon=":material/keep:", key="comparison"):
            st.table(comparison_table(pinned, current))
