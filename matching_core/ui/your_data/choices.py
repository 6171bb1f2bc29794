"""Step 2: the form that says what the columns mean."""

import pandas as pd
import streamlit as st

from matching_core.empirical.history.columns import canonical, describe
from matching_core.empirical.history.outcome import two_labels
from matching_core.tables import Table
from matching_core.tables.names import name_key
from matching_core.ui.widgets import plain
from matching_core.ui.your_data.columns import confirm, current_choices
from matching_core.ui.your_data.files import Files
from matching_core.ui.your_data.visit import key_of, visit

_ROWS_IN_SIGHT = 16
"""A longer report on the columns scrolls, so that it does not push the assignment away."""


def _labels_to_choose_from(history: Table, outcome: str | None) -> list[str]:
    """An outcome's two labels, unless they are 0 and 1, or yes and no, already."""
    if outcome not in history.columns:
        return []

    def find() -> list[str]:
        column = describe(history, outcome)
        labels = two_labels(column)
        return [] if set(map(canonical, labels)) == {0, 1} else labels

    return visit().cache.get(("labels", history.digest, history.options, outcome), find)


def _as_spelt_in(options: list[str], name: str) -> str:
    """A corrected file may write a header in another case."""
    return (
        name
        if name in options
        else next((other for other in options if name_key(other) == name_key(name)), name)
    )


def columns_form(files: Files) -> None:
    current, tables = current_choices(files).values, files.tables
    history = tables["history"].columns
    outcome_name = _as_spelt_in(history, current["outcome"] or "")
    labels = _labels_to_choose_from(tables["history"], outcome_name)
    # A browser keeps what a field held for as long as its key lasts, so other choices make other fields.
    form = key_of(visit().token, files.simulated, history, current)
    keys = {name: f"{name}-{form}" for name in current}

    def pick(label: str, name: str, options: list[str], hint: str, none: str) -> None:
        chosen = _as_spelt_in(options, current[name] or "")
        # What was chosen on a roster stays on offer while that roster is away.
        options = list(dict.fromkeys(["", *options, chosen]))
        index = options.index(chosen)
        st.selectbox(label, options, index, lambda option: option or f"({none})", keys[name], help=hint)

    def one(label: str, name: str, role: str, hint: str, none: str = "none") -> None:
        pick(label, name, tables[role].columns if role in tables else history, hint, none)

    def several(label: str, name: str, hint: str) -> None:
        chosen = [_as_spelt_in(history, column) for column in current[name]]
        chosen = [column for column in chosen if column in history]
        st.multiselect(label, history, chosen, key=keys[name], help=hint, placeholder="None", wrap=True)

    def submit() -> None:
        chosen = {name: st.session_state.get(key, current[name]) for name, key in keys.items()}
        for name, value in chosen.items():
            if isinstance(value, list):
                chosen[name] = tuple(value)
            elif value == "":
                chosen[name] = None
        # The labels on offer are those of one outcome, and a choice among them ends with it.
        if chosen["outcome"] != outcome_name or not labels:
            chosen["positive"] = None
        confirm(files, chosen)

    with st.form(f"columns-{form}", border=False):
        outcome, direction, group = st.columns(3)
        with outcome:
            one("Outcome", "outcome", "history", "How the match turned out: a number, or one of two labels.")
            if labels:
                hint = "The label that stands for yes. The other counts as 0."
                pick("Counts as 1", "positive", labels, hint, none="choose a label")
        direction.radio(
            "Better when",
            [True, False],
            int(not current["higher_is_better"]),
            {True: "Higher, or yes", False: "Lower, or no"}.__getitem__,
            keys["higher_is_better"],
            horizontal=True,
        )
        with group:
            several("Matches were made within", "group", "Such as an office. New matches stay within it.")
        person, provider = st.columns(2)
        with person:
            several("Person's features", "person_features", "Only what was known before the match.")
        with provider:
            several(
                "Provider's features", "provider_features", "With the provider's id, these may be left out."
            )
        places = iter(st.columns(2 + ("providers" in tables)))
        with next(places):
            one("Person's id", "person_id", "people", "In the history, one person's rows are kept together.")
        with next(places):
            one(
                "Provider's id", "provider_id", "providers", "What is particular to each provider is learned."
            )
        if "providers" in tables:
            with next(places):
                one("Capacity", "capacity", "providers", "Each provider's places.", "one place each")
        strata, cluster, categories = st.columns(3)
        with strata:
            several(
                "Compare only within",
                "strata",
                "Strata, such as a date or a quarter. They do not bound new matches.",
            )
        with cluster:
            one(
                "Assigned together",
                "cluster",
                "history",
                "A cluster, such as a shift, a class or a household.",
            )
        with categories:
            several(
                "Read as categories", "categories", "Features whose values are labels, such as 12 and 2A."
            )
        several("Ignore", "ignore", "Unused columns that are to play no part, as if they had been deleted.")
        st.form_submit_button("Use these columns", type="primary", on_click=submit)


def show_column_report(report: pd.DataFrame) -> None:
    st.subheader("What was done with each column", anchor=False)
    text = report.map(plain)
    # Use and reason share a cell, so that the table fits a phone.
    shown = pd.DataFrame(
        {"Column": text["column"], "Holds": text["holds"], "Use": "**" + text["use"] + ".** " + text["why"]}
    )
    with st.container(height=480 if len(report) > _ROWS_IN_SIGHT else "content", border=False):
        st.table(shown, hide_index=True, border="horizontal")
