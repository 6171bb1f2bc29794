"""The deck's story on screen: one finding, one chart and one control at a time."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from matching_core._utils.words import eta_text
from matching_core.figures.chart import Chart, filling_its_frame
from matching_core.figures.decision.options import one_pairing_chart
from matching_core.report.document import Section
from matching_core.report.scenario.story import STORY
from matching_core.simulation.decision.decision import Decision
from matching_core.simulation.effort import estimated_seconds
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import POLICY_KEYS, STAKES_KEYS
from matching_core.simulation.wording import cap_label
from matching_core.ui import live, state
from matching_core.ui.cache import results_of, with_progress
from matching_core.ui.controls import control
from matching_core.ui.look import add_style
from matching_core.ui.navigation import page
from matching_core.ui.widgets import plain

DECISION_KEYS = (*STAKES_KEYS, *POLICY_KEYS)

SECONDS_FOR_A_HISTORY = 0.1
"""A view is a mean over some twenty histories. With slower ones, a screen waits for the slider's release."""

LEAVING = {"story": 0, "swapped": False, "present": False}


def _is_quick(**change: Any) -> bool:
    return estimated_seconds(replace(state.scenario(), **change)) <= SECONDS_FOR_A_HISTORY


def _swap_button() -> None:
    is_swapped = state.settings()["swapped"]
    st.button(
        "Swap back" if is_swapped else "Swap",
        key="swap" if is_swapped else "slide-Swap",
        type="secondary" if is_swapped else "primary",
        icon=":material/swap_horiz:",
        on_click=state.change,
        kwargs={"swapped": not is_swapped},
    )


def _train_size_slider() -> None:
    control("train_size", label="Past matches to learn from", follows=lambda size: _is_quick(train_size=size))


def _sharpness_slider() -> None:
    if state.settings()["eta"] == "auto":
        _train_size_slider()  # The sharpness then follows from the history.
        return
    control(
        "eta",
        label="How closely the plan follows the model",
        format_func=lambda eta: "exactly" if eta == float("inf") else f"sharpness {eta_text(eta)}",
        follows=lambda _: _is_quick(),
    )


def _complementarity_slider() -> None:
    if not state.scenario().has_gamma:
        _train_size_slider()
        return
    control("gamma", label="Complementarity", follows=lambda _: _is_quick())


def _agency_size_box() -> None:
    control("agency_size")
    if st.button("Test your own past matches", type="tertiary", icon=":material/arrow_forward:"):
        state.change(**LEAVING)
        st.switch_page(page("your_data"))


CONTROLS: dict[str, Callable[[], object]] = {
    "swap": _swap_button,
    "rows_of_people": _sharpness_slider,
    "gain": _train_size_slider,
    "assumptions": _complementarity_slider,
    "options": _sharpness_slider,
    "losers": lambda: control("max_loss", format_func=cap_label, follows=lambda _: _is_quick()),
    "worth": lambda: control("adherence", format="percent"),
    "next_step": _agency_size_box,
}
"""The one that matters on each screen of `STORY`."""


def story_bar() -> None:
    """The way on, back and out. It is drawn first, so that it is there even if a screen cannot be."""
    screen, is_last = state.settings()["story"], state.settings()["story"] == len(STORY)
    add_style("story.css")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="story-bar"):
        st.caption(f"{screen} of {len(STORY)} · A simulation", width="stretch")
        st.button("Exit", on_click=state.change, kwargs=LEAVING, type="tertiary")
        st.button(
            "Previous",
            key="slide-Previous",
            disabled=screen == 1,
            on_click=state.change,
            kwargs={"story": screen - 1},
        )
        st.button(
            "Explore" if is_last else "Next",
            key="slide-Next",
            type="primary",
            on_click=state.change,
            kwargs=LEAVING if is_last else {"story": screen + 1},
        )


def tell_story() -> None:
    name = list(STORY)[state.settings()["story"] - 1]
    title = st.container(key="story-title")
    with st.container(key=f"story-screen-{name}"):
        chart, beside = st.container(key="story-chart"), st.container(key="story-beside")
    point = beside.container(key="story-point")
    with beside:
        CONTROLS[name]()
    with point:
        # The histories are run here, under a progress bar. What follows then finds them in the cache.
        STORY[name](Decision.of(results_of(state.scenario(), quiet=True), state.settings(), with_progress))

    keys, section = ("swapped", *DECISION_KEYS), _section_builder(name)
    point.write(live.text(lambda *inputs: section(*inputs).points[0], *keys))

    def leading_chart(*inputs: Any) -> Chart:
        shown = section(*inputs)
        return filling_its_frame(replace(shown.charts[0], title=shown.finding))

    with chart:
        finding = live.chart(leading_chart, *keys, titled=False).title
    title.title(plain(finding, in_one_piece=True), anchor=False)


def _section_builder(name: str) -> Callable[..., Section]:
    """A screen's chart and its words are asked for one by one, and come from one section."""
    latest: dict[tuple[Scenario, tuple[Any, ...]], Section] = {}

    def section(results: Results, is_swapped: bool, *values: Any) -> Section:
        inputs = results.scenario, values
        if (built := latest.get(inputs)) is None:
            built = STORY[name](Decision.of(results, dict(zip(DECISION_KEYS, values, strict=True))))
            latest.clear()
            latest[inputs] = built
        if name == "swap":
            chart = one_pairing_chart(results, is_swapped=is_swapped)
            return replace(built, finding=chart.title, charts=[chart])
        return built

    return section
