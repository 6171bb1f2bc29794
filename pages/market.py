import pandas as pd
import streamlit as st

from matching_core.figures.market import effect_chart, marginal_chart, surface_chart
from matching_core.figures.plans import practice_chart
from matching_core.markets import LogisticMarket
from matching_core.simulation.wording import market_finding
from matching_core.ui import live, state
from matching_core.ui.navigation import PAGES
from matching_core.ui.shell import open_page
from matching_core.ui.sidebar import scenario_control
from matching_core.ui.widgets import headline, plain, worded

QUESTION = "Who is being matched?"

HEIGHT = 270
"""So that both populations are on the first screen too."""


def four_chances(market: LogisticMarket) -> None:
    rows = pd.Index(
        [worded("{weaker_label}"), worded("{stronger_label}")], name=worded("Share who {succeed}")
    )
    columns = [worded("Average {provider}"), worded("Good {provider}")]
    if market.mean or (market.four_chances[:, 1] < market.four_chances[:, 0]).any():
        columns = [worded("{Provider} at w = 0"), worded("{Provider} at w = 1")]
    chances = pd.DataFrame(market.four_chances, rows, columns)
    with live.at_rest("four-chances"):
        st.table(chances.map("{:.1%}".format), border="horizontal")
        st.caption("Two typical people: the means of the lower and the upper half.")


def controls_without_sidebar() -> None:
    """The presentation view has no sidebar, and its bar has gamma alone of the market's settings."""
    keys = [key for key in scenario.market_arguments if key not in ("gamma", "beta")]
    if keys and state.settings()["present"]:
        for column, key in zip(st.columns(len(keys), gap="medium"), keys, strict=True):
            with column:
                scenario_control(key, PAGES["market"])


results = open_page()
scenario = results.scenario
is_own = scenario.kind.is_users_own
if scenario.can_have():
    assumed = " Its γ is assumed." if scenario.is_french else ""
    headline(QUESTION, live.text(market_finding), plain(scenario.story + assumed))
else:
    headline(QUESTION, "Nobody, until every chance lies between 0% and 100%")
controls_without_sidebar()
market = results.market  # If it cannot exist, this ends the page with the reason.
if is_own and isinstance(market, LogisticMarket):
    four_chances(market)

left, right = st.columns(2, gap="medium")
with left:
    live.chart(lambda results: surface_chart(results.market, HEIGHT, results.words))
    live.chart(lambda results: marginal_chart(results.market, side=0, words=results.words))
with right:
    live.chart(lambda results: effect_chart(results.market, HEIGHT, results.words))
    live.chart(lambda results: marginal_chart(results.market, side=1, words=results.words))

with st.container(key="practice"):
    if scenario.sorting:
        left, right = st.columns(2, gap="medium", vertical_alignment="center")
        with left:
            live.chart(practice_chart)
        right.write(
            "This is **current practice**. The past matches come from it, the plan stays near it, and every "
            "gain is measured against it. It changes who meets whom, and neither population."
        )

if isinstance(market, LogisticMarket):
    with st.expander("How γ sets the surface"), live.at_rest("formula"):
        a, b, c, d = market.coefficients
        low, high = market.typical_people
        st.latex(rf"\operatorname{{logit}} p(x, w) = {a:.3f} {b:+.3f}\,x {c:+.3f}\,w {d:+.3f}\,xw")
        moved = "these two, and so the surface too" if is_own else "the people, not the surface"
        words, effect = scenario.words, market.low_effect
        st.write(
            plain(
                f"With {words.providers} at w = 0, {words.people} at x = {low:.2g} and x = {high:.2g} "
                f"{words.succeed} with just those chances. One at w = 1 adds {effect:g} for the first and "
                f"{effect:g} + γ for the second. These four conditions fix the four "
                f"coefficients. The sliders for the two populations move {moved}."
            )
        )
