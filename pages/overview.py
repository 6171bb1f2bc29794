import streamlit as st

from matching_core._utils.words import PAPER
from matching_core.figures.overview import overview_charts
from matching_core.simulation import wording
from matching_core.ui.assumption import assumption_note
from matching_core.ui.live import show_live
from matching_core.ui.shell import open_page
from matching_core.ui.starting_points import starting_points
from matching_core.ui.widgets import headline, link_to

results = open_page()
headline(
    "What is gained by choosing who goes with whom?",
    wording.finding(results),
    wording.setting(results.scenario, results.eta),
)
finish_note = assumption_note(results)

STEPS = [
    ("costs", "1. Learn the costs"),
    ("plans", "2. Solve a plan"),
    ("welfare", "3. Count the gain"),
    ("regret", "4. Bound the regret"),
]
for column, (name, label), chart in zip(
    st.columns(4, border=True), STEPS, overview_charts(results), strict=True
):
    with column:
        link_to(name, f"**{label}**")
        show_live(chart, titled=False)
        st.write(chart.title)

starting_points()
st.write(
    f"{wording.job_rates(results)} The market is simulated, so the plan can be judged against the truth."
)
st.caption(f"Method: {PAPER}.")
finish_note()
