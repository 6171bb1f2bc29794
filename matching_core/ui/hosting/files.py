"""Heavy downloads on a shared server are made one at a time, and kept for whoever asks next.

Each is made in a dialog, and so within its visitor's run, which ends if they close it or leave. Streamlit's
own way, a button that builds on a click, cannot be stopped, and would wait in a pool that light files need.
"""

from collections.abc import Callable, Hashable

import streamlit as st

from matching_core._utils.stages import StageCache
from matching_core.errors import InputError
from matching_core.ui.hosting.allowance import FILES_BYTES, is_shared
from matching_core.ui.hosting.server import FILE_TURNS
from matching_core.ui.widgets import plain

FILES = StageCache(FILES_BYTES, turn=FILE_TURNS.turn)

# The button is drawn just before this script, and may still be on its way.
SAVE_AT_ONCE = """<script>(function save(tries) {
  const button = document.querySelector(".st-key-made-file button:enabled");
  if (button) button.click(); else if (tries) setTimeout(save, 200, tries - 1);
})(100);</script>"""


def make_and_save(build: Callable[[], str | bytes], name: str, kind: str | None, *, inputs: Hashable) -> None:
    """Make a file, and have the browser save it. `inputs` must hold all that the file depends on."""

    def content() -> bytes:
        built = build()
        return built.encode() if isinstance(built, str) else built

    try:
        made = _made_in_turn((name, inputs), content) if is_shared() else content()
    except InputError as error:
        st.error(plain(str(error)))
        return
    size = f"{len(made) / 1e6:.0f} MB" if len(made) >= 1e6 else f"{len(made) / 1e3:.0f} kB"
    st.download_button(
        f"Save it again ({size})",
        made,
        name,
        kind,
        key="made-file",
        on_click="ignore",
        icon=":material/download:",
    )
    st.html(SAVE_AT_ONCE, unsafe_allow_javascript=True)


def _made_in_turn(key: Hashable, content: Callable[[], bytes]) -> bytes:
    with st.spinner("This shared server makes one file at a time. Keep this open for yours.", show_time=True):
        return FILES.get(key, content)


# Closing it runs the page again, which ends the work.
@st.dialog("Your download", on_dismiss="rerun")
def download_dialog(build: Callable[[], str | bytes], name: str, kind: str | None, inputs: Hashable) -> None:
    make_and_save(build, name, kind, inputs=inputs)
