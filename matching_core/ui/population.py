"""The French market's two distributions, set in plain words. The link keeps the Beta's own parameters."""

from collections.abc import Callable

import streamlit as st

from matching_core.simulation.population import beta_moments, beta_with
from matching_core.simulation.wording import SETTING_LABELS
from matching_core.ui import state
from matching_core.ui.controls import is_light
from matching_core.ui.link import RANGES
from matching_core.ui.live import Followed, follow
from matching_core.ui.navigation import PAGES
from matching_core.ui.sliders import ranged_slider

LIMITS = RANGES["alpha"].low, RANGES["alpha"].high


def job_seeker_controls() -> None:
    alpha, beta = state.settings()["alpha"], state.settings()["beta"]
    mean, sd = beta_moments(alpha, beta)
    narrowest, widest = (beta_moments(*beta_with(mean, wanted, *LIMITS))[1] for wanted in (1e-3, 1))
    left, right = st.columns(2, gap="medium")
    with left:
        _percent_slider(
            "Average chance of a job",
            "average_chance",
            (LIMITS[0] / sum(LIMITS), mean, LIMITS[1] / sum(LIMITS)),
            lambda share: beta_with(share, sd, *LIMITS),
            f"With a caseworker at w = 0. It is the mean of a Beta distribution, now α = {alpha:g} and "
            f"β = {beta:g}.",
        )
    with right:
        _percent_slider(
            "Its spread",
            "chance_spread",
            (narrowest, sd, widest),
            lambda share: beta_with(mean, share, *LIMITS),
            "The standard deviation of that chance among job seekers. How far it can go depends on the "
            "average.",
        )


def _percent_slider(
    label: str,
    key: str,
    shares: tuple[float, float, float],
    parameters: Callable[[float], tuple[float, float]],
    explanation: str,
) -> None:
    """`shares` are the lowest, the present and the highest."""

    def changes(percent: float) -> dict[str, float]:
        return dict(zip(("alpha", "beta"), parameters(percent / 100), strict=True))

    low, now, high = (round(100 * share) for share in shares)
    high = max(high, low + 1)
    follow(key, Followed(low, high if is_light(PAGES["market"]) else low - 1, changes))
    st.slider(
        label,
        low,
        high,
        format="%d%%",
        help=explanation,
        **state.shown_as(key, now, on_change=lambda: state.change(**changes(st.session_state[key]))),
    )


def caseworker_controls() -> None:
    explanations = {
        "sd": "The standard deviation of their effectiveness, w, which is normal.",
        "mean": "The mean of w.",
    }
    for column, (key, explanation) in zip(st.columns(2, gap="medium"), explanations.items(), strict=True):
        with column:
            ranged_slider(SETTING_LABELS[key], key, 0.1, light=is_light(PAGES["market"]), help=explanation)
