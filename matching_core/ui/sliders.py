"""Sliders that are tied to a setting, and that the page follows while they are held."""

from collections.abc import Callable, Iterable
from itertools import takewhile
from typing import Any

import streamlit as st

from matching_core.ui import state
from matching_core.ui.link import RANGES
from matching_core.ui.live import Followed, follow


def stepped_slider(
    label: str,
    key: str,
    steps: Iterable[float],
    is_light: Callable[[float], bool] = lambda _: True,
    **options: Any,
) -> Any:
    """A slider over `steps`, and over the setting's value too if a link put it between them.

    From the first step that is not light, the page waits for release. Returns the value to show.
    """
    values = _with_extra(key, steps, state.settings()[key])
    light = len(list(takewhile(is_light, values)))
    follow(key, Followed(0, light - 1, lambda position: {key: values[int(position)]}))
    st.select_slider(label, values, **options, **state.bound(key))
    return state.shown()[key]


def _with_extra(key: str, steps: Iterable[float], value: float) -> list[float]:
    # The extra step stays once it has appeared: a slider whose steps change under the hand jumps.
    extras = st.session_state.setdefault("extra_steps", {})
    if value not in steps:
        extras[key] = value
    return sorted({*steps, extras.get(key, value)})


def ranged_slider(label: str, key: str, step: float, *, light: bool = True, **options: Any) -> Any:
    """A slider over the range that a link allows the setting. Returns the value to show."""
    kind = int if RANGES[key].whole else float
    low, high = kind(RANGES[key].low), kind(RANGES[key].high)
    follow(key, Followed(low, high if light else low - 1, lambda position: {key: kind(position)}))
    st.slider(label, low, high, step=kind(step), format="%g", **options, **state.bound(key))
    return state.shown()[key]
