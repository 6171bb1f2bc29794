"""What surrounds every page: the menu, the sidebar, the address and the notices."""

from contextvars import ContextVar

import streamlit as st

from matching_core.errors import OUT_OF_MEMORY, InputError
from matching_core.simulation.results import Results
from matching_core.simulation.settings import SCENARIO_KEYS
from matching_core.ui import live, state
from matching_core.ui.ahead import WORKER
from matching_core.ui.cache import results_of
from matching_core.ui.chart_menu import origin_of, set_origin
from matching_core.ui.hosting.server import set_options
from matching_core.ui.look import apply_look
from matching_core.ui.navigation import HOME, PAGES, menu
from matching_core.ui.presenting import presentation_bar
from matching_core.ui.sharing import pinned_comparison, sharing_controls
from matching_core.ui.sidebar import idle_settings, sidebar_controls
from matching_core.ui.story import story_bar
from matching_core.ui.widgets import plain

_in_shell = ContextVar("in_shell", default=False)


def run_shell() -> None:
    set_options()
    with WORKER.paused():
        _draw_shell_and_page()


def _draw_shell_and_page() -> None:
    page = st.navigation(menu(), position="top")
    name = page.url_path or HOME
    spec, finish_controls = PAGES[name], None
    notices = state.sync_address(name)
    tells_story = name == HOME and state.settings()["story"] > 0
    pin = state.pinned() if spec.uses_scenario and not tells_story else None
    live.begin_run(name, pin=pin)
    apply_look(spec.title, state.settings()["present"])
    watcher = st.container(key="watcher")
    has_controls = spec.uses_scenario and not idle_settings(spec) >= set(SCENARIO_KEYS)
    if tells_story:
        story_bar()
    elif state.settings()["present"]:
        finish_controls = presentation_bar(name, spec, has_controls=has_controls)
    elif spec.uses_scenario or spec.keys:
        with st.sidebar.container(gap="xsmall"):
            if has_controls:
                finish_controls = sidebar_controls(spec)
            sharing_controls(spec, has_scenario=has_controls)
    entered = _in_shell.set(True)
    try:
        # Always there, so that a notice which goes does not make Streamlit redraw everything below it.
        with st.container(key="notices"):
            if notices:
                st.warning("  \n".join(notices), icon=":material/link_off:")
            if finish_controls:
                finish_controls()
            if pin is not None:
                pinned_comparison(spec)
        shows_scenario = spec.uses_scenario and spec.outlines_pin
        set_origin(origin_of(state.scenario(), pin) if shows_scenario else spec.origin)
        page.run()
    except InputError as error:
        st.error(plain(str(error)), icon=":material/error:")
    except MemoryError:
        st.error(OUT_OF_MEMORY, icon=":material/error:")
    finally:
        _in_shell.reset(entered)
    with watcher:
        live.end_run()


def open_page() -> Results:
    """Every page's first call. Returns the results of the sidebar's scenario, none computed yet.

    On a fresh server Streamlit answers a deep link by running the page without `app.py`. The page
    then runs the shell, which runs the page again, inside it.
    """
    if not _in_shell.get():
        run_shell()
        st.stop()
    return results_of(state.scenario())
