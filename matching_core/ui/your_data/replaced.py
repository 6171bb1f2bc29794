"""What the page says once files have been replaced: which entries carry over, and which no longer apply."""

import streamlit as st

from matching_core._utils.words import listed
from matching_core.ui.widgets import plain
from matching_core.ui.your_data.analysis import Work
from matching_core.ui.your_data.rules import has_its_columns
from matching_core.ui.your_data.terms import cap_field
from matching_core.ui.your_data.visit import visit

_MOST_RULES_NAMED = 5


def show_what_carries_over(work: Work) -> None:
    """Only the visitor knows whether a history with the same columns is a correction, or another matter."""
    entries, history = work.files.entries, work.files.tables["history"]
    if work.files.simulated or entries.meant_for_history == history.digest:
        return

    def keep() -> None:
        entries.meant_for_history = history.digest

    if entries.meant_for_history is None or not (carried := _carried_over(work)):
        keep()
        return
    with st.container(border=True, key="carried-over"):
        sentence = f"The past matches have been replaced. These still apply: {'; '.join(carried)}."
        st.write(f":orange[:material/help:] {plain(sentence)}")
        with st.container(horizontal=True):
            st.button("Keep them", on_click=keep)
            st.button(
                "Start afresh", on_click=_start_afresh, help="Clears all that you entered, but no file."
            )


def _carried_over(work: Work) -> list[str]:
    columns, fields = work.columns, work.files.entries.fields
    entered = {
        "ignoring {}": listed(columns.ignore),
        "comparing only within {}": listed(columns.strata),
        "counting rows with the same {} as one": listed(filter(None, [columns.cluster])),
        "a sharpness of {}": visit().fields.get("eta"),
        "a cap on loss of {}": fields.get(cap_field(work)),
        "{} still to come": fields.get("still-to-come"),
        "a pilot with {}% on the plan": fields.get("pilot", "").removesuffix("%"),
    }
    return [phrase.format(value) for phrase, value in entered.items() if value]


def _start_afresh() -> None:
    current = visit()
    current.fields.clear("eta")
    current.own = current.own.afresh()


def show_what_is_set_aside(work: Work) -> None:
    entries = work.files.entries
    requirements = [rule for rule in entries.requirements if not has_its_columns(rule, work.files)]
    caps = [name for name in entries.caps if name != cap_field(work) and entries.fields.get(name)]
    rules = list(entries.rules_set_aside)
    lines = [f"The rule {str(rule)!r}, since a roster lacks its column." for rule in requirements]
    if rules:
        pairs = (f"{rule.kind} {rule.person} with {rule.provider}" for rule in rules)
        lines.append(
            f"Rules about ids that are no longer on the rosters: {listed(pairs, _MOST_RULES_NAMED)}."
        )
    for name in caps:
        cap, outcome = entries.fields.get(name), entries.caps[name]
        lines.append(f"The cap on loss of {cap}, which was for the earlier outcome “{outcome}”.")
    example = visit().example
    if left_the_example := not work.files.simulated and (
        example.has_typed_rules or example.has_typed_numbers
    ):
        lines.append("What you entered for the example.")
    if not lines:
        return

    def forget() -> None:
        entries.requirements[:] = [rule for rule in entries.requirements if rule not in requirements]
        entries.rules_set_aside = [rule for rule in entries.rules_set_aside if rule not in rules]
        entries.fields.clear(*caps)
        if left_the_example:
            visit().example = example.afresh()

    with st.container(key="set-aside", gap="xsmall"):
        items = "".join(f"\n- {plain(line)}" for line in lines)
        st.warning(
            f"These no longer apply, and no download keeps to them:\n{items}", icon=":material/link_off:"
        )
        st.button(
            "Forget them", on_click=forget, help="Otherwise each applies again if what it names comes back."
        )
