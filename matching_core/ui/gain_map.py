"""The map on the page: its three controls, its chart as it sharpens, and the click that loads a cell."""

from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from matching_core._utils.vocabulary import PLAIN_WORDS
from matching_core._utils.words import counted, points
from matching_core.figures.gain_map import HEIGHT, map_chart, paying_cells
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.gain_map import SECONDS, STOPS, GainMap, MapValues, chosen_axes, usable_axes
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import DEFAULTS, MAP_AXES, SETTINGS, STAKES_KEYS
from matching_core.ui import state
from matching_core.ui.chart_menu import origin_of
from matching_core.ui.controls import control
from matching_core.ui.instalments import in_instalments, kept, seconds_allowed, show_progress
from matching_core.ui.widgets import show, worded

UNSEEN_SECONDS = 2.0
"""A coarse map that is as quick as this is made before the visitor scrolls to it."""

TOO_SLOW = (
    "A map of this scenario would take too long. Put N on an axis or lower it, match fewer {people}, set η "
    "by hand, or choose a quicker learner."
)


def show_map(results: Results) -> None:
    settings, scenario = state.settings(), results.scenario
    asked = {key: settings[key] for key in ("map_x", "map_y")}
    axes = dict(zip(asked, chosen_axes(scenario, *asked.values()), strict=True))
    first, *others = st.columns(3)
    with first:
        quantity = control("map_of")
    for key, column in zip(axes, others, strict=True):
        with column:
            _axis_control(key, axes, scenario)
    _explain_other_axes(asked, axes, scenario)

    fixed_settings = tuple(value for key, value in scenario.untyped.items() if key not in axes.values())
    across, up = axes.values()
    gain_map = kept(
        "map",
        (quantity, across, up, fixed_settings),
        lambda: GainMap(results, quantity, across, up, seconds_allowed(SECONDS)),
    )
    if gain_map.is_too_slow:
        st.info(worded(TOO_SLOW), icon=":material/hourglass:")
        return
    in_instalments(
        "map",
        gain_map.rounds,
        partial(_draw, gain_map, results),
        unseen_steps=gain_map.coarse_steps if gain_map.coarse_seconds <= UNSEEN_SECONDS else 0,
        is_asked_for=any(settings[key] != DEFAULTS[key] for key in ("map_of", *asked)),
        on_pick=_load_cell,
    )


def _axis_control(key: str, axes: dict[str, str], scenario: Scenario) -> None:
    """It offers the settings that this market reads. To choose the other axis's is to swap the two."""

    def choose(setting: str) -> None:
        swapped = {other: axes[key] for other in axes if axes[other] == setting}
        state.change(**axes | swapped | {key: setting})

    # Typed words may be too long for the list.
    words = PLAIN_WORDS if scenario.words.are_typed else scenario.words
    labels = {setting: words.fill(MAP_AXES[setting]) for setting in usable_axes(scenario)}
    st.container(key=key).selectbox(
        SETTINGS[key].label,
        list(labels),
        index=list(labels).index(axes[key]),
        format_func=labels.__getitem__,
        **state.showing(key, axes[key], choose, looks=tuple(labels.values())),
    )


def _explain_other_axes(asked: dict[str, str], axes: dict[str, str], scenario: Scenario) -> None:
    lacking = [
        f"“{MAP_AXES[key]}”" for key in dict.fromkeys(asked.values()) if key not in usable_axes(scenario)
    ]
    # Always there, so that the map below keeps its place among the page's elements.
    place = st.empty()
    if lacking:
        place.caption(worded(f"This market has no setting {' or '.join(lacking)}, so another stands in."))
    elif asked != axes:
        place.caption("The link has one setting on both axes, so another stands in for the second.")


def _load_cell(places: Any) -> None:
    """`places` come from the browser, so they are checked."""
    if isinstance(places, dict) and all(places[key] in range(len(STOPS.get(key, ()))) for key in places):
        state.change(**{key: STOPS[key][int(place)] for key, place in places.items()})


def _draw(gain_map: GainMap, results: Results) -> None:
    grid = gain_map.cells()
    if grid is None:
        with st.container(height=HEIGHT + 90, border=True, vertical_alignment="center"):
            show_progress(gain_map.rounds, "Drawing the map")
        return
    stakes = Stakes(**{key: state.settings()[key] for key in STAKES_KEYS})
    show(
        map_chart(grid, results, stakes.gain_needed, state.pinned()),
        origin=f"{_what_a_cell_is(grid)} The ring marks this scenario. {origin_of(results.scenario, None)}",
    )
    st.caption(_caption(grid, results.scenario, stakes))
    show_progress(gain_map.rounds, "Sharpening the map")


def _what_a_cell_is(grid: MapValues) -> str:
    if grid.of == "best":
        return "The best plan knows every true chance, so its cells need no history."
    histories = f"{counted(grid.histories, 'history', 'histories')}, with the same luck in every cell"
    if grid.of == "best_eta":
        return f"A cell is the η whose plan gains most, on average over {histories}."
    return f"A cell is {'the mean over' if grid.histories > 1 else 'from'} {histories}."


def _caption(grid: MapValues, scenario: Scenario, stakes: Stakes) -> str:
    sentences = ["Click a cell to load its scenario.", _what_a_cell_is(grid)]
    if grid.largest_error:
        sentences.append(f"The largest standard error is {points(grid.largest_error, sign=False)}.")
    if "sorting" in (grid.across, grid.up):
        sentences.append("Each cell's gains are over its own current practice.")
    if paying_cells(grid, stakes.gain_needed) is not None:
        sums = "example sums" if stakes.has_example_money else "sums"
        needed = points(stakes.gain_needed or 0, sign=False)
        sentences.append(f"A plan pays from a gain of about {needed}, by the {sums} on “Worth it?”.")
    if np.isnan(grid.values).any():
        reasons = ["its chances would leave 0 to 100%"] if scenario.market == "own" else []
        reasons += ["no plan gains there"] if grid.of in ("share", "best_eta") else []
        sentences.append(f"A cell is blank if {' or '.join(reasons) or 'a history gives no plan'}.")
    return " ".join(sentences)
