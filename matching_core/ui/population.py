"""The people's Beta distribution, set by its mean and its spread. The link keeps its own parameters."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from matching_core.simulation.population import beta_moments, beta_with
from matching_core.simulation.settings import range_of
from matching_core.ui import state
from matching_core.ui.live import follow
from matching_core.ui.strips import Track
from matching_core.ui.widgets import worded

LIMITS = range_of("alpha").low, range_of("alpha").high


def _moments() -> tuple[float, float]:
    return beta_moments(state.settings()["alpha"], state.settings()["beta"])


def people_controls(*, follows: bool, disabled: bool = False) -> None:
    """Unless the page `follows` these sliders, it waits for their release."""
    alpha, beta = state.settings()["alpha"], state.settings()["beta"]
    mean, sd = _moments()
    narrowest, widest = (beta_moments(*beta_with(mean, wanted, *LIMITS))[1] for wanted in (1e-3, 1))
    _percent_slider(
        worded("Average chance of {success}"),
        "average_chance",
        (LIMITS[0] / sum(LIMITS), mean, LIMITS[1] / sum(LIMITS)),
        lambda share: beta_with(share, _moments()[1], *LIMITS),
        follows=follows,
        disabled=disabled,
        help=worded("The share who {succeed} with an average {provider} (w = 0).")
        + f" It is the mean of a Beta distribution, now α = {alpha:g} and β = {beta:g}.",
    )
    _percent_slider(
        worded("How much {people} differ"),
        "chance_spread",
        (narrowest, sd, widest),
        lambda share: beta_with(_moments()[0], share, *LIMITS),
        follows=follows,
        disabled=disabled,
        help="The standard deviation of that chance. How far it can go depends on the average.",
    )


def _percent_slider(
    label: str,
    name: str,
    shares: tuple[float, float, float],
    parameters: Callable[[float], tuple[float, float]],
    *,
    follows: bool,
    **options: Any,
) -> None:
    """`shares` are the lowest, the present and the highest."""

    def changes(percent: float) -> dict[str, float]:
        return dict(zip(("alpha", "beta"), parameters(percent / 100), strict=True))

    low, now, high = (round(100 * share) for share in shares)
    high = max(high, low + 1)
    stops = range(low, high + 1) if follows and not options["disabled"] else range(0)
    follow(name, Track(stops=stops, changes=[changes(stop) for stop in stops], ahead=False))
    st.container(key=name).slider(
        label,
        min_value=low,
        max_value=high,
        value=now,
        format="%d%%",
        **options,
        **state.showing(name, now, lambda percent: state.change(**changes(percent)), looks=(low, high)),
    )
