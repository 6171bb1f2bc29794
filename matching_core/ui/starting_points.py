"""One click to a scenario that shows something."""

from dataclasses import asdict

import streamlit as st

from matching_core.simulation.starting_points import (
    EXAMPLES,
    STARTING_POINTS,
    started_from,
    starting_point_of,
)
from matching_core.ui import state
from matching_core.ui.hosting.allowance import allowed_scenario
from matching_core.ui.widgets import worded


def start_from(name: str | None) -> None:
    if name is not None:
        state.change(**asdict(started_from(name, state.scenario())))


def starting_points() -> None:
    """A row of them, and one of the examples. While the scenario is one, its sentence stands below."""
    current = starting_point_of(state.scenario())
    names = [
        name for name, point in STARTING_POINTS.items() if allowed_scenario(point.scenario) == point.scenario
    ]
    with st.container(gap="xsmall"):
        _row("Start from", "start", [name for name in names if name not in EXAMPLES], current)
        _row("Another field", "example", [name for name in names if name in EXAMPLES], current)
        if current is not None:
            st.info(worded(STARTING_POINTS[current].notice), icon=":material/visibility:")


def _row(label: str, key: str, names: list[str], current: str | None) -> None:
    labels = {name: worded(STARTING_POINTS[name].label) for name in names}
    chosen = current if current in names else None
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{label}**", width="content")
        st.pills(
            label,
            names,
            format_func=labels.__getitem__,
            label_visibility="collapsed",
            wrap=True,
            **state.shown_as(key, chosen, on_change=lambda: start_from(st.session_state[key])),
        )
