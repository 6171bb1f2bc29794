"""Step 5: the rules, one drawn assignment, and its files."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from matching_core.errors import InputError
from matching_core.figures.your_data import load_chart, plan_chart
from matching_core.report.your_data import agency_brief
from matching_core.ui.widgets import plain, show
from matching_core.ui.your_data.analysis import Analysis
from matching_core.ui.your_data.findings import show_notes
from matching_core.ui.your_data.visit import key_of, visit
from matching_core.your_data import Assignment, Rule, outputs, read_rules, wording
from matching_core.your_data.record import ROLES, Record, Source
from matching_core.your_data.rules import KINDS
from matching_core.your_data.settings import SHARING

_LABELS = {
    outputs.WORKBOOK: "Excel",
    outputs.ASSIGNMENT: "CSV",
    outputs.LOADS: "Loads",
    outputs.BRIEF: "Brief",
    outputs.RECORD: "Record",
}
_HINTS = {
    outputs.WORKBOOK: "The assignment and each provider's load.",
    outputs.BRIEF: "One HTML file with the findings. It names no person.",
    outputs.RECORD: "With the same files, `who-with-whom assign --record` makes this assignment again.",
}


def show_assignment(analysis: Analysis) -> None:
    files = analysis.files
    st.subheader("Assign", anchor=False)
    if files.faults or not all(role in files.tables for role in ROLES):
        wanted = "Mend the file named above" if files.faults else "Upload the people and the providers"
        st.write(f"{wanted} to draw an assignment.")
        brief = (analysis.evaluation, None, list(files.tables.values()), analysis.settings)
        st.download_button(
            "Brief",
            lambda: agency_brief(*brief),
            outputs.BRIEF,
            on_click="ignore",
            icon=":material/download:",
        )
        return
    try:
        sharing, ruling = st.columns(2, gap="medium")
        share_evenly = sharing.radio(
            "When people and places differ in number",
            list(SHARING),
            format_func=lambda evenly: SHARING[evenly].label,
            captions=[rule.meaning for rule in SHARING.values()],
            key="your-sharing",
            persist_state="session",
        )
        with ruling:
            rules = _edit_rules(analysis)
        with st.spinner("Drawing the assignment…", show_time=True):
            assignment = analysis.assignment(rules, share_evenly)
    except InputError as error:
        st.error(plain(str(error)), icon=":material/error:")
        return
    if rules:
        ruling.caption(plain(wording.rules_cost(analysis.evaluation, assignment)))
    _show_result(analysis, assignment)


def _edit_rules(analysis: Analysis) -> tuple[Rule, ...]:
    """The rules file's rows, open to change. A row counts once it is complete."""
    table, rosters = analysis.files.tables.get("rules"), analysis.rosters
    key = f"rules-{key_of(analysis.files.simulated, table and (table.digest, table.options))}"
    # An editor holds changes to its starting rows, so those move on only when it is drawn afresh.
    kept, start = visit().rules, f"{key}-start"
    if key not in kept:
        kept[key] = pd.DataFrame(
            read_rules(table, rosters) if table else [], columns=Rule._fields, dtype="str"
        )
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
        alt="Rules: a person's id, a provider's id, and whether that pair is forbidden or fixed.",
        column_config={
            "person": st.column_config.TextColumn("Person's id"),
            "provider": st.column_config.TextColumn("Provider's id"),
            "kind": st.column_config.SelectboxColumn("Rule", options=["forbid", "fix"], default="forbid"),
        },
    )
    rows = [[cell.strip() for cell in row] for row in kept[key].fillna("").to_numpy().tolist()]
    if unfinished := sum(any(row[:2]) and not all(row) for row in rows):
        st.warning(f"Unfinished rules are not applied: {unfinished}. Fill in all three cells.")
    return tuple(Rule(who, whom, KINDS[kind]) for who, whom, kind in filter(all, rows))


def _show_result(analysis: Analysis, assignment: Assignment) -> None:
    for warning in wording.caution(analysis.evaluation):
        st.warning(plain(warning), icon=":material/warning:")
    with st.container(horizontal=True, vertical_alignment="bottom", horizontal_alignment="distribute"):
        st.markdown(f"#### {wording.assigned(assignment)}", anchors=False, width="content")
        with st.container(horizontal=True, width="content", gap="xsmall"):
            _downloads(analysis, assignment)
    show_notes(assignment.notes)
    Number = st.column_config.NumberColumn
    outcome = "percent" if analysis.evaluation.outcome.is_binary else None
    first, second = (f"alternative_{rank}" for rank in (1, 2))
    st.dataframe(
        assignment.table,
        hide_index=True,
        height=min(285, 38 + 35 * len(assignment.table)),
        placeholder="",
        alt="Each person's provider, with the predicted outcome, the pair's chance and two alternatives.",
        column_config={
            "predicted_outcome": Number("Predicted outcome", format=outcome),
            "chance_of_pair": Number("Chance of this pair", format="percent"),
            **{first: "Second choice", f"{first}_outcome": Number("Its outcome", format=outcome)},
            **{second: "Third choice", f"{second}_outcome": Number("Its outcome", format=outcome)},
        },
    )
    groups = list(assignment.pictures)
    group = groups[0]
    if len(groups) > 1:
        label = plain(f"Look at one “{analysis.columns.group}”")
        group = st.selectbox(label, groups, key=f"group-{key_of(groups)}", width=260)
    plan, loads = st.columns([3, 2], gap="medium")
    with plan:
        show(plan_chart(assignment, group, 380))
    with loads:
        show(load_chart(assignment, group, 380))


def _downloads(analysis: Analysis, assignment: Assignment) -> None:
    tables, evaluation = analysis.files.tables, analysis.evaluation
    settings = replace(analysis.settings, share_evenly=assignment.share_evenly)
    sources = {role: Source.of(tables[role]) for role in ROLES}
    files = outputs.output_files(
        assignment,
        Record(sources, analysis.columns, settings, assignment.rules, assignment.digest),
        lambda: agency_brief(
            evaluation, assignment, list(tables.values()), settings, analysis.files.simulated
        ),
    )
    for name, label in _LABELS.items():
        st.download_button(
            label,
            files[name],
            name,
            key=f"download-{label.lower()}",
            help=_HINTS.get(name),
            on_click="ignore",
            type="primary" if name == outputs.WORKBOOK else "secondary",
            icon=":material/download:",
        )
