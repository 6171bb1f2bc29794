"""The scenario's controls, for the sidebar and for the presentation view."""

import math
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from matching_core._utils.vocabulary import JOB_WORDS, Words
from matching_core._utils.words import eta_text
from matching_core.learners import LEARNERS
from matching_core.simulation.decision.assumption import SLIDER_NOTE, slider_help
from matching_core.simulation.results import ETAS
from matching_core.simulation.scenario import MARKETS, Scenario
from matching_core.simulation.wording import SETTING_LABELS as LABELS
from matching_core.ui import state
from matching_core.ui.cache import QUICK_TRAIN_SIZE, results_of
from matching_core.ui.hosting.allowance import offered
from matching_core.ui.link import DEFAULTS, RANGES, SCENARIO_KEYS
from matching_core.ui.navigation import PageSpec
from matching_core.ui.own_market import effect_slider
from matching_core.ui.population import people_controls, provider_controls
from matching_core.ui.sliders import ranged_slider, stepped_slider
from matching_core.ui.widgets import plain, worded
from matching_core.ui.words import word_controls

TRAIN_SIZES = (
    100,
    *(digit * 10**power for power in range(2, 6) for digit in (2, 5, 10)),
    2_000_000,
    5_000_000,
)
MARKET_SIZES = (10, 20, 50, 100, 200, 300, 500, 1_000)
LIVE_TRAIN_SIZE, LIVE_MARKET_SIZE = 50_000, 300
"""Beyond these a slider's views take too long to make."""

ETA_HELP = (
    "A small η keeps the plan close to current practice. A large one follows the estimated costs strictly. "
    "The paper tries 20, 100, 500 and no regularisation."
)


def idle_settings(spec: PageSpec) -> tuple[str, ...]:
    """The settings that change nothing on the screen. A pinned scenario is compared on all of them."""
    values = state.settings()
    if values["pin"] is not None:
        return ()
    return SCENARIO_KEYS if "view" in spec.keys and values["view"] != "run" else spec.ignores


def is_light(
    spec: PageSpec, train_size: float | None = None, *, refits: bool = True, eta: float | None = None
) -> bool:
    """Whether the page is quick enough to follow a slider. One that `refits` changes the history."""
    values = state.settings()
    repeats = any(values[key] for key in ("curve", "spread") if key in spec.keys)
    if repeats or values["market_size"] > LIVE_MARKET_SIZE or not spec.follows_drags:
        return False
    sharpness = eta or values["eta"]
    if "max_loss" in spec.keys and sharpness != "auto" and sharpness > ETAS[-2]:
        return False
    if "train_size" in idle_settings(spec) or not (refits or spec.tests_plan):
        return True
    limit = QUICK_TRAIN_SIZE if spec.tests_plan or values["eta"] == "auto" else LIVE_TRAIN_SIZE
    return (train_size or values["train_size"]) <= limit and values["learner"] != "xgboost_tuned"


def eta_label(eta: float) -> str:
    return "no regularisation (1/η = 0)" if eta == math.inf else f"{eta_text(eta)} (1/η = {1 / eta:.3g})"


def _gamma_slider(spec: PageSpec) -> None:
    ranged_slider(
        LABELS["gamma"],
        "gamma",
        0.01,
        light=is_light(spec),
        disabled=not state.scenario().has_gamma or "gamma" in idle_settings(spec),
        help=plain(slider_help(state.scenario())),
    )
    if state.scenario().is_french:
        st.container(key="gamma-note").caption(SLIDER_NOTE)


def sorting_slider(key: str, words: Words = JOB_WORDS, **options: Any) -> float:
    """Returns its value."""
    explanation = words.fill(
        "The rank correlation of past matches. At 0 they are random. Below 0 the best {providers} go to the "
        "{weaker}, and above 0 to the {stronger}. Gains are measured against this practice."
    )
    return ranged_slider(LABELS["sorting"], key, 0.1, help=plain(explanation), **options)


def _train_size_slider(spec: PageSpec) -> None:
    stepped_slider(
        LABELS["train_size"],
        "train_size",
        TRAIN_SIZES,
        lambda size: is_light(spec, size),
        format_func="{:,}".format,
        disabled="train_size" in idle_settings(spec),
    )


def _eta_slider(spec: PageSpec) -> None:
    st.session_state["eta_by_hand"] = state.settings()["eta"]
    stepped_slider(
        LABELS["eta"],
        "eta",
        ETAS,
        lambda eta: is_light(spec, refits=False, eta=eta),
        format_func=eta_label,
        disabled="eta" in idle_settings(spec),
        help=ETA_HELP,
    )


def _chosen_eta_slider(spec: PageSpec) -> None:
    """Greyed, at the eta in use. A page that uses none is spared the choosing."""
    unused = "eta" in idle_settings(spec)
    eta = ETAS[0] if unused else results_of(state.scenario(), quiet=True).eta
    st.select_slider(
        LABELS["eta"],
        sorted({*ETAS, eta}),
        format_func=lambda step: "chosen from the data" if unused and step == eta else eta_label(step),
        disabled=True,
        help=ETA_HELP,
        **state.shown_as("eta", eta),
    )


MAIN_SLIDERS = {"gamma": _gamma_slider, "train_size": _train_size_slider, "eta": _eta_slider}

Finish = Callable[[], None]
"""Draws what had to wait for the page's results."""


def main_sliders(spec: PageSpec, places: list[DeltaGenerator]) -> Finish:
    """Each of `MAIN_SLIDERS` in its place."""
    chosen = state.settings()["eta"] == "auto"
    for place, (key, slider) in zip(places, MAIN_SLIDERS.items(), strict=True):
        if not (key == "eta" and chosen):
            with place:
                slider(spec)

    def finish() -> None:
        if chosen:
            with places[-1]:
                _chosen_eta_slider(spec)

    return finish


def sidebar_controls(spec: PageSpec) -> Finish:
    values, idle = state.settings(), idle_settings(spec)
    st.selectbox(
        LABELS["market"],
        list(MARKETS),
        format_func=lambda name: MARKETS[name].label,
        disabled="market" in idle,
        **state.bound("market"),
    )
    finish = main_sliders(spec, [st.container() for _ in MAIN_SLIDERS])
    st.checkbox(
        "Choose η for me",
        help="Picks η from the past matches alone, by how its plans do on matches held out.",
        disabled="eta" in idle,
        **state.shown_as("choose_eta", values["eta"] == "auto", on_change=_switch_eta),
    )
    if idle:
        st.caption("Greyed: no effect on this page.")
    st.selectbox(
        LABELS["learner"],
        offered("learner", LEARNERS),
        format_func=LEARNERS.__getitem__,
        disabled="learner" in idle,
        **state.bound("learner"),
    )
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Draw a new sample", on_click=_draw_again, width="stretch", disabled="seed" in idle)
        st.button("Reset", on_click=state.change, kwargs=asdict(Scenario()))
    # These open over the sidebar, which would otherwise grow past one screen.
    menus = st.container(horizontal=True, gap="xsmall", key="menus")
    with menus.popover("People"), st.container(gap="xsmall", key="menu-people"), state.in_menu():
        fixed = not state.scenario().has_gamma or "alpha" in idle
        people_controls(light=is_light(spec), disabled=fixed)
        provider_controls(light=is_light(spec), disabled=fixed)
        if "effect" in state.scenario().market_arguments:
            effect_slider(light=is_light(spec), disabled="effect" in idle)
        if not state.scenario().has_gamma:
            st.caption("These belong to the French market and to your own.")
    with menus.popover("Words"), st.container(gap="xsmall", key="menu-words"), state.in_menu():
        word_controls()
    with (
        menus.popover("More settings", width="stretch"),
        st.container(gap="xsmall", key="menu-more"),
        state.in_menu(),
    ):
        sorting_slider(
            "sorting", state.scenario().words, light=is_light(spec), ahead=False, disabled="sorting" in idle
        )
        stepped_slider(
            worded(LABELS["market_size"]),
            "market_size",
            MARKET_SIZES,
            lambda _: False,
            format_func="{:,}".format,
            disabled="market_size" in idle,
        )
        st.number_input(
            LABELS["seed"], 0, int(RANGES["seed"].high), disabled="seed" in idle, **state.bound("seed")
        )
    return finish


def _switch_eta() -> None:
    by_hand = st.session_state.get("eta_by_hand", DEFAULTS["eta"])
    state.change(eta="auto" if st.session_state["choose_eta"] else by_hand)


def _draw_again() -> None:
    state.change(seed=state.scenario().fresh_sample().seed)
