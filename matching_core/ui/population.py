"""A market's two distributions, set in plain words. The link keeps the Beta's own parameters."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from matching_core.simulation.population import beta_moments, beta_with
from matching_core.simulation.wording import SETTING_LABELS
from matching_core.ui import state
from matching_core.ui.link import RANGES
from matching_core.ui.live import follow
from matching_core.ui.sliders import ranged_slider, widget_key
from matching_core.ui.strips import Track
from matching_core.ui.widgets import worded

LIMITS = RANGES["alpha"].low, RANGES["alpha"].high


def people_controls(*, light: bool, disabled: bool = False, twin: bool = False) -> None:
    """`twin` is as in `ranged_slider`."""
    alpha, beta = state.settings()["alpha"], state.settings()["beta"]
    mean, sd = beta_moments(alpha, beta)
    narrowest, widest = (beta_moments(*beta_with(mean, wanted, *LIMITS))[1] for wanted in (1e-3, 1))
    _percent_slider(
        worded("Average chance of {success}"),
        widget_key("average_chance", twin=twin),
        (LIMITS[0] / sum(LIMITS), mean, LIMITS[1] / sum(LIMITS)),
        lambda share: beta_with(share, sd, *LIMITS),
        light=light,
        disabled=disabled,
        help=worded("The share who {succeed} with an average {provider} (w = 0).")
        + f" It is the mean of a Beta distribution, now α = {alpha:g} and β = {beta:g}.",
    )
    _percent_slider(
        worded("How much {people} differ"),
        widget_key("chance_spread", twin=twin),
        (narrowest, sd, widest),
        lambda share: beta_with(mean, share, *LIMITS),
        light=light,
        disabled=disabled,
        help="The standard deviation of that chance. How far it can go depends on the average.",
    )


def _percent_slider(
    label: str,
    key: str,
    shares: tuple[float, float, float],
    parameters: Callable[[float], tuple[float, float]],
    *,
    light: bool,
    **options: Any,
) -> None:
    """`shares` are the lowest, the present and the highest."""

    def changes(percent: float) -> dict[str, float]:
        return dict(zip(("alpha", "beta"), parameters(percent / 100), strict=True))

    low, now, high = (round(100 * share) for share in shares)
    high = max(high, low + 1)
    stops = range(low, high + 1) if light and not options["disabled"] else range(0)
    follow(key, Track(stops=stops, changes=[changes(stop) for stop in stops], ahead=False))
    st.slider(
        label,
        low,
        high,
        format="%d%%",
        **options,
        **state.shown_as(key, now, on_change=lambda: state.change(**changes(st.session_state[key]))),
    )


def provider_controls(*, light: bool, disabled: bool = False) -> None:
    explanations = {
        "mean": "The mean of their effectiveness, w, which is normal.",
        "sd": "The standard deviation of w.",
    }
    for key, explanation in explanations.items():
        ranged_slider(
            worded(SETTING_LABELS[key]),
            key,
            0.1,
            light=light,
            ahead=False,
            disabled=disabled,
            help=explanation,
        )
