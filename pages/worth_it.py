import streamlit as st

from matching_core.simulation.decision.policies import compare_policies
from matching_core.ui import state
from matching_core.ui.link import stakes_of
from matching_core.ui.shell import open_page
from matching_core.ui.worth_it import sections
from matching_core.ui.worth_it.opening import opening
from matching_core.ui.worth_it.sensitivity import sensitivity, what_is_assumed
from matching_core.ui.worth_it.stakes import stakes_controls

results = open_page()
stakes, max_loss = stakes_of(state.settings()), state.settings()["max_loss"]

complete_answer = opening(results, stakes)
sections.options(results, compare_policies(results, max_loss), max_loss)

st.subheader("What would have to be true", anchor=False)
what_is_assumed(results.scenario)
curves = st.container()

st.subheader("People and money", anchor=False)
stakes_controls(stakes)
money = st.container()

st.subheader("The next step", anchor=False)

# What follows needs other histories, so it is filled in after the page is laid out: the quickest first.
measured = complete_answer()
sections.next_step(results, stakes, measured)
with money:
    sections.people_and_money(results, stakes, measured)
with curves:
    sensitivity(results.scenario, stakes)
