"""Pinning, the link, the script and the brief."""

from urllib.parse import urlencode

import streamlit as st

from matching_core.comparison import comparison_finding, comparison_table
from matching_core.report.scenario import scenario_brief
from matching_core.reproduce import script
from matching_core.ui import state
from matching_core.ui.cache import results_of
from matching_core.ui.link import write_link
from matching_core.ui.navigation import PageSpec


def sharing_controls(spec: PageSpec) -> None:
    values, scenario = state.settings(), state.scenario()
    with st.container(horizontal=True, gap="xsmall"):
        if spec.uses_scenario:
            pinned = values["pin"] is not None
            st.button(
                "Unpin" if pinned else "Pin",
                key="pin_button",
                help="Keep this scenario, to compare others with it.",
                on_click=state.change,
                kwargs={"pin": None if pinned else scenario},
                width="stretch",
            )
        if st.button("Share", width="stretch"):
            _share(f"{st.context.url}?{urlencode(write_link(values, spec.keys))}")
        st.button("Present", on_click=state.change, kwargs={"present": True}, width="stretch")
    if spec.uses_scenario:
        # The file is built on another thread, where this visitor's settings are out of reach.
        options = values["priority"], values["agency_size"]
        st.download_button(
            "Download the brief",
            lambda: scenario_brief(results_of(scenario, quiet=True), *options),
            "who-with-whom-brief.html",
            "text/html",
            on_click="ignore",
            icon=":material/description:",
            type="tertiary",
        )
        if st.button("Reproduce in Python", icon=":material/code:", type="tertiary"):
            _reproduce()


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
