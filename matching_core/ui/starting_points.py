"""One click to a scenario that shows something."""

from dataclasses import asdict

import streamlit as st

from matching_core.simulation.starting_points import STARTING_POINTS, starting_point_of
from matching_core.ui import state
from matching_core.ui.hosting.allowance import allowed_scenario
from matching_core.ui.link import scenario_of


def start_from(name: str | None) -> None:
    if name is not None:
        state.change(**asdict(STARTING_POINTS[name].scenario))


def starting_points() -> None:
    """A row of them. While the scenario is one, its sentence stands below."""
    current = starting_point_of(scenario_of(state.settings()))
    names = [
        name for name, point in STARTING_POINTS.items() if allowed_scenario(point.scenario) == point.scenario
    ]
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("**Start from**", width="content")
            st.pills(
                "Start from",
                names,
                format_func=lambda name: STARTING_POINTS[name].label,
                label_visibility="collapsed",
                wrap=True,
                **state.shown_as("start", current, on_change=lambda: start_from(st.session_state["start"])),
            )
        if current is not None:
            st.info(STARTING_POINTS[current].notice, icon=":material/visibility:")
