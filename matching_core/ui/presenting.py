"""The presentation view's bar: the key controls, and the way to the next and previous screens."""

import streamlit as st

from matching_core.simulation.settings import range_of
from matching_core.ui import state
from matching_core.ui.navigation import PAGES, PageSpec, page
from matching_core.ui.sidebar import MAIN_SLIDERS, Finish, scenario_controls

Slide = tuple[str, int | None]
"""A page, and the lesson if it is the page of lessons."""


def _slides() -> list[Slide]:
    slides: list[Slide] = []
    for name in PAGES:
        lessons = range(1, int(range_of("lesson").high) + 1) if name == "lessons" else [None]
        slides += [(name, lesson) for lesson in lessons]
    return slides


def presentation_bar(name: str, spec: PageSpec) -> Finish | None:
    slides = _slides()
    here = slides.index((name, state.settings()["lesson"] if name == "lessons" else None))
    *sliders, buttons = st.columns([1, 1, 1, 1.15], gap="medium")
    places = dict(zip(MAIN_SLIDERS, sliders, strict=True))
    finish = scenario_controls(spec, places) if spec.uses_scenario else None
    with buttons.container(horizontal=True, horizontal_alignment="right", gap="xsmall"):
        for label, there, shortcut in (("Previous", here - 1, "PageUp"), ("Next", here + 1, "PageDown")):
            if st.button(
                label, key=f"slide-{label}", shortcut=shortcut, disabled=not 0 <= there < len(slides)
            ):
                _go_to(slides[there])
        st.button("Exit", on_click=state.change, kwargs={"present": False}, type="tertiary")
    return finish


def _go_to(slide: Slide) -> None:
    name, lesson = slide
    state.change(lesson=lesson or 1, reveal=False)
    st.switch_page(page(name))
