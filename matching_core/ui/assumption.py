"""The lines that say what a headline assumes, and what a French one comes to at the measured gamma."""

import streamlit as st

from matching_core.simulation.decision import assumption
from matching_core.simulation.decision.sensitivity import at_measured, is_measured_known
from matching_core.simulation.results import Results
from matching_core.ui import live
from matching_core.ui.cache import results_of, with_progress
from matching_core.ui.sidebar import Finish


def assumption_note(results: Results) -> Finish:
    """Say what is assumed. The reruns take a second, so call what this returns after drawing the charts."""
    if not results.scenario.has_gamma:
        return lambda: None
    if not results.scenario.is_french:
        st.write(live.text(lambda at: assumption.rests_on(at.scenario)))
        return lambda: None
    quiet, place = results_of(results.scenario, quiet=True), st.container(key="assumption").empty()
    place.markdown(_line(quiet))

    def finish() -> None:
        at_measured(quiet, with_progress)
        place.markdown(live.text(_line))

    return finish


def _line(results: Results) -> str:
    """It never reruns, which would hold up the charts or a drag. Gamma's slider needs no new reruns."""
    if is_measured_known(results):
        measured = assumption.measured_gain(at_measured(results))
        return f"{assumption.rests_on(results.scenario)} {measured} {assumption.PAPERS_VIEW}."
    return (
        f"{assumption.rests_on(results.scenario)} The gain at the measured value will follow. "
        f"{assumption.PAPERS_VIEW}."
    )
