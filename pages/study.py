import streamlit as st

from matching_core.study.claims import headline_finding
from matching_core.study.shipped import paper_study
from matching_core.ui import state
from matching_core.ui.controls import control
from matching_core.ui.shell import open_page
from matching_core.ui.study import own, paper
from matching_core.ui.widgets import headline

open_page()
OWN_VIEWS = {"run": "Run a study of your own market", "open": "Open the results of a study of your own"}
view, shipped = state.settings()["view"], paper_study()
if view in OWN_VIEWS:
    headline(
        "What happens on other histories?",
        OWN_VIEWS[view],
        "Each repetition learns from a fresh history of past matches.",
    )
else:
    headline(
        "Does the paper's study reproduce?",
        headline_finding(paper.judged_claims()),
        f"The study has {shipped.repetitions}. Each learns from a fresh history of past matches.",
    )

VIEWS = {
    "gains": paper.learned_gains,
    "oracle": paper.oracle_gains,
    "costs": paper.costs,
    "plans": paper.plans,
    "claims": paper.claims,
    "run": own.run_own,
    "open": own.open_file,
}
VIEWS[control("view", look="tabs", label_visibility="collapsed")]()
if view not in OWN_VIEWS:
    st.caption(f"The paper's study was run by `{shipped.command}`.")
