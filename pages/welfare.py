import streamlit as st

from matching_core.figures.samples import learning_chart, spread_chart
from matching_core.figures.welfare import contenders, evidence_chart, gain_by_eta_chart, policy_chart
from matching_core.simulation.repeats import fresh_samples, learning_curve
from matching_core.simulation.wording import evidence_scope, setting, share_captured
from matching_core.ui import state
from matching_core.ui.cache import is_quick, results_of, start_early, with_progress
from matching_core.ui.shell import open_page
from matching_core.ui.widgets import headline, plain, show

results = open_page()
repeated = results_of(results.scenario, quiet=True)
if not is_quick(results.scenario):  # quick stages gain less from a second thread than they lose to it
    start_early(lambda: contenders(repeated)[-1].results.path())
headline("How much better?", share_captured(results.outcome()), setting(results.scenario, results.eta))

left, right = st.columns(2, gap="medium")
with left:
    show(policy_chart(results))
with right:
    show(gain_by_eta_chart(results))

st.subheader("What would a real agency see?", anchor=False)
left, right = st.columns([3, 2], gap="medium")
with left:
    show(evidence_chart(results))
with right:
    st.write(
        "Only a simulation knows the truth. A model's opinion of its own plan is no evidence, so the plan is "
        "tested on matches that the model never saw."
    )
    st.caption(plain(evidence_scope(results.held_out)))

st.subheader("What if the history were different?", anchor=False)
attainable = results.baseline.attainable
left, right = st.columns(2, gap="medium")
with left:
    if st.toggle("Learning curve: gain against N, 5 samples each", **state.bound("curve")):
        show(learning_chart(learning_curve(repeated, 5, with_progress), attainable))
with right:
    if st.toggle("Spread over 20 fresh samples", **state.bound("spread")):
        show(spread_chart(fresh_samples(repeated, 20, with_progress), attainable))
