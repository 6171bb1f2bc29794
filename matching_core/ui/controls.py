"""The scenario's controls, for the sidebar and for the presentation view."""

import math
from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import Any

import streamlit as st

from matching_core._utils.words import eta_text
from matching_core.learners import LEARNERS
from matching_core.simulation.results import ETAS
from matching_core.simulation.scenario import MARKETS, Scenario
from matching_core.simulation.wording import SETTING_LABELS as LABELS
from matching_core.ui import state
from matching_core.ui.link import DEFAULTS, RANGES
from matching_core.ui.navigation import PageSpec

TRAIN_SIZES = (
    100,
    *(digit * 10**power for power in range(2, 6) for digit in (2, 5, 10)),
    2_000_000,
    5_000_000,
)
GAMMA_RANGE = RANGES["gamma"].low, RANGES["gamma"].high
MARKET_SIZES = (10, 20, 50, 100, 200, 300, 500, 1_000)


def stepped_slider(label: str, key: str, steps: Iterable[float], **options: Any) -> Any:
    """A slider over `steps`, and over the setting's value too if a link put it between them."""
    return st.select_slider(
        label, _with_extra(key, steps, state.settings()[key]), **options, **state.bound(key)
    )


def _with_extra(key: str, steps: Iterable[float], value: float) -> list[float]:
    # The extra step stays once it has appeared: a slider whose steps change under the hand jumps.
    extras = st.session_state.setdefault("extra_steps", {})
    if value not in steps:
        extras[key] = value
    return sorted({*steps, extras.get(key, value)})


def _french_slider(key: str, step: float, **options: Any) -> None:
    low, high, other_market = RANGES[key].low, RANGES[key].high, state.settings()["market"] != "french"
    st.slider(
        LABELS[key], float(low), float(high), step=step, disabled=other_market, **options, **state.bound(key)
    )


def _gamma_slider() -> None:
    _french_slider(
        "gamma",
        0.01,
        format="%g",
        help="How much more a good caseworker helps an employable job seeker than a less employable one. "
        "The paper tries 0.02, 0.06 and 0.10. French market only.",
    )


def _train_size_slider() -> None:
    stepped_slider(LABELS["train_size"], "train_size", TRAIN_SIZES, format_func="{:,}".format)


def eta_label(eta: float) -> str:
    return "no regularisation (1/η = 0)" if eta == math.inf else f"{eta_text(eta)} (1/η = {1 / eta:.3g})"


def _eta_slider() -> None:
    eta = state.settings()["eta"]
    by_hand = st.session_state.get("eta_by_hand", DEFAULTS["eta"]) if eta == "auto" else eta
    st.session_state["eta_by_hand"] = by_hand
    st.select_slider(
        LABELS["eta"],
        _with_extra("eta", ETAS, by_hand),
        format_func=eta_label,
        disabled=eta == "auto",
        help="A small η keeps the plan close to random matching. A large one follows the estimated costs "
        "strictly. The paper tries 20, 100, 500 and no regularisation.",
        **state.shown_as("eta", by_hand, on_change=lambda: state.change(eta=st.session_state["eta"])),
    )


MAIN_SLIDERS = {"gamma": _gamma_slider, "train_size": _train_size_slider, "eta": _eta_slider}


def main_slider(key: str, spec: PageSpec) -> None:
    """Where nothing on the screen depends on the slider, a move changes only the settings and the address."""
    if key in spec.ignores and state.settings()["pin"] is None:
        _by_itself(MAIN_SLIDERS[key], spec)
    else:
        MAIN_SLIDERS[key]()


@st.fragment
def _by_itself(slider: Callable[[], None], spec: PageSpec) -> None:
    state.write_address(spec.keys)
    slider()


def sidebar_controls(spec: PageSpec) -> None:
    values = state.settings()
    st.selectbox(
        LABELS["market"], list(MARKETS), format_func=lambda name: MARKETS[name].label, **state.bound("market")
    )
    for key in MAIN_SLIDERS:
        main_slider(key, spec)
    st.checkbox(
        "Choose η for me",
        help="Picks η from the past matches alone, by how its plans do on matches held out.",
        **state.shown_as("choose_eta", values["eta"] == "auto", on_change=_switch_eta),
    )
    st.selectbox(
        LABELS["learner"], list(LEARNERS), format_func=LEARNERS.__getitem__, **state.bound("learner")
    )
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Draw a new sample", on_click=_draw_again, width="stretch")
        st.button("Reset", on_click=state.change, kwargs=asdict(Scenario()))
    with st.expander("More settings"):
        stepped_slider(LABELS["market_size"], "market_size", MARKET_SIZES, format_func="{:,}".format)
        for key in ("alpha", "beta", "mean", "sd"):
            _french_slider(key, 0.1, format="%g")
        st.number_input(LABELS["seed"], 0, int(RANGES["seed"].high), **state.bound("seed"))


def _switch_eta() -> None:
    state.change(eta="auto" if st.session_state["choose_eta"] else st.session_state["eta_by_hand"])


def _draw_again() -> None:
    state.change(seed=state.scenario().fresh_sample().seed)
