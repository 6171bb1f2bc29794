"""A box for a typed number. A browser's own would take 600.000 for 600, whatever its user meant."""

import re
import unicodedata
from typing import Any, NamedTuple

import streamlit as st

from matching_core.simulation.setting_values import Number
from matching_core.simulation.settings import range_of
from matching_core.tables.values.numbers import FORMS
from matching_core.ui import state
from matching_core.ui.widgets import plain


def readings(text: str, allowed: Number) -> list[Any]:
    """The allowed numbers that `text` can mean, the largest first.

    A comma before three digits groups thousands, as it does in every figure on the page.

    >>> [readings(text, Number(0, 1e9)) for text in ("600,000", "600 000", "1.234,5", "0,5", "600.000", "x")]
    [[600000.0], [600000.0], [1234.5], [0.5], [600000.0, 600.0], []]
    """
    bare = re.sub(r"(?<=\d)[\s'’_](?=\d{3}(?!\d))", "", unicodedata.normalize("NFKC", text).strip())
    spellings = []
    if re.match(FORMS["."], bare):
        spellings.append(bare.replace(",", ""))
    if re.match(FORMS[","], bare) and not (spellings and "," in bare):
        spellings.append(bare.replace(".", "").replace(",", "."))
    numbers = set()
    for spelling in spellings:
        try:
            numbers.add(allowed.read(spelling))
        except ValueError:
            continue
    return sorted(numbers, reverse=True)


def _written(number: float) -> str:
    return f"{number:,.15g}"


class _Unsettled(NamedTuple):
    """Text that gave no one number, and the setting as it stayed."""

    text: str
    setting: float


def number_box(key: str, name: str, label: str, **options: Any) -> None:
    """Text that can mean two numbers gets a question, and text that means none gets a message."""
    allowed, value = range_of(key), state.settings()[key]
    unsettled: dict[str, _Unsettled] = st.session_state.setdefault("unsettled_numbers", {})

    def settle(number: float) -> None:
        unsettled.pop(name, None)
        state.change(**{key: number})

    def take(text: str) -> None:
        if len(meant := readings(text, allowed)) == 1:
            settle(meant[0])
        else:
            unsettled[name] = _Unsettled(text, state.settings()[key])

    if name in unsettled and unsettled[name].setting != value:
        del unsettled[name]
    text = unsettled[name].text if name in unsettled else _written(value)
    st.text_input(label, text, **options, **state.showing(name, text, take))
    if name not in unsettled:
        return
    meant, meanwhile = readings(text, allowed), f"Until then it stays at {_written(value)}."
    st.warning(plain(f"Which did you mean? {meanwhile}" if meant else f"Type {allowed}. {meanwhile}"))
    with st.container(horizontal=True, gap="xsmall"):
        for number in meant:
            st.button(_written(number), key=f"{name}-means-{number}", on_click=settle, args=(number,))
