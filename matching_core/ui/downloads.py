"""One menu for all that a visitor can take away."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from matching_core.errors import InputError
from matching_core.report.explorer import scenario_explorer
from matching_core.report.scenario import scenario_brief, scenario_slides
from matching_core.report.slides import MIME_TYPE
from matching_core.simulation.reproduce import script
from matching_core.ui import state
from matching_core.ui.cache import results_of, with_progress
from matching_core.ui.link import stakes_of
from matching_core.ui.widgets import plain

# The button is drawn just before this script, and may still be on its way.
SAVE_AT_ONCE = """<script>(function save(tries) {
  const button = document.querySelector(".st-key-explorer-file button:enabled");
  if (button) button.click(); else if (tries) setTimeout(save, 200, tries - 1);
})(100);</script>"""


def downloads_menu() -> None:
    # A file is built when it is asked for, on another thread, where `state` is out of reach.
    story = (
        results_of(state.scenario(), quiet=True),
        stakes_of(state.settings()),
        *(state.settings()[key] for key in ("priority", "max_loss")),
    )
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
            st.download_button(
                label,
                partial(build, *story),
                f"who-with-whom-{name}",
                kind,
                on_click="ignore",
                icon=f":material/{icon}:",
                type="tertiary",
            )
        for label, dialog, icon in dialogs:
            st.button(label, icon=f":material/{icon}:", type="tertiary", on_click=_open, args=(dialog,))
    if opened := st.session_state.pop("dialog", None):
        opened()


def _open(dialog: Callable[[], None]) -> None:
    """The menu would stay open behind the dialog. A new key closes it."""
    st.session_state.update(dialog=dialog, dialogs_opened=st.session_state.get("dialogs_opened", 0) + 1)


# Closing it runs the page again, which ends the work.
@st.dialog("The explorer", on_dismiss="rerun")
def _explorer() -> None:
    st.write(
        "One file with sliders for γ, N and η, starting at this scenario. It needs no server and works on a "
        "phone, so it can be mailed to a class or put on any web page."
    )
    try:
        page = scenario_explorer(
            results_of(state.scenario(), quiet=True),
            partial(with_progress, label="Learning from each history"),
        ).encode()
    except InputError as error:
        st.error(plain(str(error)))
        return
    st.download_button(
        f"Save it again ({len(page) / 1e6:.0f} MB)",
        page,
        "who-with-whom-explorer.html",
        "text/html",
        key="explorer-file",
        on_click="ignore",
        icon=":material/download:",
    )
    st.html(SAVE_AT_ONCE, unsafe_allow_javascript=True)


@st.dialog("Reproduce in Python", width="large")
def _reproduce() -> None:
    st.code(script(state.scenario()))
