"""One visitor's settings. They have this one home, and only the visitor's own action changes one.

The browser holds a copy of each widget's value, and of the address, and sends them all with every run. A copy
can be out of date: its menu was closed, or the last run has not reached the browser yet. So a copy counts
only if it differs from what this browser was last known to have.
"""

import time
from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import DEFAULTS
from matching_core.ui.link import has_settings, keep_to_allowance, read_link, scenario_of, write_link
from matching_core.ui.streamlit_internals import is_history_navigation

ADDRESSES_IN_FLIGHT = 50
"""More than a browser can fall behind by, even while an arrow key is held."""


def settings() -> dict[str, Any]:
    """The same dictionary throughout a visit."""
    return st.session_state.setdefault("settings", dict(DEFAULTS))


def scenario() -> Scenario:
    return scenario_of(settings())


def pinned() -> Scenario | None:
    """In the current words, so that the two scenarios differ only where their numbers do."""
    pin = settings()["pin"]
    return None if pin is None else pin.in_words_of(scenario())


def change(**values: Any) -> None:
    """Change settings, from the callback of something that the visitor did."""
    settings().update(values)
    _address().unwritten.update(values)


def has_unwritten_changes() -> bool:
    """Whether a setting has changed since the page last began to run."""
    return bool(_address().unwritten)


@dataclass(eq=False)
class _Widget:
    """One widget as the browser has it."""

    key: str
    value: Any
    looks: Hashable

    def report(self, on_change: Callable[[Any], None]) -> None:
        if (given := st.session_state.get(self.key, self.value)) != self.value:
            self.value = given
            on_change(given)


def showing(
    name: str, value: Any, on_change: Callable[[Any], None], looks: Hashable = None
) -> dict[str, Any]:
    """The keywords of a widget that shows `value`, which must be given to it as its default.

    `on_change` gets each value that the visitor gives it. A widget is never sent a value, which would jump
    under the hand, or miss a closed menu. If anything else changes `value`, or the `looks` of its options,
    a new widget takes its place, and what the browser remembers of the old one no longer matters.
    """
    widgets = st.session_state.setdefault("widgets", {})
    widget = widgets.get(name)
    if widget is None or (widget.value, widget.looks) != (value, looks):
        # The time keeps keys apart even from those of a server that has since been restarted.
        widget = widgets[name] = _Widget(f"{name}--{time.time_ns()}", value, looks)
    return {"key": widget.key, "on_change": lambda: widget.report(on_change)}


def catch_up(name: str, on_change: Callable[[Any], None]) -> None:
    """Report a change of that widget now. A run that was cut short may have skipped its callback."""
    if widget := st.session_state.get("widgets", {}).get(name):
        widget.report(on_change)


@dataclass
class _Address:
    recent: deque[dict[str, str]] = field(default_factory=lambda: deque(maxlen=ADDRESSES_IN_FLIGHT))
    """Those that were read or written and that the browser may still have, the latest last."""
    unwritten: dict[str, Any] = field(default_factory=dict)
    """What the visitor has changed since."""


def _address() -> _Address:
    return st.session_state.setdefault("address", _Address())


def link_with(page: str, **changes: Any) -> dict[str, str]:
    """The query of a link to `page` with these changes. It is read even if it has been followed before."""
    query, recent = write_link(settings() | changes, page), _address().recent
    while query in recent:
        recent.remove(query)
    return query


def sync_address(page: str) -> list[str]:
    """Read the address if the visitor chose it, write the settings back, and return notices about bad values.

    That is so on arrival, and after the browser's Back or Forward. A move between pages clears it.
    """
    address, query = _address(), st.query_params.to_dict()
    notices: list[str] = []
    went_back = is_history_navigation()
    if went_back is None:
        went_back = not address.unwritten
    must_read = (went_back or query not in address.recent) and has_settings(query)
    if must_read:
        values, notices = read_link(query)
        settings().update(values | address.unwritten)
        address.recent.append(query)
    elif query in address.recent:
        # The browser has got this far. If it sends an older address again, its visitor has gone back to it.
        while address.recent[0] != query:
            address.recent.popleft()
    address.unwritten.clear()
    notices += keep_to_allowance(settings())
    link = write_link(settings(), page)
    # The browser may yet receive an earlier run's address, whatever it has sent with this one.
    if must_read or link != query or link != address.recent[-1]:
        address.recent.append(link)
        st.query_params.from_dict(link)
    return notices
