"""Values that a visitor enters on this page, which no link holds, and the widgets that show them.

Each value is its widget's default, as `state.showing` asks. That rules out `st.number_input`, which cannot be
emptied if it has a default.
"""

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from matching_core.errors import InputError
from matching_core.simulation.setting_values import Number
from matching_core.ui import state
from matching_core.ui.number_box import readings

ANY_AMOUNT = Number(0, 1e12)
"""For a number in the units of the visitor's outcome, which may be a sum of money."""


class Fields:
    """Values by name. The names of their widgets start with `prefix`."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self._values: dict[str, Any] = {}

    def get(self, name: str, default: Any = None) -> Any:
        state.catch_up(f"{self._prefix}-{name}", partial(self._values.__setitem__, name))
        return self._values.get(name, default)

    def clear(self, *names: str) -> None:
        for name in names:
            self.get(name)  # An edit that is still unread goes too.
            self._values.pop(name, None)

    def text(self, name: str, label: str, **keywords: Any) -> str:
        value = self.get(name, "")
        return st.text_input(label, value, **self._showing(name, value), **keywords).strip()

    def switch(self, widget: Callable[..., bool], name: str, label: str, **keywords: Any) -> bool:
        value = self.get(name, False)
        return widget(label, value, **self._showing(name, value), **keywords)

    def choice(
        self, widget: Callable[..., Any], name: str, label: str, labels: Mapping[Any, str], **keywords: Any
    ) -> Any:
        """One of the keys of `labels`. Until the visitor chooses, it is the first."""
        options, chosen = list(labels), self.get(name)
        index = options.index(chosen) if chosen in options else 0
        showing = self._showing(name, options[index], looks=tuple(labels.items()))
        return widget(label, options, index, format_func=labels.get, **showing, **keywords)

    def _showing(self, name: str, value: Any, looks: Hashable = None) -> dict[str, Any]:
        self._values[name] = value
        return state.showing(f"{self._prefix}-{name}", value, partial(self._values.__setitem__, name), looks)


def typed_number(text: str, what: str, allowed: Number) -> Any:
    """None for an empty box. Raises InputError unless the text can mean just one allowed number.

    >>> typed_number("0,5", "The cap", Number(0, 100)), typed_number("", "The cap", Number(0, 100))
    (0.5, None)
    """
    if not text:
        return None
    meant = readings(text, allowed)
    if not meant:
        raise InputError(f"{what} must be {allowed}; got {text!r}. Change it, or empty the box.")
    if len(meant) > 1:
        raise InputError(f"{what} is {text!r}, which can be read two ways. Write {meant[0]:.0f} or {text}0.")
    return meant[0]
