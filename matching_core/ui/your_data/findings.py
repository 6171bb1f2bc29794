"""Steps 3 and 4: the checks, and whether there is a gain."""

import streamlit as st

from matching_core.errors import InputError
from matching_core.figures.your_data import drivers_chart, gain_chart
from matching_core.ui.widgets import headline, plain, show
from matching_core.ui.your_data.analysis import Analysis
from matching_core.ui.your_data.choices import columns_form
from matching_core.ui.your_data.files import Files, show_doubts, show_files
from matching_core.your_data import Evaluation, wording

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
    if fault:
        st.error(plain(str(fault)), icon=":material/error:")
    columns_form(files)
    st.subheader("How the files were read", anchor=False)
    show_files(files)


def show_finding(analysis: Analysis) -> None:
    evaluation = analysis.evaluation
    source = "Simulated example agency" if analysis.files.simulated else analysis.files.tables["history"].name
    headline(QUESTION, plain(wording.finding(evaluation)), plain(f"{source} · {wording.setting(evaluation)}"))
    if not evaluation.randomness.passed:
        st.error(plain(wording.randomness(evaluation)), icon=":material/warning:")
    show_doubts(analysis.files)


def show_gain(evaluation: Evaluation) -> None:
    gain, drivers = st.columns(2, gap="medium")
    with gain:
        if evaluation.gain.enough_data:
            show(gain_chart(evaluation))
        else:
            st.info(plain(evaluation.gain.note))
        st.write(plain(wording.meaning(evaluation)))
    with drivers:
        if evaluation.drivers:
            show(drivers_chart(evaluation))
            st.write(plain(wording.best_pairings(evaluation)))
        else:
            st.write(f"{wording.drivers(evaluation)}.")


def show_checks(analysis: Analysis) -> None:
    evaluation = analysis.evaluation
    st.subheader("Checks", anchor=False)
    if evaluation.randomness.passed:
        mark = (
            ":green[:material/check_circle:]" if evaluation.randomness.pairs else ":orange[:material/help:]"
        )
        st.write(f"{mark} {plain(wording.randomness(evaluation))}")
    else:
        st.write(":red[:material/warning:] The test of random matching failed: see the warning above.")
    st.caption(f"{wording.ASSUMPTIONS} {wording.UNRECORDED}")
    show_notes(evaluation.notes)
    with st.container(gap="xsmall"):
        with st.expander("What the columns mean"):
            columns_form(analysis.files)
        with st.expander("How the files were read"):
            show_files(analysis.files)
        with st.expander("What exactly was measured"):
            st.write(plain(evaluation.gain.policy))
            st.write(plain(wording.method(evaluation)))


def show_notes(notes: tuple[str, ...]) -> None:
    if notes:
        st.write("  \n".join(f":orange[:material/info:] :small[{plain(note)}]" for note in notes))
