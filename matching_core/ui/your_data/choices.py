"""Step 2: what the columns mean, and the few settings of the method."""

from dataclasses import asdict
from typing import Any

import pandas as pd
import streamlit as st

from matching_core._utils.checks import MAX_SEED
from matching_core.learners import LEARNERS
from matching_core.tables import Table
from matching_core.ui.hosting.allowance import offered
from matching_core.ui.widgets import plain
from matching_core.ui.your_data.files import Files
from matching_core.ui.your_data.visit import key_of, visit
from matching_core.welfare.held_out import BASELINES
from matching_core.your_data import Roles, Settings
from matching_core.your_data.example import COLUMNS
from matching_core.your_data.history.columns import describe, meaning
from matching_core.your_data.history.guess import guess_columns
from matching_core.your_data.history.outcome import two_labels

_ROWS_IN_SIGHT = 16
"""A longer report on the columns scrolls, so that it does not push the assignment away."""

_REVISION = "columns-revision"
_OF_ROSTERS = ("provider_id", "person_id", "capacity")
_BASELINES = {"auto": "Automatic"} | {name: words.capitalize() for name, words in BASELINES.items()}


def _headers(files: Files) -> str:
    """A corrected file with the same headers keeps the choices made for the last one."""
    headers = [(role, table.columns) for role, table in files.tables.items() if role != "rules"]
    return key_of(files.simulated, headers)


def confirmed_columns(files: Files) -> Roles | None:
    """None until the visitor has agreed to the guesses, or changed them."""
    chosen = visit().choices.get(_headers(files))
    if chosen is None:
        return COLUMNS if files.simulated else None
    return Roles(**chosen)


def choose_columns(files: Files, columns: Roles) -> None:
    """Confirm these in place of the form's choices, and have the form show them."""
    headers = _headers(files)
    visit().choices[headers] = visit().choices[key_of(files.tables["history"].columns)] = asdict(columns)
    # A browser keeps what a field held for as long as its key lasts, so the fields get new keys.
    st.session_state[_REVISION] = st.session_state.get(_REVISION, 0) + 1


def _starting_values(files: Files) -> dict[str, Any]:
    choices, tables = visit().choices, files.tables
    if _headers(files) in choices or files.simulated:
        return choices.get(_headers(files), asdict(COLUMNS))
    inputs = [tables.get(role) for role in ("history", "people", "providers")]
    key = ("guess", *(table and (table.digest, table.options) for table in inputs))
    guess = visit().cache.get(key, lambda: guess_columns(tables["history"], inputs[1], inputs[2]))
    # Rosters that arrive later do not undo what was said about the history.
    earlier = choices.get(key_of(tables["history"].columns), {})
    return guess | {name: value for name, value in earlier.items() if name not in _OF_ROSTERS}


def _labels_to_choose_from(history: Table, outcome: str | None) -> list[str]:
    """An outcome's two labels, unless they are 0 and 1, or yes and no, already."""
    if outcome not in history.columns:
        return []

    def find() -> list[str]:
        column = describe(history, outcome)
        labels = two_labels(column)
        return [] if set(map(meaning, labels)) == {0, 1} else labels

    return visit().cache.get(("labels", history.digest, history.options, outcome), find)


def columns_form(files: Files) -> None:
    start, tables, headers = _starting_values(files), files.tables, _headers(files)
    history = tables["history"].columns
    labels = _labels_to_choose_from(tables["history"], start["outcome"])
    form = key_of(headers, st.session_state.get(_REVISION, 0))
    keys = {name: f"{name}-{form}" for name in start}
    # The labels on offer are those of one outcome, and a choice among them ends with it.
    keys["positive"] = f"positive-{key_of(form, start['outcome'])}"

    def one(label: str, name: str, role: str, hint: str, none: str = "None") -> None:
        options = tables[role].columns if role in tables else history
        st.session_state.setdefault(keys[name], start[name] if start[name] in options else None)
        st.selectbox(label, options, None, key=keys[name], help=hint, placeholder=none)

    def several(label: str, name: str, hint: str) -> None:
        st.multiselect(label, history, start[name], key=keys[name], help=hint, placeholder="None", wrap=True)

    def confirm() -> None:
        chosen = {name: st.session_state.get(key, start[name]) for name, key in keys.items()}
        chosen = {name: tuple(value) if isinstance(value, list) else value for name, value in chosen.items()}
        if chosen["outcome"] != start["outcome"] or not labels:
            chosen["positive"] = None
        visit().choices[headers] = visit().choices[key_of(history)] = chosen

    with st.form(f"columns-{headers}", border=False):
        outcome, direction, group = st.columns(3)
        with outcome:
            one("Outcome", "outcome", "history", "How the match turned out: a number, or one of two labels.")
            if labels:
                st.selectbox(
                    "Counts as 1",
                    labels,
                    labels.index(start["positive"]) if start["positive"] in labels else None,
                    key=keys["positive"],
                    help="The label that stands for yes. The other counts as 0.",
                    placeholder="Choose a label",
                )
        direction.radio(
            "Better when",
            [True, False],
            int(not start["higher_is_better"]),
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
        cells = iter(st.columns(2 + ("providers" in tables)))
        with next(cells):
            one("Person's id", "person_id", "people", "In the history, one person's rows are kept together.")
        with next(cells):
            one(
                "Provider's id", "provider_id", "providers", "What is particular to each provider is learned."
            )
        if "providers" in tables:
            with next(cells):
                one("Capacity", "capacity", "providers", "Each provider's places.", "One place each")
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
        st.form_submit_button("Use these columns", type="primary", on_click=confirm)


def show_column_report(report: pd.DataFrame) -> None:
    st.subheader("What was done with each column", anchor=False)
    text = report.map(plain)
    # Use and reason share a cell, so that the table fits a phone.
    shown = pd.DataFrame(
        {"Column": text["column"], "Holds": text["holds"], "Use": "**" + text["use"] + ".** " + text["why"]}
    )
    with st.container(height=480 if len(report) > _ROWS_IN_SIGHT else "content", border=False):
        st.table(shown, hide_index=True, border="horizontal")


def method_controls() -> Settings:
    kept: dict[str, Any] = {"persist_state": "session"}
    with st.expander("Method", type="compact"):
        baseline = st.selectbox(
            "Measure against",
            list(_BASELINES),
            format_func=_BASELINES.__getitem__,
            help=(
                "The plan also stays near it. Automatic is random matching if the history passes for random."
            ),
            key="your-baseline",
            **kept,
        )
        new_providers = st.toggle(
            "Gain for new providers", help="Not for those in the history.", key="your-new-providers", **kept
        )
        learner = st.selectbox(
            "Learner",
            offered("learner", LEARNERS),
            format_func=LEARNERS.__getitem__,
            key="your-learner",
            **kept,
        )
        exact = st.toggle("Exact plan (η = ∞)", key="your-exact", **kept)
        eta = st.number_input(
            "Sharpness of the plan (η)",
            min_value=0.0,
            value=None,
            step=1.0,
            format="%g",
            placeholder="Chosen from the data",
            help="0 keeps to the baseline. Its unit is one over the outcome's.",
            disabled=exact,
            key="your-eta",
            **kept,
        )
        seed = st.number_input("Seed", 0, MAX_SEED, key="your-seed", help="It decides the draw.", **kept)
    return Settings(
        learner, float("inf") if exact else "auto" if eta is None else eta, seed, baseline, new_providers
    )
