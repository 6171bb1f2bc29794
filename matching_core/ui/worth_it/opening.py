"""The page's answer, which stands at the top but has to wait for the reruns."""

from collections.abc import Callable

import streamlit as st

from matching_core.simulation.decision import assumption, reruns, wording
from matching_core.simulation.decision.answer import Answer
from matching_core.simulation.decision.reruns import Reruns
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.results import Results
from matching_core.ui.cache import results_of, with_progress
from matching_core.ui.widgets import headline, plain


def opening(results: Results, stakes: Stakes) -> Callable[[], Reruns | None]:
    """Draw as much of the answer as is known, and return the call that completes it.

    That call returns the reruns at the measured gamma, where the scenario assumes another.
    """
    scenario, gain = results.scenario, results.outcome().gain
    points = reruns.answer_points(results_of(scenario, quiet=True))
    balance = wording.balance(stakes, gain)
    assumed = f"**{assumption.plainly_rests_on(scenario)}**" if scenario.has_gamma else ""

    def answered() -> tuple[str, str, Reruns | None]:
        histories, *at_measured = reruns.rerun(points, with_progress)
        answer = Answer(stakes, histories)
        sentences = [balance, wording.how_often_it_pays(answer), assumed]
        sentences += [plain(wording.measured_balance(stakes, measured)) for measured in at_measured]
        return wording.headline(answer), " ".join(sentences), next(iter(at_measured), None)

    if reruns.is_known(points):
        finding, reasons, _ = answered()
    else:
        finding = f"Weighing it up: {wording.change_in_people(stakes.more_per_year(gain), results.words)}"
        reasons = f"{balance} {assumed}"
    title = headline("Is it worth it?", plain(finding), plain(wording.plain_setting(scenario, stakes)))
    with st.container(gap="xsmall"):
        paragraph, progress = st.markdown(reasons), st.container()

    def complete() -> Reruns | None:
        with progress:
            finding, reasons, measured = answered()
        title.title(plain(finding), anchor=False)
        paragraph.markdown(reasons)
        return measured

    return complete
