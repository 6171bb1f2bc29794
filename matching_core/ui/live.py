"""Pages that follow a slider while it is held.

Streamlit's slider speaks only when it is let go, and its chart is built anew whenever the figure
changes. So `live.js` watches the thumb and asks for a run at its newest position, one run at a time.
Such a run changes neither the settings nor the address. It leaves each chart as it was drawn, and hands
the new figure to the script, which redraws it in place. Letting go is an ordinary change of the slider.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st

from matching_core.figures.chart import Chart, figure_json, with_large_text
from matching_core.ui import state
from matching_core.ui.widgets import plain, show

SCRIPT = Path(__file__).with_name("live.js").read_text(encoding="utf-8")


class Followed(NamedTuple):
    """A slider's positions from `low` to `high` are followed, and `changes` gives their settings."""

    low: float
    high: float
    changes: Callable[[float], dict[str, Any]]


@dataclass
class _Screen:
    sliders: dict[str, Followed] = field(default_factory=dict)
    charts: dict[str, Chart] = field(default_factory=dict)
    """As Streamlit last drew them."""
    figures: dict[str, str] = field(default_factory=dict)
    """For the held position."""
    runs: int = 0


def _screen() -> _Screen:
    return st.session_state.setdefault("screen", _Screen())


def begin_run() -> None:
    """Before anything reads the settings: decide whether this run is for a held slider."""
    screen, thumb = _screen(), st.session_state.pop("moved_thumb", None) or {}
    slider = screen.sliders.get(thumb.get("key", ""))
    screen.figures = {}
    if slider and slider.low <= thumb["position"] <= slider.high and not state.just_changed():
        state.hold(slider.changes(thumb["position"]))
    else:
        state.hold({})
        screen.charts, screen.sliders = {}, {}


def follow(key: str, slider: Followed) -> None:
    """Have the page follow the slider with this key."""
    _screen().sliders[key] = slider


def show_live(chart: Chart, *, titled: bool = True) -> None:
    """`show`, for a chart that a held slider may change."""
    screen = _screen()
    if state.held() and chart.name in screen.charts:
        large = state.settings()["present"]
        screen.figures[chart.name] = figure_json(with_large_text(chart.figure) if large else chart.figure)
    else:
        screen.charts[chart.name] = chart
    with st.container(gap=None, key=f"live-{chart.name}"):
        if titled:
            st.markdown(f"**{plain(chart.title)}**")
        show(screen.charts[chart.name], titled=False)


def end_run() -> None:
    """Send the held position's figures. Their arrival also tells the script to ask for the next."""
    screen = _screen()
    screen.runs += 1
    # Each server has a registry of its own, so this cannot be done once at import.
    watcher = st.components.v2.component("who_with_whom_drag", js=SCRIPT)
    watcher(
        key="drag",
        data={
            "run": screen.runs,
            "reach": {key: slider.high for key, slider in screen.sliders.items()},
            "figures": screen.figures if state.held() else None,
        },
        on_thumb_change=_note_thumb,
    )


def _note_thumb() -> None:
    st.session_state["moved_thumb"] = st.session_state["drag"]["thumb"]
