import streamlit as st

from matching_core.figures.market import effect_chart, marginal_chart, surface_chart
from matching_core.figures.plans import practice_chart
from matching_core.markets import FrenchMarket
from matching_core.simulation.scenario import MARKETS
from matching_core.simulation.wording import market_finding
from matching_core.ui import live, state
from matching_core.ui.controls import is_light
from matching_core.ui.navigation import PAGES
from matching_core.ui.population import caseworker_controls, job_seeker_controls
from matching_core.ui.shell import open_page
from matching_core.ui.widgets import headline

HEIGHT = 270
"""So that both populations are on the first screen too."""

results = open_page()
market = results.market
headline("Who is being matched?", live.text(market_finding), MARKETS[results.scenario.market].story)

left, right = st.columns(2, gap="medium")
with left:
    live.chart(lambda at: surface_chart(at.market, HEIGHT))
    live.chart(lambda at: marginal_chart(at.market, side=0))
with right:
    live.chart(lambda at: effect_chart(at.market, HEIGHT))
    live.chart(lambda at: marginal_chart(at.market, side=1))

# The presentation view has no sidebar, where these controls otherwise are.
if isinstance(market, FrenchMarket) and state.settings()["present"]:
    with left:
        job_seeker_controls(light=is_light(PAGES["market"]))
    with right:
        caseworker_controls(light=is_light(PAGES["market"]))

with st.container(key="practice"):
    if results.scenario.sorting:
        left, right = st.columns(2, gap="medium", vertical_alignment="center")
        with left:
            live.chart(practice_chart)
        right.write(
            "This is **current practice**. The past matches come from it, the plan stays near it, and every "
            "gain is measured against it. It changes who meets whom, and neither population."
        )

if isinstance(market, FrenchMarket):
    with st.expander("How γ sets the surface"), live.at_rest("formula"):
        a, b, c, d = market.coefficients
        st.latex(rf"\operatorname{{logit}} p(x, w) = {a:.3f} {b:+.3f}\,x {c:+.3f}\,w {d:+.3f}\,xw")
        st.write(
            "With an average caseworker (w = 0), job seekers at x = 0.2 and x = 0.4 find work with just "
            "those chances. A caseworker at w = 1 adds 0.02 for the first and 0.02 + γ for the second. "
            "These four conditions fix the four coefficients. The sliders under People move the "
            "people, not the surface."
        )
