"""A market of one's own: the slider for its effect, and its four chances beside their controls."""

import pandas as pd
import streamlit as st

from matching_core.markets import LogisticMarket
from matching_core.simulation.wording import SETTING_LABELS
from matching_core.ui import live
from matching_core.ui.population import people_controls
from matching_core.ui.sliders import ranged_slider
from matching_core.ui.widgets import worded

EFFECT_HELP = (
    "How much a good {provider} (w = 1), in place of an average one, adds to the chance of {a_weaker}. "
    "At 0.02 it is 2 points. For {a_stronger} they add γ more."
)


def effect_slider(*, light: bool, disabled: bool = False, twin: bool = False) -> None:
    label, explanation = worded(SETTING_LABELS["effect"]), worded(EFFECT_HELP)
    ranged_slider(
        label, "effect", 0.01, light=light, ahead=False, twin=twin, disabled=disabled, help=explanation
    )


def four_chances(market: LogisticMarket | None, *, light: bool) -> None:
    """The controls are twins of the sidebar's. Without a `market` they stay, so that it can be mended."""
    with st.container(border=True):
        people, effects, table = st.columns([1, 1, 1.3], gap="medium", vertical_alignment="center")
    with people:
        people_controls(light=light, twin=True)
    with effects:
        effect_slider(light=light, twin=True)
        label = worded("Extra for the {stronger} (γ)")
        ranged_slider(label, "gamma", 0.01, light=light, ahead=False, twin=True)
    if market is not None:
        with table, live.at_rest("four-chances"):
            st.table(_table(market), border="horizontal")
            st.caption("Two typical people: the means of the lower and the upper half.")


def _table(market: LogisticMarket) -> pd.DataFrame:
    rows = pd.Index(
        [worded("{weaker_label}"), worded("{stronger_label}")], name=worded("Share who {succeed}")
    )
    chances = pd.DataFrame(
        market.four_chances, rows, [worded("Average {provider}"), worded("Good {provider}")]
    )
    return chances.map("{:.1%}".format)
