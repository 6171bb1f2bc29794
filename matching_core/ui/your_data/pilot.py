"""The last step, months later: what a pilot showed."""

import streamlit as st

from matching_core.empirical.assignment.arms import ARM, PLAN, SHARE, USUAL
from matching_core.empirical.assignment.handover import FIGURES
from matching_core.empirical.history.columns import describe
from matching_core.empirical.history.outcome import two_labels
from matching_core.empirical.pilot import PilotGain, compare_arms
from matching_core.empirical.pilot.design import arm_labels
from matching_core.errors import InputError
from matching_core.tables import Table
from matching_core.ui.hosting.allowance import is_shared
from matching_core.ui.widgets import plain
from matching_core.ui.your_data.files import uploaded_table
from matching_core.ui.your_data.visit import key_of

_HINT = (
    "The pilot's assignment, with a column of outcomes added. Put any further batches below it, and name "
    "each in a column “batch”."
)


def show_pilot_results() -> None:
    """It needs no other file, so it is there whatever the rest of the page shows."""
    if is_shared():
        return
    st.subheader("What did your pilot show?", anchor=False)
    asking, answering = st.columns([2, 3], gap="medium")
    try:
        with asking:
            table = uploaded_table("pilot", "A pilot's assignment, with its outcomes", _HINT)
            gain = None if table is None else _ask_and_compare(table)
    except InputError as error:
        answering.error(plain(str(error)), icon=":material/error:")
        return
    if table is None or gain is None:
        return
    with answering:
        st.markdown(f"#### {plain(gain.finding)}", anchors=False)
        st.write(plain(gain.interval))
        st.caption(plain(gain.policy))
        for doubt in filter(None, (gain.note, *table.doubts, *gain.doubts)):
            st.warning(plain(doubt), icon=":material/help:")


def _ask_and_compare(table: Table) -> PilotGain | None:
    """None until the plan's arm, the outcome and its direction are known."""
    key, arm = f"pilot-{key_of(table.columns)}", ARM
    if not table.has(ARM):
        arm = _pick("Column of the arm", table.columns, f"{key}-arm") or ARM
    arms, plan_arm = arm_labels(describe(table, arm)) if table.has(arm) else {}, None
    if asks_for_arm := len(arms) == 2 and arms.keys() != {PLAN, USUAL}:
        spellings = sorted(arms.values())
        plan_arm = _pick("Which arm got the plan?", spellings, f"{key}-plan-{key_of(arm, spellings)}")
    names = [name for name in table.columns if name not in (arm, SHARE, *FIGURES)]
    outcome = _pick("Outcome of the pilot", names[::-1], f"{key}-outcome")
    column, positive = outcome and describe(table, outcome), None
    if column and column.numbers is None and (labels := two_labels(column)):
        positive = _pick("Counts as 1", labels, f"{key}-positive-{key_of(labels)}")
    direction = st.radio(
        "Better is",
        ["Higher", "Lower"],
        index=None,
        horizontal=True,
        key=f"{key}-better",
        persist_state="session",
    )
    person_id = _pick("Column of people's ids", names, f"{key}-person", placeholder="Automatic")
    if outcome is None or direction is None or (asks_for_arm and plan_arm is None):
        return None
    return compare_arms(
        table, outcome, direction == "Higher", arm, positive=positive, plan_arm=plan_arm, person_id=person_id
    )


def _pick(label: str, options: list[str], key: str, placeholder: str | None = None) -> str | None:
    return st.selectbox(label, options, index=None, key=key, placeholder=placeholder, persist_state="session")
