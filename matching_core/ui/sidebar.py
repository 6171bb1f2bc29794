"""The scenario's controls, grouped as the market, the data and the plan."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from matching_core.simulation.decision.assumption import SLIDER_NOTE
from matching_core.simulation.effort import estimated_seconds
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.setting_values import Number
from matching_core.simulation.settings import DEFAULTS, ETAS, SCENARIO_KEYS, SETTINGS
from matching_core.ui import state
from matching_core.ui.cache import results_of
from matching_core.ui.controls import control, eta_label
from matching_core.ui.navigation import PageSpec
from matching_core.ui.population import people_controls
from matching_core.ui.widgets import worded
from matching_core.ui.words import word_controls

GROUPS = {"market": "The market", "data": "The data", "plan": "The plan"}

MAIN_SLIDERS = ("gamma", "train_size", "eta")
"""The most moved. Their views are made ahead of a drag, and the presentation view has them too."""

SECONDS_FOR_A_VIEW = 0.4
"""If a view takes longer to make, a drag would run far ahead of its charts."""

Finish = Callable[[], None]
"""Call it later in the run, to fill in a part that would have held up the rest of the page."""


def idle_settings(spec: PageSpec) -> set[str]:
    """The settings that change nothing on the screen. A pinned scenario is compared on all that it reads."""
    values, scenario = state.settings(), state.scenario()
    unread = set(scenario.untyped) - set(scenario.settings_in_use)
    if values["pin"] is not None:
        return unread
    if "view" in spec.keys and values["view"] != "run":
        return set(SCENARIO_KEYS)
    return unread | set(spec.ignores)


def can_follow_drag(spec: PageSpec, *, refits: bool = True) -> bool:
    """Whether the page can be redrawn during a drag, judged by how slow the current scenario is."""
    return _speed_test(spec, refits=refits)(state.scenario())


def _speed_test(spec: PageSpec, *, refits: bool) -> Callable[[Scenario], bool]:
    """Whether the page is quick enough to follow a slider to a given scenario."""
    values = state.settings()
    waits = not spec.follows_drags or any(values[key] for key in ("curve", "spread") if key in spec.keys)
    refits = (refits or spec.tests_plan) and "train_size" not in idle_settings(spec)
    has_cap = "max_loss" in spec.keys

    def is_quick_enough(scenario: Scenario) -> bool:
        # An exact plan with a cap takes many times as long as any other.
        if waits or (has_cap and scenario.eta != "auto" and scenario.eta > ETAS[-2]):
            return False
        seconds = estimated_seconds(scenario, plans=spec.plans, refits=refits, holds_out=spec.tests_plan)
        return seconds <= SECONDS_FOR_A_VIEW

    return is_quick_enough


def scenario_control(key: str, spec: PageSpec, **options: Any) -> None:
    """Greyed where it changes nothing. The Beta's two parameters are set together, by plainer sliders."""
    options["disabled"] = key in idle_settings(spec)
    if key == "alpha":
        people_controls(follows=can_follow_drag(spec), **options)
        return
    values = SETTINGS[key].values
    if isinstance(values, Number) and values.stops:
        scenario, is_quick_enough = state.scenario(), _speed_test(spec, refits=key != "eta")
        options["follows"] = lambda stop: is_quick_enough(scenario.changed(**{key: stop}))
        options.setdefault("ahead", key in MAIN_SLIDERS)
        options["explained"] = True
    if key == "eta":
        options["format_func"] = eta_label
    if key == "gamma" and state.scenario().is_french:
        options |= {"explained": False, "help": f"{worded(SETTINGS[key].help)} {SLIDER_NOTE}"}
    control(key, **options)


def scenario_controls(spec: PageSpec, places: dict[str, DeltaGenerator]) -> Finish:
    """Each setting's control in its place. Choosing eta takes time, so that slider waits for the rest."""
    is_chosen = state.settings()["eta"] == "auto"
    for key, place in places.items():
        if not (key == "eta" and is_chosen):
            with place:
                scenario_control(key, spec)

    def finish() -> None:
        if is_chosen and "eta" in places:
            # A page that uses no eta is spared the choosing.
            is_unused = "eta" in idle_settings(spec)
            eta = ETAS[0] if is_unused else results_of(state.scenario()).eta
            with places["eta"], st.container(key="eta"):
                _chosen_eta_slider(eta, is_unused=is_unused)

    return finish


def _chosen_eta_slider(eta: float, *, is_unused: bool) -> None:
    """Greyed, at the eta in use."""
    st.select_slider(
        SETTINGS["eta"].label,
        sorted({*ETAS, eta}),
        value=eta,
        format_func=lambda step: "chosen from the data" if is_unused and step == eta else eta_label(step),
        disabled=True,
        **state.showing("eta", eta, on_change=lambda _: None, looks=is_unused),
    )


def _keys_in(group: str) -> list[str]:
    """The settings that this market reads, and always those of the default market. Beta is set with alpha."""
    in_use = {*state.scenario().settings_in_use, *Scenario().settings_in_use} - {"beta"}
    return [key for key in SCENARIO_KEYS if SETTINGS[key].group == group and key in in_use]


def sidebar_controls(spec: PageSpec) -> Finish:
    idle = idle_settings(spec)
    places: dict[str, DeltaGenerator] = {}
    for group, title in GROUPS.items():
        with st.container(gap=None, key=f"group-{group}"):
            st.subheader(title, anchor=False)
            places |= dict.fromkeys(_keys_in(group), st.container(gap=None))
            if group == "plan":
                _choose_eta_box(disabled="eta" in idle)
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Draw a new sample", on_click=_draw_again, width="stretch", disabled="seed" in idle)
        st.button("Reset", on_click=state.change, kwargs=asdict(Scenario()))
    with st.container(horizontal=True, gap="xsmall", key="menus"):
        with st.popover("Words"), st.container(gap="xsmall", key="menu-words"):
            word_controls()
        with st.popover("More settings", width="stretch"), st.container(gap="xsmall", key="menu-more"):
            places |= dict.fromkeys(_keys_in("more"), st.container(gap="xsmall"))
    if idle & places.keys():
        st.sidebar.caption("Greyed: no effect on this page, or in this market.")
    return scenario_controls(spec, places)


def _choose_eta_box(*, disabled: bool) -> None:
    eta = state.settings()["eta"]
    if eta != "auto":
        st.session_state["eta_by_hand"] = eta

    def switch(is_chosen: bool) -> None:
        state.change(eta="auto" if is_chosen else st.session_state.get("eta_by_hand", DEFAULTS["eta"]))

    st.checkbox(
        "Choose η for me",
        value=eta == "auto",
        help="Picks η from the past matches alone, by how its plans do on matches held out.",
        disabled=disabled,
        **state.showing("choose_eta", eta == "auto", switch),
    )


def _draw_again() -> None:
    state.change(seed=state.scenario().fresh_sample().seed)
