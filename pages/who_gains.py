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
from matching_core.ui.controls import is_light
from matching_core.ui.link import RANGES
from matching_core.ui.live import show_live
from matching_core.ui.navigation import PAGES
from matching_core.ui.shell import open_page
from matching_core.ui.sliders import ranged_slider, stepped_slider
from matching_core.ui.widgets import headline

results = open_page()
priority = state.shown()["priority"]
winners = results.winners(priority)
headline("Who gains, and who loses?", who_gains(winners), setting(results.scenario, results.eta))

left, right = st.columns(2, gap="medium", vertical_alignment="center")
with left:
    stepped_slider(
        "Priority to the worse off",
        "priority",
        PRIORITIES,
        lambda _: is_light(PAGES["who_gains"], refits=False),
        format_func=lambda level: "none" if level == 1 else f"{level:g}×",
    )
right.caption(priority_text(priority))

left, right = st.columns(2, gap="medium")
with left:
    show_live(tenths_chart(winners))
with right:
    show_live(priority_chart(results.winners_by_priority(priority), priority))

left, right = st.columns(2, gap="medium")
with left:
    st.subheader("One job seeker", anchor=False)
    rank = ranged_slider("Their prospects (0 = worst, 100 = best)", "person", 1)
    show_live(person_chart(results, priority, rank))
with right:
    st.subheader("One agency", anchor=False)
    limits = int(RANGES["agency_size"].low), int(RANGES["agency_size"].high)
    size = st.number_input(
        "Job seekers it takes on in a year", *limits, step=100, **state.bound("agency_size")
    )
    show_live(agency_chart(winners.gain, size))
    st.caption(COUNSELLING_NOTE)
