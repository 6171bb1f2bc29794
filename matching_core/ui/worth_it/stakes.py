"""The controls for what only the agency knows."""

import streamlit as st

from matching_core.simulation.decision.stakes import MAX_AGENCY_SIZE, MAX_MONEY, Stakes
from matching_core.simulation.decision.wording import EXAMPLE_MONEY
from matching_core.ui import state
from matching_core.ui.widgets import worded


def stakes_controls(stakes: Stakes) -> None:
    size, adherence, value, cost = st.columns(4, gap="medium", vertical_alignment="bottom")
    size.number_input(
        worded("{People} in a year"), 1, MAX_AGENCY_SIZE, step=100, **state.bound("agency_size")
    )
    adherence.slider(
        worded("Assignments that {staff} follow"),
        0.0,
        1.0,
        step=0.01,
        format="percent",
        **state.bound("adherence"),
    )
    sums = [
        (value, "success_value", worded("Value of one more {unit}"), 500.0),
        (cost, "yearly_cost", "Yearly cost of the plan", 5_000.0),
    ]
    for column, key, label, step in sums:
        column.number_input(label, 0.0, MAX_MONEY, step=step, format="%.15g", **state.bound(key))
    st.caption(f"Money is in any one currency. {EXAMPLE_MONEY if stakes.has_example_money else ''}")
