"""Questions about unused columns. Once answered, each stays in sight with the way to change the answer."""

from dataclasses import asdict, replace

import streamlit as st

from matching_core.empirical import Roles
from matching_core.empirical.settings import as_names
from matching_core.empirical.structure.questions import ColumnAnswer, Question
from matching_core.ui.widgets import plain
from matching_core.ui.your_data.analysis import Work
from matching_core.ui.your_data.columns import confirm
from matching_core.ui.your_data.visit import key_of


def show_questions(work: Work) -> None:
    for question in work.evaluation.questions:
        _ask(question, work)
    for question in work.files.entries.answered.values():
        if given := _answer_given(question, work.columns):
            _show_answer(question, given, work)


def _ask(question: Question, work: Work) -> None:
    """Each answer is a button, over the result that it leads to."""
    with st.container(border=True):
        st.write(f":orange[:material/help:] **{plain(question.asks)}**")
        for place, answer in zip(st.columns(2, gap="medium"), question.answers, strict=True):
            place.button(
                question.meaning(answer),
                key=f"answer-{answer.keyword}-{key_of(answer.column)}",
                on_click=_take,
                args=(question, answer, work),
            )
            place.write(plain(question.result(answer)))


def _show_answer(question: Question, given: ColumnAnswer, work: Work) -> None:
    other = question.no if given is question.yes else question.yes
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.write(f":material/check: {plain(question.asks)} You said: **{question.meaning(given)}.**")
        st.button(
            f"Change to: {question.meaning(other)}",
            key=f"change-answer-{other.keyword}-{key_of(other.column)}",
            on_click=_take,
            args=(question, other, work),
        )


def _answer_given(question: Question, columns: Roles) -> ColumnAnswer | None:
    for answer in question.answers:
        if answer.column in as_names(answer.keyword, getattr(columns, answer.keyword)):
            return answer
    return None


def _take(question: Question, answer: ColumnAnswer, work: Work) -> None:
    columns, column = work.columns, question.column
    unanswered = replace(
        columns,
        strata=tuple(name for name in columns.strata if name != column),
        ignore=tuple(name for name in columns.ignore if name != column),
        cluster=None if columns.cluster == column else columns.cluster,
    )
    work.files.entries.answered[column] = question
    confirm(work.files, asdict(answer.applied_to(unanswered)))
