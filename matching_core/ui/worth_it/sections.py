"""The page's sections. Each waits for the histories that it needs, and the page decides in which order."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from matching_core.figures.chart import Chart
from matching_core.figures.decision.assumptions import Curve, gamma_chart, histories_chart
from matching_core.figures.decision.money import pilot_chart, worth_chart
from matching_core.figures.decision.options import options_chart
from matching_core.simulation.decision import assumption, wording
from matching_core.simulation.decision.decision import Decision
from matching_core.ui import state
from matching_core.ui.pinned import show_with_pinned
from matching_core.ui.widgets import link_to, plain, show, worded

HEIGHT = 200


def show_for(decision: Decision, build: Callable[[Decision], Chart | None]) -> None:
    """A chart, with the outline of the same decision in the pinned scenario."""
    if (chart := build(decision)) is not None:
        show_with_pinned(chart, lambda pinned: build(replace(decision, results=pinned)))


def reasons(decision: Decision, *, with_measured: bool) -> str:
    """What must be read with the verdict, as Markdown. The gain as measured needs histories of its own."""
    answer, scenario = decision.answer, decision.scenario
    sentences = [wording.balance(answer), wording.how_often_it_pays(answer), wording.terms(decision)]
    parts = [plain(sentence) for sentence in sentences if sentence]
    if scenario.has_gamma:
        parts.append(f"**{assumption.plainly_rests_on(scenario)}**")
    if with_measured and decision.as_measured is not None:
        parts.append(plain(wording.measured_balance(decision.stakes, decision.as_measured)))
    if borrowed := assumption.borrowed_market(scenario):
        parts.append(f"**{borrowed}**")
    return " ".join(parts)


def first_look(decision: Decision) -> None:
    """It names no winner, since the means may name another."""
    title = f"One history alone, until all {decision.histories} have been run"
    show(options_chart(decision.first_look, title, HEIGHT, name="first-gain-by-option"))


def options(decision: Decision) -> None:
    show_for(
        decision,
        lambda drawn_for: options_chart(
            drawn_for.options, wording.options_finding(drawn_for.options), HEIGHT
        ),
    )


def worth(decision: Decision) -> None:
    show_for(decision, lambda drawn_for: worth_chart(drawn_for, HEIGHT))


def tuning_offer(decision: Decision) -> None:
    if (tuning := decision.tuning) is None:
        return
    with st.container(border=True, key="tuning"):
        text, button = st.columns([4, 1], vertical_alignment="center")
        text.markdown(plain(wording.tuning_offer(tuning, decision.words)))
        label = f"Price the {'sharper' if tuning.is_sharper else 'gentler'} plan"
        button.button(label, on_click=state.change, kwargs=tuning.change)


def what_is_assumed(decision: Decision, longer: Curve) -> None:
    def chart(drawn_for: Decision) -> Chart | None:
        # A pinned scenario goes without longer histories, which halves the wait.
        longer_curve = longer if drawn_for is decision else []
        if drawn_for.scenario.has_gamma != decision.scenario.has_gamma:
            return None
        if drawn_for.scenario.has_gamma:
            return gamma_chart(drawn_for, longer_curve, HEIGHT + 50)
        return histories_chart([*drawn_for.curve, *longer_curve], drawn_for.stakes, HEIGHT + 50)

    show_for(decision, chart)
    if decision.scenario.has_gamma:
        st.write(plain(assumption.gamma_in_short(decision.scenario)), worded(assumption.NO_DISPLACEMENT))
    else:
        st.write("The market is made up.", worded(assumption.NO_DISPLACEMENT))


def next_step(decision: Decision) -> None:
    def chart(drawn_for: Decision) -> Chart | None:
        if drawn_for.pilot is None or not drawn_for.pilot.is_in_reach:
            return None
        return pilot_chart(drawn_for.pilot, HEIGHT + 50, drawn_for.words)

    if decision.pilot is not None and decision.pilot.is_in_reach:
        show_for(decision, chart)
        st.write("Draw lots: half get the policy.", plain(wording.measured_pilot(decision)))
        return
    st.markdown(f"**{plain(wording.pilot_finding(decision.pilot, decision.words))}**")
    st.write(worded("Your own past matches can show whether your {agency} has anything to gain."))
    link_to("your_data", "Test your own past matches")
