"""Steps 3 and 4: the checks, and whether there is a gain."""

import streamlit as st

from matching_core.empirical import Evaluation
from matching_core.empirical.wording import findings as wording
from matching_core.empirical.wording import forecast as forecast_wording
from matching_core.empirical.wording import over_time as time_wording
from matching_core.errors import InputError
from matching_core.figures.your_data import (
    averages_chart,
    drivers_chart,
    forecast_chart,
    gain_chart,
    periods_chart,
    practice_chart,
)
from matching_core.ui.chart_menu import set_origin
from matching_core.ui.widgets import headline, plain, show
from matching_core.ui.your_data.analysis import Work
from matching_core.ui.your_data.answers import show_questions
from matching_core.ui.your_data.choices import columns_form, show_column_report
from matching_core.ui.your_data.columns import current_choices
from matching_core.ui.your_data.files import Files, show_doubts, show_files
from matching_core.ui.your_data.replaced import show_what_carries_over

QUESTION = "Would it work for us?"


def ask_for_columns(files: Files, fault: InputError | None) -> None:
    """The screen between an upload and its results."""
    if "history" not in files.tables:
        headline(QUESTION, "The past matches could not be read")
        show_doubts(files)
        return
    headline(
        QUESTION,
        "Say what the columns mean",
        "The choices start as guesses. Check each, above all the outcome.",
    )
    show_doubts(files)
    if notice := current_choices(files).notice:
        st.warning(plain(notice), icon=":material/link_off:")
    if fault:
        st.error(plain(str(fault)), icon=":material/error:")
    columns_form(files)
    st.subheader("How the files were read", anchor=False)
    show_files(files)


def ask_for_method(fault: InputError) -> None:
    headline(QUESTION, "Change a setting under Method", "It is in the sidebar.")
    st.error(plain(str(fault)), icon=":material/error:")


def show_finding(work: Work) -> None:
    evaluation = work.evaluation
    source = "Simulated example agency" if work.files.simulated else work.files.tables["history"].name
    origin = f"{source} · {wording.setting(evaluation)}"
    headline(QUESTION, plain(wording.finding(evaluation)), plain(origin))
    set_origin(origin)
    for fault in wording.fault(evaluation):
        st.error(plain(fault), icon=":material/warning:")
    show_what_carries_over(work)
    show_questions(work)
    show_doubts(work.files)
    for doubt in evaluation.past.doubts:
        st.warning(plain(doubt), icon=":material/help:")


def show_gain(evaluation: Evaluation) -> None:
    gain, drivers = st.columns(2, gap="medium")
    with gain:
        if forecast := forecast_wording.leading(evaluation):
            show(forecast_chart(evaluation, forecast))
        elif wording.has_interval(evaluation):
            show(gain_chart(evaluation))
        else:
            st.info(plain(f"{wording.interval(evaluation).removesuffix('.')}."))
        if evaluation.checks.passed:
            st.write(plain(wording.meaning(evaluation)))
    with drivers:
        if evaluation.faded:
            # The change is the finding, so it takes the place of a pattern that no longer holds.
            show(periods_chart(evaluation, 250))
            st.write(plain(time_wording.meaning(evaluation.faded)))
        elif evaluation.drivers:
            show(drivers_chart(evaluation))
            st.write(plain(wording.best_pairings(evaluation)))
        else:
            st.write(f"{wording.drivers(evaluation)}.")


def show_providers(evaluation: Evaluation) -> None:
    """The pattern over time, current practice, and how providers differ: whichever there are, two abreast."""
    panels = []
    if evaluation.over_time is not None and not evaluation.faded:
        panels.append((periods_chart(evaluation), time_wording.meaning(evaluation.over_time)))
    if evaluation.sorting is not None:
        panels.append((practice_chart(evaluation), wording.practice(evaluation)))
    if evaluation.averages is not None:
        panels.append((averages_chart(evaluation), wording.averages_meaning(evaluation)))
    for row in filter(None, (panels[:2], panels[2:])):
        for place, (chart, text) in zip(st.columns(len(row), gap="medium"), row, strict=True):
            with place:
                show(chart)
                st.write(plain(text))


def show_checks(work: Work) -> None:
    evaluation = work.evaluation
    checks = evaluation.checks
    st.subheader("Checks", anchor=False)
    mark = ":green[:material/check_circle:]" if checks.random and checks.tests else ":orange[:material/help:]"
    if not (checks.random or checks.passed):
        mark = ":red[:material/warning:]"
    unclear = "" if evaluation.sorting else wording.practice(evaluation)
    st.write(f"{mark} {plain(f'{wording.randomness(evaluation)} {unclear}')}")
    st.caption(wording.UNSEEN)
    show_notes(tuple(note for note in evaluation.notes if note not in evaluation.past.doubts))
    show_column_report(evaluation.column_report)
    with st.container(gap="xsmall"):
        with st.expander("What the columns mean"):
            columns_form(work.files)
        with st.expander("How the files were read"):
            show_files(work.files)
        with st.expander("What exactly was measured"):
            st.write(plain(f"{wording.interval(evaluation).removesuffix('.')}. {evaluation.gain.policy}"))
            st.write(plain(wording.method(evaluation)))


def show_notes(notes: tuple[str, ...]) -> None:
    if notes:
        st.write("  \n".join(f":orange[:material/info:] :small[{plain(note)}]" for note in notes))
