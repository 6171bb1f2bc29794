import streamlit as st

from matching_core._utils.words import PAPER
from matching_core.figures.overview import cost_card, gain_card, plan_card, regret_card
from matching_core.simulation import wording
from matching_core.ui import live
from matching_core.ui.assumption import assumption_note
from matching_core.ui.shell import open_page
from matching_core.ui.starting_points import starting_points
from matching_core.ui.widgets import headline, link_to, plain

results = open_page()
headline(
    "What is gained by choosing who goes with whom?",
    live.text(wording.finding),
    live.text(wording.setting_of),
)
finish_note = assumption_note(results)

STEPS = [
    ("costs", "1. Learn the costs", cost_card),
    ("plans", "2. Solve a plan", plan_card),
    ("welfare", "3. Count the gain", gain_card),
    ("regret", "4. Bound the regret", regret_card),
]
for column, (name, label, card) in zip(st.columns(4, border=True), STEPS, strict=True):
    with column, st.container(gap="xsmall"):
        link_to(name, f"**{label}**")
        chart = live.chart(card, titled=False)
        st.container(key=f"card-{name}").write(plain(chart.title, in_one_piece=True))

starting_points()
st.write(
    live.text(
        lambda at: (
            f"{wording.success_rates(at)} The market is simulated, so the plan can be judged against the "
            "truth."
        )
    )
)
st.caption(f"Method: {PAPER}.")
finish_note()
