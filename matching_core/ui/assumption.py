"""The lines that say what a French headline assumes, and what it comes to at the measured gamma."""

import streamlit as st

from matching_core.simulation.decision import assumption
from matching_core.simulation.decision.reruns import at_measured, is_known, measured_points
from matching_core.simulation.results import Results
from matching_core.ui import state
from matching_core.ui.cache import results_of, with_progress
from matching_core.ui.controls import Finish


def assumption_note(results: Results) -> Finish:
    """Say what is assumed. The reruns take a second, so call what this returns after drawing the charts."""
    scenario = results.scenario
    if not scenario.has_gamma:
        return lambda: None
    quiet, place = results_of(scenario, quiet=True), st.empty()

    def say_all() -> None:
        place.markdown(assumption.assumption_line(scenario, at_measured(quiet, with_progress)))

    if is_known(measured_points(quiet)):
        say_all()
        return lambda: None
    place.markdown(
        f"{assumption.rests_on(scenario)} The gain at the measured value will follow. "
        f"{assumption.PAPERS_VIEW}."
    )
    return (lambda: None) if state.held() else say_all
