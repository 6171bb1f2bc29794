import streamlit as st

from matching_core.figures.equity import (
    COUNSELLING_NOTE,
    agency_chart,
    person_chart,
    priority_chart,
    tenths_chart,
)
from matching_core.simulation.results import PRIORITIES
from matching_core.simulation.wording import priority_text, setting, who_gains
from matching_core.ui import state
from matching_core.ui.controls import stepped_slider
from matching_core.ui.link import RANGES
from matching_core.ui.shell import open_page
from matching_core.ui.widgets import headline, show

results = open_page()
priority = state.settings()["priority"]
winners = results.winners(priority)
headline("Who gains, and who loses?", who_gains(winners), setting(results.scenario, results.eta))

left, right = st.columns(2, gap="medium", vertical_alignment="center")
with left:
    stepped_slider(
        "Priority to the worse off",
        "priority",
        PRIORITIES,
        format_func=lambda level: "none" if level == 1 else f"{level:g}×",
    )
right.caption(priority_text(priority))

left, right = st.columns(2, gap="medium")
with left:
    show(tenths_chart(winners))
with right:
    show(priority_chart(results.winners_by_priority(priority), priority))

left, right = st.columns(2, gap="medium")
with left:
    st.subheader("One job seeker", anchor=False)
    rank = st.slider("Their prospects (0 = worst, 100 = best)", 0, 100, **state.bound("person"))
    show(person_chart(results, priority, rank))
with right:
    st.subheader("One agency", anchor=False)
    limits = int(RANGES["agency_size"].low), int(RANGES["agency_size"].high)
    size = st.number_input(
        "Job seekers it takes on in a year", *limits, step=100, **state.bound("agency_size")
    )
    show(agency_chart(winners.gain, size))
    st.caption(COUNSELLING_NOTE)
