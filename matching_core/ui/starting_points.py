"""One click to a scenario that shows something."""

from collections.abc import Iterable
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
    with st.container(gap="xsmall"):
        st.markdown("**Start from**")
        _pills("Start from", "start", [name for name in STARTING_POINTS if name not in EXAMPLES])
        st.markdown("**Or from another field**")
        example_pills("example")
        if current := starting_point_of(state.scenario()):
            st.info(worded(STARTING_POINTS[current].notice), icon=":material/visibility:")


def example_pills(key: str) -> None:
    _pills("Another field", key, EXAMPLES)


def _pills(label: str, key: str, names: Iterable[str]) -> None:
    """A shared server offers only those within its sizes."""
    points = {name: STARTING_POINTS[name] for name in names}
    labels = {
        name: worded(point.label)
        for name, point in points.items()
        if allowed_scenario(point.scenario) == point.scenario
    }
    current = starting_point_of(state.scenario())
    chosen = current if current in labels else None
    st.container(key=key).pills(
        label,
        list(labels),
        format_func=labels.__getitem__,
        label_visibility="collapsed",
        wrap=True,
        default=chosen,
        **state.showing(key, chosen, start_from, looks=tuple(labels.values())),
    )
