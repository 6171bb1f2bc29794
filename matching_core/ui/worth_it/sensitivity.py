"""What would have to be true: the page's slowest part, which is drawn last."""

from collections.abc import Callable

import streamlit as st

from matching_core._utils.words import counted
from matching_core.figures.chart import Chart
from matching_core.figures.decision.assumptions import Curve, gamma_chart, histories_chart, loss_chart
from matching_core.simulation.decision import assumption, reruns
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.ui.cache import results_of, with_progress
from matching_core.ui.controls import control
from matching_core.ui.hosting.allowance import allowed
from matching_core.ui.pinned import show_with_pinned
from matching_core.ui.widgets import plain


def what_is_assumed(scenario: Scenario) -> None:
    if scenario.has_gamma:
        st.write(plain(assumption.match_effect(scenario)))
    else:
        st.write("The plan is learned from one history of matches. Another history would give another plan.")


def sensitivity(scenario: Scenario, stakes: Stakes) -> None:
    results = results_of(scenario, quiet=True)
    points, longer_points = reruns.curve_points(results), _wanted(reruns.longer_points(results))
    # Always there, so that the charts keep their place whether or not a bar is drawn.
    progress = st.container()
    with progress:
        found = reruns.rerun([*points, *longer_points], with_progress)
    curve, longer = found[: len(points)], found[len(points) :]

    def of_pinned(build: Callable[[Curve, Scenario], Chart]) -> Callable[[Results], Chart | None]:
        """The pinned scenario is rerun on histories of its own length alone, which halves the wait."""

        def built(pinned: Results) -> Chart | None:
            if pinned.scenario.has_gamma != scenario.has_gamma:
                return None
            with progress:
                return build(reruns.rerun(reruns.curve_points(pinned), with_progress), pinned.scenario)

        return built

    if not scenario.has_gamma:
        show_with_pinned(
            histories_chart(found, stakes), of_pinned(lambda own, _: histories_chart(own, stakes))
        )
        return
    left, right = st.columns([3, 2], gap="medium")
    with left:
        show_with_pinned(
            gamma_chart(curve, longer, scenario, stakes),
            of_pinned(lambda own, pin: gamma_chart(own, [], pin, stakes)),
        )
    with right:
        show_with_pinned(
            loss_chart(curve, longer, scenario), of_pinned(lambda own, pin: loss_chart(own, [], pin))
        )
    if scenario.is_french:
        measured = reruns.at_measured(results)
        st.write(f"{assumption.measured_gain(measured.same_settings)} {assumption.other_side(measured)}")
    st.caption(f"{assumption.HOW_TO_READ} {assumption.other_names(scenario)}")


def _wanted(longer_points: list[reruns.Point]) -> list[reruns.Point]:
    """Longer histories that would try the reader's patience are run only on request."""
    seconds = reruns.seconds_for(longer_points)
    if seconds <= reruns.PATIENCE:
        return longer_points
    if not allowed("longer", True):
        st.caption("Ten times the data would take too long on this shared server, so it is left out.")
        return []
    wait = counted(max(round(seconds / 60), 1), "minute")
    asked = control("longer", label=f"Add ten times the data, which takes about {wait}")
    return longer_points if asked else []
