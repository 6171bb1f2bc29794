"""What is folded away: who loses, the rules on postcards, and the sources and method."""

import streamlit as st

from matching_core._utils.words import counted
from matching_core.figures.chart import Chart
from matching_core.figures.decision.assumptions import Curve, loss_chart
from matching_core.figures.decision.money import COUNSELLING_NOTE, counselling_chart
from matching_core.simulation.decision import assumption, wording
from matching_core.simulation.decision.decision import Decision
from matching_core.simulation.decision.policies import BANDS
from matching_core.simulation.decision.sensitivity import PATIENCE
from matching_core.ui.controls import control
from matching_core.ui.hosting.allowance import allowed
from matching_core.ui.widgets import plain, worded
from matching_core.ui.worth_it.sections import HEIGHT, show_for


def who_loses(decision: Decision) -> None:
    words = decision.words
    table = wording.options_table(decision.options, words).rename(columns=plain)
    # Unbreakable spaces keep each policy to one line.
    table["Policy"] = table["Policy"].str.replace(" ", "\N{NO-BREAK SPACE}")
    st.table(table.set_index("Policy"), border="horizontal")
    st.caption(plain(wording.options_key(decision)))
    st.write(plain(wording.staff_finding(decision.chosen, words)), worded(wording.FAIR_TO_STAFF))


def postcards(decision: Decision) -> None:
    for card, name in zip(st.columns(len(BANDS), border=True), BANDS, strict=True):
        option = decision.options[name]
        opening, lines, ending = wording.postcard(wording.rule_of(option), decision.words)
        card.markdown(f"**{option.policy.label}, as learned from one history.** {plain(opening)}")
        card.markdown("\n".join(f"- {line}" for line in lines))
        card.markdown(f"{ending} {wording.how_often_learned(option)}")


def longer_is_asked_for(decision: Decision) -> bool:
    """Longer histories that would try the reader's patience are run only on request."""
    seconds = decision.seconds_for_longer
    if seconds <= PATIENCE:
        return False
    if not allowed("longer", True):
        st.caption("Ten times the data would take too long on this shared server, so it is left out.")
        return False
    wait = counted(round(seconds / 60), "minute") if seconds >= 60 else f"{round(seconds, -1):.0f} seconds"
    return bool(control("longer", label=f"Add ten times the data, which takes about {wait}"))


def sources_and_method(decision: Decision, longer: Curve, *, with_charts: bool) -> None:
    scenario, words, pilot = decision.scenario, decision.words, decision.pilot
    st.write(
        "A history is one set of past matches to learn from. Each policy is learned from the same "
        f"{decision.histories}, and judged on the true chances. A line through a bar or a point runs from "
        "the worst history to the best. A yes or a no needs the mean and four histories in five to agree. A "
        "mean cannot be told from zero if its 95% interval holds zero."
    )
    if scenario.has_gamma:
        view = f" {assumption.PAPERS_VIEW}." if scenario.is_french else ""
        st.write(
            plain(f"{assumption.what_gamma_means(scenario)} {assumption.source_of_gamma(scenario)}{view}")
        )
    st.write("Money is in any one currency.", wording.EXAMPLE_MONEY, worded(wording.ADHERENCE))
    if not words.are_typed:
        st.write(wording.SWISS_TRIALS)
    if pilot is not None and pilot.is_in_reach:
        st.write(plain(f"{wording.pilot_design(pilot, scenario)} {wording.pilot_check(pilot, words)}"))
    if with_charts and scenario.has_gamma:
        _charts(decision, longer)


def _charts(decision: Decision, longer: Curve) -> None:
    def chance_of_a_loss(drawn_for: Decision) -> Chart | None:
        if not drawn_for.scenario.has_gamma:
            return None
        return loss_chart(drawn_for, longer if drawn_for is decision else [], HEIGHT + 50)

    left, right = st.columns(2, gap="medium")
    with left:
        show_for(decision, chance_of_a_loss)
    if decision.scenario.is_french and not decision.words.are_typed:
        with right:
            show_for(
                decision, lambda drawn_for: counselling_chart(drawn_for.stakes, drawn_for.chosen, HEIGHT)
            )
            st.caption(COUNSELLING_NOTE)
