"""Rules on single pairs, and requirements by kind of person."""

from itertools import count

import pandas as pd
import streamlit as st

from matching_core._utils.words import composed
from matching_core.empirical import Rule
from matching_core.empirical.assignment.rules import KINDS, read_rules
from matching_core.empirical.history.columns import describe
from matching_core.tables import Table
from matching_core.ui.widgets import plain
from matching_core.ui.your_data.analysis import Work
from matching_core.ui.your_data.entries import Entries, RequirementRow, RuleEditor, RuleRow
from matching_core.ui.your_data.files import Files
from matching_core.ui.your_data.visit import key_of, visit

_MOST_VALUES = 200
"""A column's commonest values are offered for a rule. More would be free text."""

_EDITOR_NUMBERS = count()


def has_its_columns(requirement: RequirementRow, files: Files) -> bool:
    people, providers = files.tables["people"], files.tables["providers"]
    return people.has(requirement.person_column) and providers.has(requirement.provider_column)


def edit_requirements(work: Work) -> tuple[str, ...]:
    people, providers = work.files.tables["people"], work.files.tables["providers"]
    entered = work.files.entries.requirements

    def add(keys: list[str]) -> None:
        # The boxes are read now: one may have changed since the button was drawn.
        cells = [st.session_state.get(key) or "" for key in keys]
        if all(cells) and (requirement := RequirementRow(*cells)) not in entered:
            entered.append(requirement)

    def remove(requirement: RequirementRow) -> None:
        entered[:] = [other for other in entered if other != requirement]

    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        label = plain(f"Require a kind of {work.words.provider}")
        with st.popover(label, icon=":material/add:", key="require"):
            boxes = _condition(plain(work.words.fill("{People} whose")), people, "who")
            boxes |= _condition(plain(f"go only to {work.words.providers} whose"), providers, "whom")
            st.button(
                "Add this rule",
                key="add-rule",
                on_click=add,
                args=(list(boxes),),
                type="primary",
                disabled=not all(boxes.values()) or RequirementRow(*boxes.values()) in entered,
            )
        in_force = [requirement for requirement in entered if has_its_columns(requirement, work.files)]
        for requirement in in_force:
            st.button(
                plain(str(requirement)),
                key=f"drop-{key_of(requirement)}",
                help="Remove this rule",
                on_click=remove,
                args=(requirement,),
                icon=":material/close:",
            )
    return tuple(map(str, in_force))


def _condition(opening: str, table: Table, side: str) -> dict[str, str]:
    """A column and one of its values, by the keys of their boxes. Each is empty until it is picked."""
    first, second = st.columns(2)
    name_key = f"{side}-{key_of(table.columns)}"
    name = first.selectbox(opening, table.columns, None, key=name_key, placeholder="Column")
    values = sorted(_commonest_values(table, name)) if name else []
    value_key = f"{side}-value-{key_of(name, values)}"
    value = second.selectbox("is", values, None, key=value_key, placeholder="Value")
    return {name_key: name or "", value_key: value or ""}


def _commonest_values(table: Table, name: str) -> list[str]:
    """Of a column of lists, the values that they list."""
    column = describe(table, name)
    return (column.listed or table.labels(name).value_counts().index.tolist())[:_MOST_VALUES]


def edit_rules(work: Work) -> tuple[Rule, ...]:
    """The file's rules and the typed ones, all open to change. A row counts once it is complete."""
    entries = work.files.entries
    _take_edits(entries)
    _take_rules_file(work)
    _set_aside_those_who_left(work)
    # An editor loses its changes if its labels change, or if a run leaves it out.
    editor, drawn_for = entries.editor, (work.words, [file.file_id for file in visit().uploads.values()])
    if editor is None or editor.drawn_for != drawn_for or editor.key not in st.session_state:
        key = f"rules-{visit().token}-{next(_EDITOR_NUMBERS)}"
        editor = entries.editor = RuleEditor(key, tuple(entries.rules), drawn_for)
    st.markdown(":small[Pairs to forbid or fix]")
    st.data_editor(
        pd.DataFrame([row[:3] for row in editor.start], columns=Rule._fields, dtype="str"),
        num_rows="dynamic",
        hide_index=True,
        height="auto" if len(editor.start) < 6 else 250,
        placeholder="",
        key=editor.key,
        on_change=_take_edits,
        args=(entries,),
        alt="Rules: two ids, and whether that pair is forbidden or fixed.",
        column_config={
            "person": st.column_config.TextColumn(work.words.fill("{Person}'s id")),
            "provider": st.column_config.TextColumn(work.words.fill("{Provider}'s id")),
            "kind": st.column_config.SelectboxColumn("Rule", options=["forbid", "fix"], default="forbid"),
        },
    )
    complete = [row for row in entries.rules if row.person and row.provider and row.kind]
    if unfinished := len(entries.rules) - len(complete):
        st.warning(f"Unfinished rules are not applied: {unfinished}. Fill in all three cells.")
    return tuple(Rule(row.person, row.provider, KINDS[row.kind]) for row in complete)


def _take_edits(entries: Entries) -> None:
    """A row of the file that is changed becomes the visitor's own, and outlasts the file."""
    if entries.editor is None or (edits := st.session_state.get(entries.editor.key)) is None:
        return

    def typed_over(row: RuleRow, cells: dict[str, str | None]) -> RuleRow:
        texts = {name: (cell or "").strip() for name, cell in cells.items() if name in Rule._fields}
        return row._replace(**texts, is_from_file=False)  # type: ignore[arg-type]

    rows = dict(enumerate(entries.editor.start))
    for position, cells in edits["edited_rows"].items():
        rows[position] = typed_over(rows[position], cells)
    for position in edits["deleted_rows"]:
        del rows[position]
    added = [typed_over(RuleRow(), cells) for cells in edits["added_rows"]]
    entries.rules = [row for row in (*rows.values(), *added) if row.person or row.provider]


def _take_rules_file(work: Work) -> None:
    """A file's rows come and go with the file."""
    entries, table = work.files.entries, work.files.tables.get("rules")
    upload = None if work.files.simulated else visit().uploads.get("rules")
    source = table and (table.digest, table.options, upload and upload.file_id)
    if source == entries.rules_file:
        return
    rules = read_rules(table, work.columns.person_id or "", work.columns.provider_id or "") if table else ()
    typed = [row for row in (*entries.rules, *entries.rules_set_aside) if not row.is_from_file]
    entries.replace_rules([*(RuleRow(*rule, is_from_file=True) for rule in rules), *typed], set_aside=[])
    entries.rules_file = source


def _set_aside_those_who_left(work: Work) -> None:
    entries = work.files.entries
    if not (rows := [*entries.rules, *entries.rules_set_aside]):
        return
    people, providers = roster_ids(work)
    if not (people and providers):
        return
    pairs = {(row.person, row.provider) for row in rows}
    on_rosters = {
        (who, whom) for who, whom in pairs if composed(who) in people and composed(whom) in providers
    }
    entries.pairs_once_on_rosters |= on_rosters
    departed = entries.pairs_once_on_rosters - on_rosters
    entries.replace_rules(
        [row for row in rows if (row.person, row.provider) not in departed],
        set_aside=[row for row in rows if (row.person, row.provider) in departed],
    )


def roster_ids(work: Work) -> tuple[set[str], set[str]]:
    """Those of the people and of the providers. A roster whose id is not chosen has none."""

    def ids(roster: Table, name: str | None) -> set[str]:
        return set(map(composed, roster.text(name).dropna().tolist())) if name and roster.has(name) else set()

    tables, columns = work.files.tables, work.columns
    return ids(tables["people"], columns.person_id), ids(tables["providers"], columns.provider_id)
