"""Values that a visitor enters, and the widgets that show them.

Streamlit forgets a widget that a run leaves out, and a browser can miss a value that is sent to a widget just
once. So the values live here, and each is its widget's default: however often a widget is made afresh, it
starts from what was entered. That rules out `st.number_input`, which cannot be emptied if it has a default.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from matching_core.errors import InputError
from matching_core.simulation.setting_values import Number
from matching_core.ui.number_box import readings

ANY_AMOUNT = Number(0, 1e12)
"""For a number in the units of the visitor's outcome, which may be a sum of money."""


class Fields:
    """Values by name. The keys of their widgets start with `prefix`."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self._values: dict[str, Any] = {}
        self._times_cleared: Counter[str] = Counter()

    def get(self, name: str, default: Any = None) -> Any:
        """The widget is read here too, since a run that the next one cuts short may skip its callback."""
        if (key := self._key(name)) in st.session_state:
            self._values[name] = st.session_state[key]
        return self._values.get(name, default)

    def clear(self, *names: str) -> None:
        """Their widgets get new keys, so that no old value can come back from the browser."""
        for name in names:
            self._values.pop(name, None)
            self._times_cleared[name] += 1

    def text(self, name: str, label: str, **keywords: Any) -> str:
        return self._show(st.text_input, name, label, value=self.get(name, ""), **keywords).strip()

    def switch(self, widget: Callable[..., bool], name: str, label: str, **keywords: Any) -> bool:
        return self._show(widget, name, label, value=self.get(name, False), **keywords)

    def choice(
        self, widget: Callable[..., Any], name: str, label: str, labels: Mapping[Any, str], **keywords: Any
    ) -> Any:
        """One of the keys of `labels`. Until the visitor chooses, it is the first."""
        options, chosen = list(labels), self.get(name)
        index = options.index(chosen) if chosen in options else 0
        return self._show(
            widget, name, label, options=options, index=index, format_func=labels.get, **keywords
        )

    def _show(self, widget: Callable[..., Any], name: str, label: str, **keywords: Any) -> Any:
        self._values[name] = widget(label, key=self._key(name), on_change=self.get, args=(name,), **keywords)
        return self._values[name]

    def _key(self, name: str) -> str:
        return f"{self._prefix}-{name}" + "-again" * self._times_cleared[name]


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
