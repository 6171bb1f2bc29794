"""Step 1: uploads, how each is to be read, and how it was."""

from dataclasses import dataclass
from functools import cache

import pandas as pd
import streamlit as st
from starlette.formparsers import MultiPartParser

from matching_core._utils.words import undirected
from matching_core.errors import InputError
from matching_core.tables import ReadOptions, Table, parse_table
from matching_core.tables.formats.encoding import CODE_PAGES
from matching_core.tables.limits import MAX_FILE_BYTES, MEGABYTE
from matching_core.ui.hosting.allowance import is_shared
from matching_core.ui.hosting.server import say_it_is_off, upload_megabytes
from matching_core.ui.widgets import plain
from matching_core.ui.your_data.visit import Upload, key_of, visit
from matching_core.your_data.example import example_files

# Streamlit's web server would otherwise pass any upload above 1 MB through a temporary file.
MultiPartParser.spool_max_size = MAX_FILE_BYTES + MEGABYTE

ROLES = {
    "history": (
        "Past matches",
        "A row for each match: the person's features, the provider's, and the outcome.",
    ),
    "people": ("People to assign", "A row for each person: an id and the same features."),
    "providers": ("Providers", "A row for each provider: an id, the same features, and a capacity."),
    "rules": ("Rules", "A row for each rule: both ids, and forbid or fix under “rule”."),
}

_TYPED = {
    "missing": ("Missing: codes that mean an empty cell", "-99; age=998,999"),
    "not_missing": ("Not missing: true values", "age=99"),
    "dash_is_zero": ("Dash is zero: columns in which - means 0", "earnings; savings"),
}
_CHOICES = {
    "odd_rows": ("Odd rows: totals and headings", {"skip": "Skip", "keep": "Keep as data"}),
    "hidden_rows": ("Hidden rows", {"skip": "Skip", "keep": "Keep"}),
    "dates": ("Dates", {"day-first": "Day first: 31/12/2025", "month-first": "Month first: 12/31/2025"}),
    "decimal": ("Decimal mark", {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}),
    "encoding": ("Encoding, if not Unicode", CODE_PAGES),
}
_PREVIEW_ROWS = 5


@dataclass(frozen=True)
class Files:
    """The tables by role, and a message for each upload that could not be read."""

    tables: dict[str, Table]
    faults: dict[str, str]
    simulated: bool


@cache
def _example(sorts: bool) -> dict[str, Table]:
    return {role: parse_table(content, f"{role}.csv") for role, content in example_files(sorts).items()}


def load_files() -> Files:
    """Draw the uploaders. Until a history is uploaded, the files are the example's."""
    if is_shared():
        say_it_is_off("Uploading")
    tables, faults = ({}, {}) if is_shared() else _uploaded_tables()
    simulated = "history" not in visit().uploads
    if simulated and visit().uploads.keys() & ROLES.keys():
        st.info("Add your past matches to leave the example.")
    sorts = simulated and st.toggle(
        "Example: an agency that sorts", key="your-example", persist_state="session"
    )
    if not is_shared():
        st.caption(
            "CSV, Excel, Parquet, Stata, SPSS or SAS. Files go to the computer that runs this dashboard, "
            "until you leave. Other visitors cannot see them."
        )
    with st.popover("Example files as templates", icon=":material/download:", width="stretch"):
        for role, content in example_files(sorts).items():
            st.download_button(
                f"{role}.csv", content, f"{role}.csv", "text/csv", on_click="ignore", type="tertiary"
            )
    return Files(_example(sorts), {}, True) if simulated else Files(tables, faults, False)


def _uploaded_tables() -> tuple[dict[str, Table], dict[str, str]]:
    """By role, the tables that were read and the faults of those that were not."""
    tables, faults = {}, {}
    for role in ROLES:
        place = st.expander("Rules file (optional)", type="compact") if role == "rules" else st.container()
        with place:
            try:
                if table := uploaded_table(role, *ROLES[role]):
                    tables[role] = table
            except InputError as error:
                faults[role] = str(error)
    return tables, faults


def uploaded_table(role: str, label: str, hint: str) -> Table | None:
    key = f"upload-{role}"

    def forget() -> None:
        visit().keep(role, None)

    shown = st.file_uploader(label, key=key, help=hint, on_change=forget, max_upload_size=upload_megabytes())
    upload = visit().uploads.get(role)
    # The widget's value rules, since a run that is cut short by the next upload may skip its callback.
    if shown is not None and (upload is None or upload.file_id != shown.file_id):
        visit().keep(role, upload := Upload.of(shown))
    if upload is None:
        return None
    if shown is None:
        st.button(
            f"Remove {plain(upload.name)}",
            key=f"remove-{role}",
            on_click=visit().keep,
            args=(role, None),
            type="tertiary",
            icon=":material/close:",
        )
    keys = {name: f"{name}-{key_of(role, upload.digest)}" for name in (*_CHOICES, "sheet", *_TYPED)}
    sheet = st.session_state.get(keys["sheet"])
    sheets: tuple[str, ...] = (sheet,) if sheet else ()
    try:
        options = _options(keys)
        table = visit().cache.get(
            ("table", upload.name, upload.digest, options),
            lambda: parse_table(upload.content, upload.name, options),
        )
        sheets = table.sheets
        table.check_coded_columns()
        return table
    finally:
        _reading_controls(role, keys, sheets)


def _options(keys: dict[str, str]) -> ReadOptions:
    """From the controls with these keys. Entries that are typed are parted by semicolons."""
    chosen = {name: st.session_state.get(key) for name, key in keys.items()}
    typed = {name: [entry for entry in (chosen[name] or "").split(";") if entry.strip()] for name in _TYPED}
    return ReadOptions(**(chosen | typed))  # type: ignore[arg-type]


def _reading_controls(role: str, keys: dict[str, str], sheets: tuple[str, ...]) -> None:
    choices = {"sheet": ("Sheet", {name: name for name in sheets}), **_CHOICES}
    with st.popover(":small[Read it differently]", type="tertiary", key=f"reading-{role}"):
        for name, (label, example) in _TYPED.items():
            st.text_input(label, placeholder=example, key=keys[name], persist_state="session")
        for name, (label, labels) in choices.items():
            if labels:
                st.selectbox(
                    label,
                    list(labels),
                    index=None,
                    format_func=labels.__getitem__,
                    placeholder="Automatic",
                    key=keys[name],
                    persist_state="session",
                )


def show_files(files: Files) -> None:
    """Each file's form, and its first rows as typed."""
    for (role, table), tab in zip(
        files.tables.items(), st.tabs([ROLES[role][0] for role in files.tables]), strict=True
    ):
        head = table.take(pd.RangeIndex(min(len(table), _PREVIEW_ROWS)).to_numpy())
        columns = {
            undirected(name): head.text(name).map(undirected, na_action="ignore") for name in table.columns
        }
        tab.caption(plain(table.description))
        tab.dataframe(
            pd.DataFrame(columns).set_axis(head.rows),
            placeholder="",
            alt=f"The first rows of the {role} file.",
        )


def show_doubts(files: Files) -> None:
    for fault in files.faults.values():
        st.error(plain(fault), icon=":material/error:")
    for table in files.tables.values():
        for doubt in table.doubts:
            st.warning(plain(doubt), icon=":material/help:")
