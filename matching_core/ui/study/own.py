"""A small study of the sidebar's market, and a `results.csv` opened from a file."""

from dataclasses import dataclass, field

import pandas as pd
import streamlit as st

from matching_core.figures.study import learned_gain_chart
from matching_core.study.design import SHARED_SETTINGS, Grid, Task
from matching_core.study.rows import Row, run_task
from matching_core.study.table import by_market, checked_results, table_of
from matching_core.tables import read_table
from matching_core.tables.write import csv_bytes
from matching_core.ui import state
from matching_core.ui.hosting.allowance import is_shared
from matching_core.ui.hosting.server import say_it_is_off, upload_megabytes
from matching_core.ui.study.paper import in_pairs, wants_shares

SIZES = (500, 2_000, 5_000, 20_000, 50_000, 500_000)
MOST_CHARTS = 12


@dataclass
class StudyInProgress:
    """A visitor's study. Its rows outlast the script run that made them, so stopping loses none."""

    tasks: list[Task]
    baseline_name: str
    """What its gains are over. The sidebar may have moved since."""
    finished: list[list[Row]] = field(default_factory=list)
    going: bool = True


def _start() -> None:
    scenario = state.scenario()
    grid = Grid(
        gammas=[scenario.gamma],
        train_sizes=st.session_state["study_sizes"],
        learners=[scenario.learner, "xgboost"],
        repetitions=st.session_state["study_repetitions"],
        **{name: getattr(scenario, name) for name in SHARED_SETTINGS},
    )
    st.session_state["study_run"] = StudyInProgress(grid.tasks(), scenario.baseline_words.name)


def run_own() -> None:
    if is_shared():
        say_it_is_off("“Run your own”")
        return
    st.caption("The sidebar's market and learner beside default XGBoost, at the paper's four values of η.")
    run: StudyInProgress | None = st.session_state.get("study_run")
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        sizes = st.pills(
            "Past matches (N)",
            SIZES,
            selection_mode="multi",
            default=[500, 5_000],
            format_func="{:,}".format,
            key="study_sizes",
        )
        st.number_input("Repetitions", 2, 100, 10, key="study_repetitions", width=130)
        if run and run.going:
            st.button("Stop", key="study_stop", on_click=setattr, args=(run, "going", False))
        else:
            st.button("Run", type="primary", disabled=not sizes, on_click=_start)
    if run and run.going:
        _carry_on(run)
    if run and run.finished:
        table = table_of([row for rows in run.finished for row in rows])
        st.download_button(
            "Download results.csv", lambda: csv_bytes(table), "results.csv", "text/csv", on_click="ignore"
        )
        _show(
            table,
            f"{len(run.finished)} of {len(run.tasks)} histories are done. "
            f"Gains are over {run.baseline_name}.",
        )


def _carry_on(run: StudyInProgress) -> None:
    bar = st.empty()
    while (done := len(run.finished)) < len(run.tasks):
        bar.progress(done / len(run.tasks), f"{done} of {len(run.tasks)} histories")
        # A slice, not an append: an interrupted script may still finish the task that its successor began.
        run.finished[done : done + 1] = [run_task(run.tasks[done])]
    run.going = False
    st.rerun()


def open_file() -> None:
    if is_shared():
        say_it_is_off("Uploading")
        return
    upload = st.file_uploader(
        "A `results.csv` written by `who-with-whom study`", type="csv", max_upload_size=upload_megabytes()
    )
    if upload is not None:
        table = checked_results(read_table(upload))
        _show(table, f"{len(table):,} rows.")


def _show(table: pd.DataFrame, caption: str) -> None:
    relative = wants_shares(f"{caption} Means over repetitions; bars show one standard error.")
    markets = by_market(table)
    labels = list(markets)
    if len(labels) > MOST_CHARTS:
        labels = st.multiselect("Markets to show", labels, labels[:MOST_CHARTS], max_selections=MOST_CHARTS)
    in_pairs([learned_gain_chart(label, markets[label], relative) for label in labels])
