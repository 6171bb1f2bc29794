import streamlit as st

from matching_core.figures.market import effect_chart, marginal_chart, surface_chart
from matching_core.figures.plans import practice_chart
from matching_core.markets import LogisticMarket
from matching_core.simulation.wording import market_finding
from matching_core.ui import live, state
from matching_core.ui.controls import is_light
from matching_core.ui.navigation import PAGES
from matching_core.ui.own_market import four_chances
from matching_core.ui.population import people_controls, provider_controls
from matching_core.ui.shell import open_page
from matching_core.ui.widgets import headline, plain

QUESTION = "Who is being matched?"

HEIGHT = 270
"""So that both populations are on the first screen too."""

results = open_page()
scenario, light = results.scenario, is_light(PAGES["market"])
is_own = scenario.market == "own"
if is_own and not scenario.can_have():
    headline(QUESTION, "Nobody, until every chance lies between 0% and 100%")
    four_chances(None, light=light)
market = results.market  # If it cannot exist, this ends the page with the reason.
headline(QUESTION, live.text(market_finding), plain(scenario.story))
if is_own and isinstance(market, LogisticMarket):
    four_chances(market, light=light)

left, right = st.columns(2, gap="medium")
with left:
    live.chart(lambda at: surface_chart(at.market, HEIGHT, at.words))
    live.chart(lambda at: marginal_chart(at.market, side=0, words=at.words))
with right:
    live.chart(lambda at: effect_chart(at.market, HEIGHT, at.words))
    live.chart(lambda at: marginal_chart(at.market, side=1, words=at.words))

# The presentation view has no sidebar, where these controls otherwise are.
if scenario.has_gamma and state.settings()["present"]:
    if not is_own:
        with left:
            people_controls(light=light)
    with right:
        provider_controls(light=light)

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
                f"With an average {words.provider} (w = 0), {words.people} at x = {low:.2g} and x = "
                f"{high:.2g} {words.succeed} with just those chances. A good one (w = 1) adds {effect:g} for "
                f"the first and {effect:g} + γ for the second. These four conditions fix the four "
                f"coefficients. The sliders under People move {moved}."
            )
        )
