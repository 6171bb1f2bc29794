import streamlit as st

from matching_core._utils.words import points
from matching_core.figures.costs import CostView, cost_chart, error_chart
from matching_core.simulation.results import Results
from matching_core.simulation.wording import setting
from matching_core.ui import live
from matching_core.ui.controls import control
from matching_core.ui.shell import open_page
from matching_core.ui.widgets import headline, worded


def view(results: Results, interaction_only: bool) -> CostView:
    return CostView.of(results.cost, results.estimate, interaction_only)


def error_text(norm: int) -> str:
    return live.text(lambda *inputs: points(view(*inputs).errors[norm], sign=False), "interaction")


open_page()
headline(
    "What was learned?",
    live.text(lambda *inputs: view(*inputs).finding, "interaction"),
    live.text(lambda at: setting(at.scenario)),
)

with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    st.metric("Mean error (L1)", error_text(0), width=170)
    st.metric("Root mean squared error (L2)", error_text(1), width=200)
    control("interaction", width="content")

left, right = st.columns([5, 3], gap="medium")
with left:
    live.chart(lambda at, only: cost_chart(view(at, only), words=at.words), "interaction")
with right:
    live.chart(lambda at, only: error_chart(view(at, only), at.words), "interaction")

st.write(
    worded(
        "The cost of a match is the chance of {failure}.{meaning} Everyone is matched under any plan, so "
        "what one {person} or one {provider} brings to every match cannot change which plan is best. Take "
        "those averages away, and the interaction is left."
    )
)
st.caption(live.text(lambda at: f"The model: {at.model.description}"))
