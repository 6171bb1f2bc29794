"""The line that says what the overview's headline assumes, and what is left at the measured gamma."""

import streamlit as st

from matching_core.simulation.decision.assumption import in_one_line
from matching_core.simulation.decision.sensitivity import at_measured, is_measured_known
from matching_core.simulation.results import Results
from matching_core.ui import live
from matching_core.ui.cache import results_of, with_progress
from matching_core.ui.sidebar import Finish


def assumption_note(results: Results) -> Finish:
    """Say what is assumed. The reruns take a second, so call what this returns after drawing the charts."""
    quiet, place = results_of(results.scenario, quiet=True), st.container(key="assumption").empty()
    place.markdown(_line(quiet))

    def finish() -> None:
        if quiet.scenario.is_french:
            at_measured(quiet, with_progress)
        place.markdown(live.text(_line))

    return finish


def _line(results: Results) -> str:
    """It never reruns, which would hold up the charts or a drag. Gamma's slider needs no new reruns."""
    is_known = results.scenario.is_french and is_measured_known(results)
    return in_one_line(results.scenario, at_measured(results) if is_known else None)
