import streamlit as st

from matching_core.ui import state
from matching_core.ui.lessons import LESSONS
from matching_core.ui.shell import open_page
from matching_core.ui.widgets import headline

open_page()
number, presenting = state.settings()["lesson"], state.settings()["present"]


def go_to(lesson: int) -> None:
    state.change(lesson=lesson, reveal=False)


if not presenting:
    st.sidebar.radio(
        "Lessons",
        list(LESSONS),
        format_func=lambda lesson: f"{lesson}\\. {LESSONS[lesson][0]}",
        index=number - 1,
        **state.showing("lesson", number, go_to),
    )

title, draw_lesson = LESSONS[number]
headline(f"Lesson {number} of {len(LESSONS)}", title)
with st.container(gap="xsmall", key=f"lesson-{number}"):
    draw_lesson()

if not presenting and number < len(LESSONS):
    st.button(f"Next: {LESSONS[number + 1][0]}", on_click=go_to, args=(number + 1,))
