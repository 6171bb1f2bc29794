from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from matching_core.figures.chart import Chart
from matching_core.figures.samples import learning_chart, spread_chart
from matching_core.figures.welfare import contenders, evidence_chart, gain_by_eta_chart, policy_chart
from matching_core.simulation.evidence import held_out_gain
from matching_core.simulation.repeats import fresh_samples, learning_curve
from matching_core.simulation.results import Results
from matching_core.simulation.wording import TEST_AND_FORECAST, chance_of_a_miss, setting_of, share_captured
from matching_core.ui import live, state
from matching_core.ui.cache import is_quick, results_of, start_early, with_progress
from matching_core.ui.controls import control
from matching_core.ui.gain_map import show_map
from matching_core.ui.pinned import show_with_pinned
from matching_core.ui.shell import open_page
from matching_core.ui.widgets import headline, show, worded


def with_rival_if_fitted(build: Callable[..., Chart]) -> Callable[[Results], Chart]:
    """Default XGBoost takes longest, so a drag that would fit it again goes without it."""
    return lambda results: build(results, rival_waits=not contenders(results)[-1].results.is_fitted)


def over_lengths(results: Results) -> Chart:
    return learning_chart(learning_curve(results, 5, with_progress), results.reference_costs.attainable)


def over_samples(results: Results) -> Chart:
    return spread_chart(fresh_samples(results, 20, with_progress), results.reference_costs.attainable)


results = open_page()
quiet_results = results_of(results.scenario, quiet=True)
headline(
    "How much better?", live.text(lambda results: share_captured(results.outcome())), live.text(setting_of)
)

# On a long history the first two charts are drawn without XGBoost, and again at the end.
rival = contenders(quiet_results)[-1].results
rival_comes_later = not (is_quick(results.scenario) or rival.is_fitted)
places = [column.empty() if rival_comes_later else column for column in st.columns(2, gap="medium")]
builders = policy_chart, gain_by_eta_chart


def show_gains() -> None:
    rival.path()
    if (pin := state.settings()["pin"]) is not None:
        contenders(results_of(pin))[-1].results.path()
    for place, build in zip(places, builders, strict=True):
        with place:
            live.chart(with_rival_if_fitted(build))


if rival_comes_later:
    for place, build in zip(places, builders, strict=True):
        chart = build(results, rival_waits=True)
        # Streamlit keeps a replaced container's children, so this is nested as deeply as `live.chart` is.
        with place.container(gap=None):
            show(replace(chart, name=f"first-{chart.name}"))
    start_early(rival.path)
else:
    show_gains()

st.caption(
    "The oracle knows every true chance. Its exact plan has the attainable gain, the most that any plan can "
    "have. Regularised, it uses the learned plan's η."
)

st.subheader("What does the gain depend on?", anchor=False)
show_map(quiet_results)

st.subheader(worded("What would a real {agency} see?"), anchor=False)
left, right = st.columns([3, 2], gap="medium")
with left:
    live.chart(evidence_chart)
with right:
    st.write(worded(TEST_AND_FORECAST))
    st.caption(live.text(lambda results: chance_of_a_miss(held_out_gain(results))))

if rival_comes_later:
    with st.spinner("Adding default XGBoost…", show_time=True):
        rival.path()
    show_gains()

st.subheader("What if the history were different?", anchor=False)
left, right = st.columns(2, gap="medium")
with left:
    if control("curve"):
        show_with_pinned(over_lengths(quiet_results), over_lengths)
with right:
    if control("spread"):
        show_with_pinned(over_samples(quiet_results), over_samples)
