"""The page's sections, each of which draws what it is given. The page decides what is computed when."""

from collections.abc import Mapping

import streamlit as st

from matching_core.figures.chart import Chart
from matching_core.figures.decision.money import COUNSELLING_NOTE, agency_chart, pilot_chart, worth_chart
from matching_core.figures.decision.options import options_chart
from matching_core.simulation.decision import wording
from matching_core.simulation.decision.answer import pilot_for
from matching_core.simulation.decision.policies import Policy, compare_policies, rules_among
from matching_core.simulation.decision.reruns import Reruns, answer_points, rerun
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.results import Results
from matching_core.ui.cache import with_progress
from matching_core.ui.pinned import show_with_pinned
from matching_core.ui.widgets import plain, worded


def options(results: Results, policies: Mapping[str, Policy], max_loss: float) -> None:
    words = results.words
    left, right = st.columns([2, 3], gap="medium")
    with left:
        against = results.scenario.baseline.name
        show_with_pinned(
            options_chart(policies, against),
            lambda pinned: options_chart(compare_policies(pinned, max_loss), against),
        )
    with right:
        table = wording.options_table(policies, words).rename(columns=plain)
        # Unbreakable spaces keep each policy to one line.
        table["Policy"] = table["Policy"].str.replace(" ", "\N{NO-BREAK SPACE}")
        st.table(table.set_index("Policy"), border="horizontal")
        st.caption(plain(wording.options_key(max_loss, words)))
    rules = rules_among(policies)
    for card, rule in zip(st.columns(len(rules), border=True), rules, strict=True):
        opening, lines, ending = wording.postcard(rule, words)
        card.markdown(f"**{rule.label}, on a postcard.** {plain(opening)}")
        card.markdown("\n".join(f"- {line}" for line in lines))
        card.markdown(ending)
    finding = plain(wording.staff_finding(policies["learned"], words))
    st.write(worded("**{Staff} notice first.**"), finding, worded(wording.FAIR_TO_STAFF))


def people_and_money(results: Results, stakes: Stakes, measured: Reruns | None) -> None:
    gain, words = results.outcome().gain, results.words
    counselling = results.scenario.is_about_french_jobs

    def in_people(of: Results) -> Chart:
        realised = stakes.realised(of.outcome().gain)
        return agency_chart(realised, stakes.agency_size, counselling=counselling, words=words)

    def pinned_worth(pinned: Results) -> Chart:
        at_measured = rerun(answer_points(pinned)[1:], with_progress)
        return worth_chart(stakes, pinned.outcome().gain, next(iter(at_measured), None), words=words)

    left, right = st.columns(2, gap="medium")
    with left:
        show_with_pinned(in_people(results), in_people)
        if counselling:
            st.caption(COUNSELLING_NOTE)
    with right:
        show_with_pinned(worth_chart(stakes, gain, measured, words=words), pinned_worth)
        st.caption(worded(wording.ADHERENCE))
    st.write(worded(wording.SWISS_TRIALS))


def next_step(results: Results, stakes: Stakes, measured: Reruns | None) -> None:
    pilot = pilot_for(results, stakes, results.outcome().gain)
    if pilot is None:
        st.write(f"{wording.pilot_finding(pilot, results.words)}.")
        return

    def pinned_pilot(pinned: Results) -> Chart | None:
        other = pilot_for(pinned, stakes, pinned.outcome().gain)
        return None if other is None else pilot_chart(other, words=results.words)

    left, right = st.columns([3, 2], gap="medium")
    with left:
        show_with_pinned(pilot_chart(pilot, words=results.words), pinned_pilot)
    right.write(plain(wording.pilot_design(pilot, results.scenario)))
    right.write(plain(wording.pilot_check(pilot, results.words)))
    if measured is not None:
        as_measured = pilot_for(results, stakes, measured.mean)
        right.write(plain(wording.measured_pilot(as_measured, results.words)))
