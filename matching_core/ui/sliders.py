"""Sliders that are tied to a setting, and that the page follows while they are held."""

from collections.abc import Callable, Iterable
from itertools import takewhile
from typing import Any

import streamlit as st

from matching_core.ui import state
from matching_core.ui.hosting.allowance import offered
from matching_core.ui.link import RANGES
from matching_core.ui.live import follow
from matching_core.ui.strips import Track


def stepped_slider(
    label: str,
    key: str,
    steps: Iterable[float],
    is_light: Callable[[float], bool] = lambda _: True,
    **options: Any,
) -> Any:
    """A slider over `steps`, and over the setting's value too if a link put it between them.

    From the first step that is not light, the page waits for release. Returns its value.
    """
    values = _with_extra(key, offered(key, steps), state.settings()[key])
    light = [] if options.get("disabled") else list(takewhile(is_light, values))
    follow(key, Track(stops=range(len(light)), changes=[{key: value} for value in light]))
    st.select_slider(label, values, **options, **state.bound(key))
    return state.settings()[key]


def _with_extra(key: str, steps: Iterable[float], value: float) -> list[float]:
    # The extra step stays once it has appeared: a slider whose steps change under the hand jumps.
    extras = st.session_state.setdefault("extra_steps", {})
    if value not in steps:
        extras[key] = value
    return sorted({*steps, extras.get(key, value)})


def ranged_slider(
    label: str,
    key: str,
    step: float,
    *,
    light: bool = True,
    ahead: bool = True,
    twin: bool = False,
    **options: Any,
) -> Any:
    """A slider over the range that a link allows the setting. Returns its value.

    The page waits for release unless it is `light`. One that is seldom moved need not be made `ahead`.
    A `twin` stands on a page while the sidebar has a slider for the same setting.
    """
    kind = int if RANGES[key].whole else float
    low, high = kind(RANGES[key].low), kind(RANGES[key].high)
    if light and not options.get("disabled"):
        # Rounded, so that each stop is the very number that the slider gives, and never -0.0.
        stops = [kind(round(low + step * place, 6) + 0) for place in range(round((high - low) / step) + 1)]
    else:
        stops = []
    widget = widget_key(key, twin=twin)
    follow(widget, Track(stops=stops, changes=[{key: stop} for stop in stops], ahead=ahead))
    st.slider(label, low, high, step=kind(step), format="%g", **options, **state.bound(key, widget))
    return state.settings()[key]


def widget_key(key: str, *, twin: bool) -> str:
    return f"twin_{key}" if twin else key
