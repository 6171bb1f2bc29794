import streamlit as st

from matching_core.study.findings import headline_finding
from matching_core.study.shipped import paper_study
from matching_core.ui.controls import control
from matching_core.ui.shell import open_page
from matching_core.ui.study import own, paper
from matching_core.ui.widgets import headline

open_page()
shipped = paper_study()
headline(
    "Does the paper's study reproduce?",
    headline_finding(shipped.results),
    f"Exact plans in the French market, γ = 0.06. The study has {shipped.repetitions}.",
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
st.caption(f"The paper's study was run by `{shipped.command}`. The sidebar is for “Run your own”.")
