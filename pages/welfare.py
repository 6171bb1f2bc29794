from dataclasses import replace

import streamlit as st

from matching_core.figures.samples import learning_chart, spread_chart
from matching_core.figures.welfare import contenders, evidence_chart, gain_by_eta_chart, policy_chart
from matching_core.simulation.repeats import fresh_samples, learning_curve
from matching_core.simulation.wording import evidence_scope, gentler_evidence, setting, share_captured
from matching_core.ui import state
from matching_core.ui.cache import is_quick, results_of, start_early, with_progress
from matching_core.ui.live import show_live
from matching_core.ui.shell import open_page
from matching_core.ui.widgets import headline, plain

results = open_page()
repeated = results_of(results.scenario, quiet=True)
headline("How much better?", share_captured(results.outcome()), setting(results.scenario, results.eta))

# XGBoost takes longest. Under a drag that would fit it again, it waits for the release. On a long history the
# first two charts are drawn without it, and again at the end.
rival = contenders(repeated)[-1].results
rival_follows = not (state.held() or is_quick(results.scenario) or rival.is_fitted)
rival_waits = rival_follows or bool(state.held().keys() - {"eta"})
places = [column.empty() if rival_follows else column for column in st.columns(2, gap="medium")]
builders = policy_chart, gain_by_eta_chart
for place, build in zip(places, builders, strict=True):
    chart = build(results, rival_waits=rival_waits)
    with place:
        show_live(replace(chart, name=f"first-{chart.name}") if rival_follows else chart)
if rival_follows:
    start_early(rival.path)

st.subheader("What would a real agency see?", anchor=False)
left, right = st.columns([3, 2], gap="medium")
with left:
    show_live(evidence_chart(results))
with right:
    st.write(
        "Only a simulation knows the truth. A model's opinion of its own plan is no evidence, so the plan is "
        "tested on matches that the model never saw."
    )
    st.caption(plain(evidence_scope(results.held_out)))

if rival_follows:
    with st.spinner("Adding default XGBoost…", show_time=True):
        rival.path()
    for place, build in zip(places, builders, strict=True):
        with place:
            show_live(build(results))
if not state.held() and (gentler := gentler_evidence(results)):
    left.info(gentler)

st.subheader("What if the history were different?", anchor=False)
attainable = results.baseline.attainable
left, right = st.columns(2, gap="medium")
with left:
    if st.toggle("Learning curve: gain against N, 5 samples each", **state.bound("curve")):
        show_live(learning_chart(learning_curve(repeated, 5, with_progress), attainable))
with right:
    if st.toggle("Spread over 20 fresh samples", **state.bound("spread")):
        show_live(spread_chart(fresh_samples(repeated, 20, with_progress), attainable))
