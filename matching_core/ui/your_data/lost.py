"""Tells a visitor when the server has lost their files, after a restart or a long break in the connection.

The tab then gets a new session. Only the tab knows that it had another, with something to lose.
"""

import streamlit as st

from matching_core.ui.your_data.visit import visit

_SCRIPT = """
export default function ({ data, setStateValue }) {
  const earlier = window.visitWithEntries;
  if (earlier && earlier !== data.visit) setStateValue("lost", true);
  window.visitWithEntries = data.has_entries ? data.visit : null;
}
"""


def say_if_files_were_lost() -> None:
    if visit().follows_a_lost_one and "history" not in visit().uploads:
        st.warning(
            "The connection was lost or the server restarted, so your files and rules are gone. Add them "
            "again, and what you had entered about them. Until then this page shows the example.",
            icon=":material/link_off:",
        )


def watch_for_a_loss() -> None:
    """At the end of the page, once this run's uploads and entries are known."""
    current, example = visit(), visit().example
    has_entries = bool(
        current.uploads or example.columns or example.has_typed_rules or example.has_typed_numbers
    )
    # Each server has a registry of its own, so this cannot be done once at import.
    script = st.components.v2.component("who_with_whom_loss", js=_SCRIPT)
    told = script(
        key=f"loss-{current.token}",
        data={"visit": current.token, "has_entries": has_entries},
        on_lost_change=lambda: None,
    )
    if told.get("lost") and not current.follows_a_lost_one:
        current.follows_a_lost_one = True
        st.rerun()
