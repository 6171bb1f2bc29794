import streamlit as st

from matching_core._utils.words import points
from matching_core.figures.costs import CostView, cost_chart, error_chart
from matching_core.simulation.wording import setting
from matching_core.ui import state
from matching_core.ui.live import show_live
from matching_core.ui.shell import open_page
from matching_core.ui.widgets import headline, plain

results = open_page()
view = CostView.of(results.cost, results.estimate, state.settings()["interaction"])
headline("What was learned?", view.finding, setting(results.scenario))

with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    st.metric("Mean error (L1)", points(view.errors[0], sign=False), width="content")
    st.metric("Root mean squared error (L2)", points(view.errors[1], sign=False), width="content")
    st.toggle("Show only the part that moves a plan (the interaction)", **state.bound("interaction"))

left, right = st.columns([5, 3], gap="medium")
with left:
    show_live(cost_chart(view))
with right:
    show_live(error_chart(view))

st.write(
    "The cost of a match is the chance that no job is found. Everyone is matched under any plan, so what a "
    "job seeker or a caseworker brings to every match cannot change which plan is best. Take those "
    "averages away, and the interaction is left."
)
st.caption(f"The model: {plain(results.model.description)}")
