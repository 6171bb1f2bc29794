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


def model_text(results: Results, interaction_only: bool) -> str:
    l1, l2 = (points(error, sign=False) for error in view(results, interaction_only).errors)
    return (
        f"Mean error (L1): {l1}. Root mean squared error (L2): {l2}. The model: {results.model.description}"
    )


open_page()
headline(
    "What was learned?",
    live.text(lambda *inputs: view(*inputs).finding, "interaction"),
    live.text(lambda results: setting(results.scenario)),
)

st.write(
    worded(
        "The **cost** of a match is not money: it is the chance of {failure}.{meaning} What one {person} or "
        "one {provider} brings to every match is the same under any plan. Take that away, and the "
        "**interaction** is left."
    )
)
control("interaction")

left, right = st.columns([5, 3], gap="medium")
with left:
    live.chart(
        lambda results, interaction_only: cost_chart(view(results, interaction_only), words=results.words),
        "interaction",
    )
with right:
    live.chart(
        lambda results, interaction_only: error_chart(view(results, interaction_only), results.words),
        "interaction",
    )

st.caption(live.text(model_text, "interaction"))
