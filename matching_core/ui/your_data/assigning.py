"""Step 6: one drawn assignment, who gains from it, and its files."""

from collections.abc import Callable, Hashable, Mapping
from functools import partial

import streamlit as st

from matching_core.empirical.assignment.arms import ARM, SHARE
from matching_core.empirical.assignment.winners import telling_columns
from matching_core.empirical.wording import plan as plan_wording
from matching_core.errors import InputError
from matching_core.figures.your_data import load_chart, plan_chart, winners_chart
from matching_core.report.your_data import agency_brief, agency_slides
from matching_core.ui.hosting.allowance import is_shared
from matching_core.ui.hosting.files import download_dialog
from matching_core.ui.widgets import plain, show
from matching_core.ui.your_data.analysis import Work
from matching_core.ui.your_data.fields import Fields
from matching_core.ui.your_data.findings import show_notes
from matching_core.ui.your_data.lost import say_if_files_were_lost
from matching_core.ui.your_data.replaced import show_what_is_set_aside
from matching_core.ui.your_data.terms import ask_for_terms
from matching_core.ui.your_data.visit import key_of, visit
from matching_core.your_data import Result
from matching_core.your_data.record.format import ROLES
from matching_core.your_data.result import ASSIGNMENT, BRIEF, LOADS, PROVIDERS_LEFT, RECORD, WORKBOOK

SLIDES = "slides.pptx"

_LABELS = {
    WORKBOOK: "Excel",
    ASSIGNMENT: "CSV",
    LOADS: "Loads",
    PROVIDERS_LEFT: "Places left",
    BRIEF: "Brief",
    SLIDES: "Slides",
    RECORD: "Record",
}
_HINTS = {
    WORKBOOK: "The assignment and each provider's load.",
    PROVIDERS_LEFT: "The providers' roster for the next batch.",
    BRIEF: "One HTML file with the findings. It names no person.",
    SLIDES: "The findings as a PowerPoint deck, with charts that can be edited. It names no person.",
    RECORD: f"With the same files, `who-with-whom assign --record {RECORD} --out again` makes "
    "this assignment again.",
}


def show_assignment(work: Work) -> None:
    files, evaluation = work.files, work.evaluation
    st.subheader("Assign", anchor=False)
    say_if_files_were_lost()  # Again, for a visitor who had scrolled down to the downloads.
    if files.faults or not all(role in files.tables for role in ROLES):
        wanted = "Mend the file named above" if files.faults else "Upload the people and the providers"
        st.write(f"{wanted} to draw an assignment.")
        story = evaluation, work.inputs, None, files.simulated
        with st.container(horizontal=True, gap="xsmall"):
            _buttons({BRIEF: lambda: agency_brief(*story).encode(), SLIDES: lambda: agency_slides(*story)})
        return
    try:
        terms, rules = ask_for_terms(work)
        with st.spinner("Drawing the assignment…", show_time=True):
            result = work.assign(terms, rules)
    except InputError as error:
        st.error(plain(str(error)), icon=":material/error:")
        show_what_is_set_aside(work)
        return
    show_what_is_set_aside(work)
    for warning in plan_wording.caution(evaluation, result.assignment):
        st.warning(plain(warning), icon=":material/warning:")
    heading = st.container(horizontal=True, vertical_alignment="bottom", horizontal_alignment="distribute")
    _show_pairs(result)
    _show_plan(result)
    telling = visit().cache.get(
        ("telling columns", work.result_key(terms, rules)),
        lambda: telling_columns(result.assignment.changes, result.assignment.rosters.people),
    )
    by = _show_winners(result, telling, files.entries.fields)
    title = plan_wording.assigned(result.assignment, work.words)
    heading.markdown(f"#### {plain(title)}", anchors=False, width="content")
    with heading.container(horizontal=True, width="content", gap="xsmall"):
        _downloads(result, files.simulated, by, inputs=(work.result_key(terms, rules), by, work.words))


def _show_pairs(result: Result) -> None:
    evaluation, assignment = result.evaluation, result.assignment
    if pilot := plan_wording.pilot(evaluation, assignment):
        st.info(plain(pilot), icon=":material/science:")
    effects = [plan_wording.change(evaluation, assignment), *plan_wording.prices(evaluation, assignment)]
    st.caption(plain(" ".join([*effects, plan_wording.PREDICTED])))
    for doubt in assignment.doubts:
        st.warning(plain(doubt), icon=":material/help:")
    show_notes(tuple(note for note in assignment.notes if note not in assignment.doubts))
    Number = st.column_config.NumberColumn
    outcome = "percent" if evaluation.outcome.is_binary else None
    first, second = (f"alternative_{rank}" for rank in (1, 2))
    st.dataframe(
        assignment.table,
        hide_index=True,
        height=min(285, 38 + 35 * len(assignment.table)),
        placeholder="",
        alt=evaluation.words.fill(
            "Each {person}'s {provider}, with the predicted outcome, the pair's chance and two alternatives."
        ),
        column_config={
            ARM: "Arm",
            SHARE: None,
            "predicted_outcome": Number("Predicted outcome", format=outcome),
            "chance_of_pair": Number("Chance of this pair", format="percent"),
            **{first: "Second choice", f"{first}_outcome": Number("Its outcome", format=outcome)},
            **{second: "Third choice", f"{second}_outcome": Number("Its outcome", format=outcome)},
        },
    )


def _show_plan(result: Result) -> None:
    assignment = result.assignment
    groups = list(assignment.pictures)
    group = groups[0]
    if len(groups) > 1:
        label = plain(f"Look at one “{' / '.join(result.evaluation.past.roles.group)}”")
        group = st.selectbox(label, groups, key=f"group-{key_of(groups)}", width=260)
    plan, loads = st.columns([3, 2], gap="medium")
    with plan:
        show(plan_chart(assignment, group, 380, result.evaluation.words))
    with loads:
        show(load_chart(assignment, group, 380, result.evaluation.words))


def _show_winners(result: Result, telling: list[str], fields: Fields) -> str | None:
    """Returns the column that the visitor looks at."""
    people, words = result.assignment.rosters.people, result.evaluation.words
    names = [name for name in people.table.columns if name != people.ids.name]
    first = next(iter(telling), names[0] if names else None)
    st.subheader("Who gains, and who loses?", anchor=False)
    by = None
    if first is not None:
        label, options = plain(f"Look at {words.people} by"), {name: name for name in (first, *names)}
        by = fields.choice(st.selectbox, "winners", label, options, width=260)
    chart = partial(winners_chart, result.evaluation, result.assignment, result.inputs["people"].table)
    left, right = st.columns(2, gap="medium")
    with left:
        show(chart())
    with right:
        if by:
            show(chart(by))
    st.caption(plain(words.fill(plan_wording.OVER_DRAWS)))
    return by


def _downloads(result: Result, simulated: bool, by: str | None, *, inputs: Hashable) -> None:
    files, story = result.files(), (result.evaluation, result.inputs, result.assignment, simulated, by)
    files[BRIEF] = lambda: agency_brief(*story).encode()
    files[SLIDES] = lambda: agency_slides(*story)
    _buttons(files, inputs)


def _buttons(files: Mapping[str, Callable[[], bytes]], inputs: Hashable = None) -> None:
    """`inputs` is all that the files depend on. Only a shared server, which has no uploads, needs it."""
    offers = visit().offers
    offers.offer(files)
    for name, label in _LABELS.items():
        if name in files and name in (BRIEF, SLIDES) and is_shared():
            if st.button(
                label, key=f"download-{label.lower()}", help=_HINTS[name], icon=":material/download:"
            ):
                download_dialog(files[name], name, None, inputs)
        elif name in files:
            st.download_button(
                label,
                partial(offers.make, name),
                name,
                key=f"download-{label.split()[0].lower()}",
                help=_HINTS.get(name),
                on_click="ignore",
                type="primary" if name == WORKBOOK else "secondary",
                icon=":material/download:",
            )
