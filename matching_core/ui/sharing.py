"""Pinning, the link, and the way to the presentation view and the downloads."""

from urllib.parse import urlencode

import streamlit as st

from matching_core.errors import InputError
from matching_core.simulation.comparison import comparison_finding, comparison_table
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.ui import live, state
from matching_core.ui.cache import results_of
from matching_core.ui.downloads import downloads_menu
from matching_core.ui.link import write_link
from matching_core.ui.navigation import HOME, PageSpec, page
from matching_core.ui.streamlit_internals import page_address
from matching_core.ui.widgets import plain


def sharing_controls(spec: PageSpec, *, has_scenario: bool) -> None:
    values = state.settings()
    with st.container(horizontal=True, gap="xsmall", key="menus-sharing"):
        if has_scenario:
            pinned = values["pin"] is not None
            st.button(
                "Unpin" if pinned else "Pin",
                key="pin_button",
                help="Keep this scenario, to compare others with it.",
                on_click=lambda: state.change(pin=None if pinned else _pinnable()),
                disabled=not pinned and _pinnable() is None,
                width="stretch",
            )
        if st.button("Share", width="stretch"):
            _share(f"{page_address() or st.context.url}?{urlencode(write_link(values, spec.name))}")
        with st.popover("Present", width="stretch"), st.container(gap="xsmall", key="menu-present"):
            if st.button("The story", type="primary", width="stretch"):
                state.change(story=1, present=True)
                st.switch_page(page(HOME))
            st.button("This page", on_click=state.change, kwargs={"present": True}, width="stretch")
    # An impossible market has nothing to download, and its page says why.
    if has_scenario and state.scenario().can_have():
        downloads_menu()


def _pinnable() -> Scenario | None:
    """An impossible market has nothing to compare."""
    return state.scenario() if state.scenario().can_have() else None


@st.dialog("Share this view")
def _share(link: str) -> None:
    st.write(
        "Every setting is in the link, so it shows the same numbers to anyone who can reach this server."
    )
    st.code(link, language=None, wrap_lines=True)


def pinned_comparison(spec: PageSpec) -> None:
    """A line that opens to a table, if a scenario is pinned."""
    if (pin := state.pinned()) is None or not state.scenario().can_have():
        return
    try:
        results_of(pin).outcome()
    except InputError as error:
        st.button("Unpin", key="way-out", on_click=state.change, kwargs={"pin": None})
        raise InputError(f"The pinned scenario cannot be shown. {error}") from error
    table = comparison_table(results_of(pin), results_of(state.scenario()))
    pinned = results_of(pin, quiet=True)

    def finding(current: Results) -> str:
        words = comparison_finding(pinned, current)
        has_outlines = spec.outlines_pin and current.scenario != pin
        return f"{words}. Outlines show the pinned one." if has_outlines else words

    with (
        st.expander(live.text(finding), icon=":material/keep:", key="comparison"),
        live.at_rest("comparison"),
    ):
        st.table(table.rename(index=plain))
