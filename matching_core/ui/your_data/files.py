"""Step 1: uploads, how each is to be read, and how it was."""

from contextlib import suppress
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
from matching_core.ui.your_data.entries import Entries
from matching_core.ui.your_data.visit import LastRead, Upload, visit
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
_READING = ("sheet", *_CHOICES, *_TYPED)
_PREVIEW_ROWS = 5


@dataclass(frozen=True)
class Files:
    """The tables by role, and a message for each upload that could not be read."""

    tables: dict[str, Table]
    faults: dict[str, str]
    simulated: bool

    @property
    def entries(self) -> Entries:
        return visit().example if self.simulated else visit().own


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
    sorts = simulated and visit().fields.switch(st.toggle, "example", "Example: an agency that sorts")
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
    current = visit()
    # After a loss the browser still lists its files, and only a new uploader is empty.
    key = f"upload-{role}-{current.token}" if current.follows_a_lost_one else f"upload-{role}"
    shown = st.container(key=f"upload-{role}" if current.follows_a_lost_one else None).file_uploader(
        label,
        key=key,
        help=hint,
        on_change=_forget,
        args=(role,),
        max_upload_size=upload_megabytes(),
    )
    upload = current.uploads.get(role)
    # The widget's value rules, since a run that is cut short by the next upload may skip its callback.
    if shown is not None and (upload is None or upload.file_id != shown.file_id):
        current.keep(role, upload := Upload.of(shown))
    if upload is None:
        return None
    if shown is None:
        st.button(
            f"Remove {plain(upload.name)}",
            key=f"remove-{role}",
            on_click=_forget,
            args=(role,),
            type="tertiary",
            icon=":material/close:",
        )
    sheets: tuple[str, ...] = ()
    try:
        _check_reading_still_fits(role, upload)
        table = _read(upload, _reading(role))
        sheets = table.sheets
        table.check_coded_columns()
        return table
    finally:
        _reading_controls(role, sheets)


def _forget(role: str) -> None:
    """Streamlit keeps a callback after its visitor has left, so this one must not hold their files."""
    visit().keep(role, None)


def _reading(role: str) -> dict[str, str]:
    """What the visitor has set under "Read it differently"."""
    chosen = {name: visit().fields.get(f"{name}-{role}", "").strip() for name in _READING}
    return {name: value for name, value in chosen.items() if value}


def _read(upload: Upload, reading: dict[str, str]) -> Table:
    """Entries that are typed are parted by semicolons."""
    typed = {name: [entry for entry in reading.get(name, "").split(";") if entry.strip()] for name in _TYPED}
    options = ReadOptions(**(reading | typed))  # type: ignore[arg-type]
    key = ("table", upload.name, upload.digest, options)
    return visit().cache.get(key, lambda: parse_table(upload.content, upload.name, options))


def _check_reading_still_fits(role: str, upload: Upload) -> None:
    """A corrected file is read as the last was. One that cannot be, or shares no column with it, is not."""
    current, reading = visit(), _reading(role)
    earlier = current.last_read.get(role)
    if earlier and earlier.digest == upload.digest:
        return
    with suppress(InputError):
        table = _read(upload, reading)
        table.check_coded_columns()
        if not (earlier and reading) or any(map(table.has, earlier.columns)):
            current.last_read[role] = LastRead(upload.digest, table.columns)
            return
    if earlier and reading:
        notice = (
            f"{upload.name} is not read as the earlier file was ({_in_words(reading)}): that does not fit it."
        )
        current.last_read[role] = LastRead(upload.digest, _read(upload, {}).columns, notice)
        current.fields.clear(*(f"{name}-{role}" for name in reading))


def _in_words(reading: dict[str, str]) -> str:
    return ", ".join(f"{name.replace('_', ' ')} {value!r}" for name, value in reading.items())


def _reading_controls(role: str, sheets: tuple[str, ...]) -> None:
    current, reading = visit(), _reading(role)
    sheet_names = {name: name for name in (*sheets, reading.get("sheet")) if name}
    with st.popover(":small[Read it differently]", type="tertiary", key=f"reading-{role}"):
        for name, (label, example) in _TYPED.items():
            current.fields.text(f"{name}-{role}", label, placeholder=example)
        for name, (label, labels) in {"sheet": ("Sheet", sheet_names), **_CHOICES}.items():
            if labels:
                current.fields.choice(st.selectbox, f"{name}-{role}", label, {"": "Automatic", **labels})
    if reading:
        st.caption(plain(f"Read with {_in_words(reading)}."))
    elif (last := current.last_read.get(role)) and last.notice:
        st.warning(plain(last.notice))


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
