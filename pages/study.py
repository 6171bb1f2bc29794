import streamlit as st

from matching_core.study.findings import headline_finding
from matching_core.study.shipped import paper_study
from matching_core.ui import state
from matching_core.ui.link import STUDY_VIEWS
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
    "gains": ("Learned gains", paper.learned_gains),
    "oracle": ("Oracle gains", paper.oracle_gains),
    "costs": ("Costs", paper.costs),
    "plans": ("Plans", paper.plans),
    "claims": ("The paper's claims", paper.claims),
    "run": ("Run your own", own.run_own),
    "open": ("Open a file", own.open_file),
}
view = st.segmented_control(
    "View",
    STUDY_VIEWS,
    format_func=lambda name: VIEWS[name][0],
    required=True,
    label_visibility="collapsed",
    **state.bound("view"),
)
VIEWS[view][1]()
st.caption(f"The paper's study was run by `{shipped.command}`. The sidebar is for “Run your own”.")
