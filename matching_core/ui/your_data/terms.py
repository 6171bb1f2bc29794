"""Step 5: what the assignment must keep to."""

from typing import Any

import pandas as pd
import streamlit as st

from matching_core.tables import Table
from matching_core.ui.widgets import plain
from matching_core.ui.your_data.analysis import Work
from matching_core.ui.your_data.visit import key_of, visit
from matching_core.your_data import Rule, Terms
from matching_core.your_data.assignment.rules import KINDS, read_rules
from matching_core.your_data.history.columns import describe
from matching_core.your_data.settings import MOST_TO_COME, SHARING
from matching_core.your_data.wording import findings as wording

_KEPT: dict[str, Any] = {"persist_state": "session"}
_MOST_VALUES = 200
"""A column's commonest values are offered for a rule. More would be free text."""


def ask_for_terms(work: Work) -> tuple[Terms, tuple[Rule, ...]]:
    left, right = st.columns(2, gap="medium")
    with left:
        share_evenly = st.radio(
            plain(f"When {work.words.people} and places differ in number"),
            list(SHARING),
            format_func=lambda evenly: SHARING[evenly].label,
            captions=[rule.meaning for rule in SHARING.values()],
            key="your-sharing",
            **_KEPT,
        )
        capping, waiting, trying = st.columns(3)
        cap = capping.number_input(
            "Cap on loss (points)" if work.evaluation.outcome.is_binary else "Cap on loss",
            min_value=0.0,
            value=None,
            step=0.5,
            format="%g",
            placeholder="No cap",
            help=f"The most that anyone's predicted outcome may fall, against {work.evaluation.baseline}. "
            "Fixed pairs are exempt.",
            key=f"your-max-loss-{wording.scale(work.evaluation)}",
            **_KEPT,
        )
        later = waiting.number_input(
            plain(work.words.fill("{People} still to come")),
            0,
            MOST_TO_COME,
            step=10,
            help="They will share these places, and are taken to resemble those in the history.",
            key="your-still-to-come",
            **_KEPT,
        )
        percent = trying.number_input(
            "Pilot: % on the plan",
            min_value=1,
            max_value=99,
            value=None,
            step=10,
            placeholder="No pilot",
            help="This share gets the plan, by lot, and the rest are matched as usual. 50 tells the most.",
            key="your-pilot",
            **_KEPT,
        )
    with right:
        rules = _edit_rules(work)
        require = _edit_requirements(work)
        no_self_pairs = _share_ids(work) and st.checkbox(
            "Pair nobody with themselves",
            help="Some ids are on both rosters. Tick this if they mean the same person on both.",
            key="your-no-self-pairs",
            **_KEPT,
        )
    terms = Terms(
        person_id=work.columns.person_id,
        provider_id=work.columns.provider_id,
        capacity=work.columns.capacity,
        share_evenly=share_evenly,
        require=require,
        max_loss=None if cap is None else cap / wording.scale(work.evaluation),
        still_to_come=later,
        no_self_pairs=no_self_pairs,
        pilot=None if percent is None else percent / 100,
    )
    return terms, rules


def _share_ids(work: Work) -> bool:
    """Whether any id is on both rosters."""
    people, providers = work.files.tables["people"], work.files.tables["providers"]
    person_id, provider_id = work.columns.person_id or "", work.columns.provider_id or ""
    if not (people.has(person_id) and providers.has(provider_id)):
        return False
    return bool(people.text(person_id).isin(providers.text(provider_id)).any())


def _edit_requirements(work: Work) -> tuple[str, ...]:
    people, providers = work.files.tables["people"], work.files.tables["providers"]
    headers = key_of(work.files.simulated, people.columns, providers.columns)
    kept: list[str] = st.session_state.setdefault(f"required-{headers}", [])
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        label = plain(f"Require a kind of {work.words.provider}")
        with st.popover(label, icon=":material/add:", key="require"):
            who = _condition(plain(work.words.fill("{People} whose")), people, f"who-{headers}")
            whom = _condition(plain(f"go only to {work.words.providers} whose"), providers, f"whom-{headers}")
            text = f"{who}:{whom}"
            st.button(
                "Add this rule",
                "add-rule",
                on_click=kept.append,
                args=(text,),
                type="primary",
                disabled=not (who and whom) or text in kept,
            )
        for text in kept:
            st.button(
                plain(text),
                f"drop-{key_of(text)}",
                "Remove this rule",
                kept.remove,
                (text,),
                icon=":material/close:",
            )
    return tuple(kept)


def _condition(opening: str, table: Table, key: str) -> str:
    """COLUMN=VALUE, or nothing until both are picked."""
    first, second = st.columns(2)
    name = first.selectbox(opening, table.columns, None, key=key, placeholder="Column")
    values = sorted(_commonest_values(table, name)) if name else []
    value = second.selectbox("is", values, None, key=f"{key}-{key_of(name)}", placeholder="Value")
    return f"{name}={value}" if name and value else ""


def _commonest_values(table: Table, name: str) -> list[str]:
    """Of a column of lists, the values that they list."""
    column = describe(table, name)
    return (column.listed or table.labels(name).value_counts().index.tolist())[:_MOST_VALUES]


def _edit_rules(work: Work) -> tuple[Rule, ...]:
    """The rules file's rows, open to change. A row counts once it is complete."""
    table, ids = (
        work.files.tables.get("rules"),
        (work.columns.person_id or "", work.columns.provider_id or ""),
    )
    key = f"rules-{key_of(work.files.simulated, table and (table.digest, table.options))}"
    # An editor holds changes to its starting rows, so those move on only when it is drawn afresh.
    kept, start = visit().rules, f"{key}-start"
    if key not in kept:
        kept[key] = pd.DataFrame(read_rules(table, *ids) if table else [], columns=Rule._fields, dtype="str")
    if key not in st.session_state:
        kept[start] = kept[key].reset_index(drop=True)
    st.markdown(":small[Pairs to forbid or fix]")
    kept[key] = st.data_editor(
        kept[start],
        num_rows="dynamic",
        hide_index=True,
        height="auto" if len(kept[start]) < 6 else 250,
        placeholder="",
        key=key,
        alt="Rules: two ids, and whether that pair is forbidden or fixed.",
        column_config={
            "person": st.column_config.TextColumn(work.words.fill("{Person}'s id")),
            "provider": st.column_config.TextColumn(work.words.fill("{Provider}'s id")),
            "kind": st.column_config.SelectboxColumn("Rule", options=["forbid", "fix"], default="forbid"),
        },
    )
    rows = [[cell.strip() for cell in row] for row in kept[key].fillna("").to_numpy().tolist()]
    if unfinished := sum(any(row[:2]) and not all(row) for row in rows):
        st.warning(f"Unfinished rules are not applied: {unfinished}. Fill in all three cells.")
    return tuple(Rule(who, whom, KINDS[kind]) for who, whom, kind in filter(all, rows))
