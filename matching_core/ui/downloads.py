"""One menu for all that a visitor can take away."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from matching_core._utils.stages import StageCache
from matching_core.report.explorer import scenario_explorer
from matching_core.report.scenario import scenario_brief, scenario_slides
from matching_core.report.slides import MIME_TYPE
from matching_core.simulation.decision.decision import Decision
from matching_core.simulation.reproduce import script
from matching_core.ui import state
from matching_core.ui.cache import results_of, with_progress
from matching_core.ui.hosting.allowance import EXPLORER_BYTES, is_shared
from matching_core.ui.hosting.files import download_dialog, make_and_save
from matching_core.ui.hosting.server import stage_turn


def downloads_menu() -> None:
    # A file is built when it is asked for, on another thread, where `state` is out of reach.
    decision = Decision.of(results_of(state.scenario(), quiet=True), state.settings())
    files: list[tuple[str, Callable[..., str | bytes], str, str, str]] = [
        ("Download the brief", scenario_brief, "brief.html", "text/html", "description"),
        ("Download slides", scenario_slides, "slides.pptx", MIME_TYPE, "slideshow"),
    ]
    dialogs = [("Download the explorer", _explorer, "tune"), ("Reproduce in Python", _reproduce, "code")]
    key = f"downloads-{st.session_state.get('dialogs_opened', 0)}"
    with (
        st.popover("Downloads", icon=":material/download:", width="stretch", key=key),
        st.container(gap=None),
    ):
        for label, build, name, kind, icon in files:
            file = partial(build, decision), f"who-with-whom-{name}", kind
            if is_shared():
                in_turn = partial(download_dialog, *file, inputs=decision.inputs)
                _menu_button(label, in_turn, icon)
            else:
                st.download_button(
                    label, *file, on_click="ignore", icon=f":material/{icon}:", type="tertiary"
                )
        for label, dialog, icon in dialogs:
            _menu_button(label, dialog, icon)
    if opened := st.session_state.pop("dialog", None):
        opened()


def _menu_button(label: str, dialog: Callable[[], None], icon: str) -> None:
    st.button(label, icon=f":material/{icon}:", type="tertiary", on_click=_open, args=(dialog,))


def _open(dialog: Callable[[], None]) -> None:
    """The menu would stay open behind the dialog. A new key closes it."""
    st.session_state.update(dialog=dialog, dialogs_opened=st.session_state.get("dialogs_opened", 0) + 1)


# Closing it runs the page again, which ends the work.
@st.dialog("The explorer", on_dismiss="rerun")
def _explorer() -> None:
    st.write(
        "One file with sliders for γ, N and η, starting at this scenario. It needs no server. Post it on a "
        "web page and send a link: mailed as a file, it may open on a phone as a still picture."
    )
    build = partial(
        scenario_explorer,
        results_of(state.scenario(), quiet=True),
        partial(with_progress, label="Learning from each history"),
        cache=StageCache(EXPLORER_BYTES, turn=stage_turn) if is_shared() else None,
    )
    make_and_save(build, "who-with-whom-explorer.html", "text/html", inputs=state.scenario())


@st.dialog("Reproduce in Python", width="large")
def _reproduce() -> None:
    st.code(script(state.scenario()))
