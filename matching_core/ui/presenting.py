"""The presentation view's bar: the key controls, and the way to the next and previous screens."""

from typing import NamedTuple

import streamlit as st

from matching_core.simulation.settings import range_of
from matching_core.ui import state
from matching_core.ui.navigation import PAGES, PageSpec, page
from matching_core.ui.sidebar import MAIN_SLIDERS, Finish, scenario_controls


class PresentedPage(NamedTuple):
    """A page. A lesson is two slides: its question, and then its answer."""

    name: str
    lesson: int = 1
    reveal: bool = False


def _slides() -> list[PresentedPage]:
    slides: list[PresentedPage] = []
    for name in PAGES:
        if name == "lessons":
            lessons = range(1, int(range_of("lesson").high) + 1)
            slides += [PresentedPage(name, lesson, reveal) for lesson in lessons for reveal in (False, True)]
        else:
            slides.append(PresentedPage(name))
    return slides


def presentation_bar(name: str, spec: PageSpec, *, has_controls: bool) -> Finish | None:
    slides, values = _slides(), state.settings()
    here = slides.index(
        PresentedPage(name, values["lesson"], values["reveal"]) if name == "lessons" else PresentedPage(name)
    )
    *sliders, buttons = st.columns([1, 1, 1, 1.15], gap="medium")
    places = dict(zip(MAIN_SLIDERS, sliders, strict=True))
    finish = scenario_controls(spec, places) if has_controls else None
    with buttons.container(horizontal=True, horizontal_alignment="right", gap="xsmall"):
        # `slide_keys.js` presses these for a clicker.
        for label, there in ("Previous", here - 1), ("Next", here + 1):
            if st.button(label, key=f"slide-{label}", disabled=not 0 <= there < len(slides)):
                _go_to(slides[there])
        st.button("Exit", on_click=state.change, kwargs={"present": False}, type="tertiary")
    return finish


def _go_to(slide: PresentedPage) -> None:
    state.change(lesson=slide.lesson, reveal=slide.reveal)
    st.switch_page(page(slide.name))
