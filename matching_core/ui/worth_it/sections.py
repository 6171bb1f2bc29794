"""The page's sections, each of which draws what it is given. The page decides what is computed when."""

from collections.abc import Mapping

import streamlit as st

from matching_core.figures.decision.money import COUNSELLING_NOTE, agency_chart, pilot_chart, worth_chart
from matching_core.figures.decision.options import options_chart
from matching_core.simulation.decision import wording
from matching_core.simulation.decision.answer import pilot_for
from matching_core.simulation.decision.policies import Policy, rules_among
from matching_core.simulation.decision.reruns import Reruns
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.results import Results
from matching_core.ui.widgets import show


def options(results: Results, policies: Mapping[str, Policy], max_loss: float) -> None:
    left, right = st.columns([2, 3], gap="medium")
    with left:
        show(options_chart(policies, results.scenario.baseline.name))
    with right:
        table = wording.options_table(policies)
        # Unbreakable spaces keep each policy to one line.
        table["Policy"] = table["Policy"].str.replace(" ", "\N{NO-BREAK SPACE}")
        st.table(table.set_index("Policy"), border="horizontal")
        st.caption(wording.options_key(max_loss))
    rules = rules_among(policies)
    for card, rule in zip(st.columns(len(rules), border=True), rules, strict=True):
        opening, lines, ending = wording.postcard(rule)
        card.markdown(f"**{rule.label}, on a postcard.** {opening}")
        card.markdown("\n".join(f"- {line}" for line in lines))
        card.markdown(ending)
    st.write(f"**Staff notice first.** {wording.staff_finding(policies['learned'])} {wording.FAIR_TO_STAFF}")


def people_and_money(results: Results, stakes: Stakes, measured: Reruns | None) -> None:
    gain, is_french = results.outcome().gain, results.scenario.is_french
    left, right = st.columns(2, gap="medium")
    with left:
        show(agency_chart(stakes.realised(gain), stakes.agency_size, counselling=is_french))
        if is_french:
            st.caption(COUNSELLING_NOTE)
    with right:
        show(worth_chart(stakes, gain, measured))
        st.caption(wording.ADHERENCE)
    st.write(wording.SWISS_TRIALS)


def next_step(results: Results, stakes: Stakes, measured: Reruns | None) -> None:
    pilot = pilot_for(results, stakes, results.outcome().gain)
    if pilot is None:
        st.write(f"{wording.pilot_finding(pilot)}.")
        return
    left, right = st.columns([3, 2], gap="medium")
    with left:
        show(pilot_chart(pilot))
    right.write(wording.pilot_design(pilot))
    right.write(wording.pilot_check(pilot))
    if measured is not None:
        right.write(wording.measured_pilot(pilot_for(results, stakes, measured.mean)))
