import streamlit as st

from matching_core.figures.market import effect_chart, marginal_chart, surface_chart
from matching_core.figures.plans import practice_chart
from matching_core.markets import FrenchMarket
from matching_core.simulation.scenario import MARKETS
from matching_core.simulation.wording import market_finding
from matching_core.ui.live import show_live
from matching_core.ui.population import caseworker_controls, job_seeker_controls
from matching_core.ui.shell import open_page
from matching_core.ui.widgets import headline

results = open_page()
market = results.market
headline("Who is being matched?", market_finding(results), MARKETS[results.scenario.market].story)

left, right = st.columns(2, gap="medium")
with left:
    show_live(surface_chart(market))
with right:
    show_live(effect_chart(market))

for side, column in enumerate(st.columns(2, gap="medium")):
    with column:
        show_live(marginal_chart(market, side))
        if isinstance(market, FrenchMarket):
            (job_seeker_controls, caseworker_controls)[side]()

with st.container(key="practice"):
    if results.scenario.sorting:
        left, right = st.columns(2, gap="medium", vertical_alignment="center")
        with left:
            show_live(practice_chart(results))
        right.write(
            "This is **current practice**. The past matches come from it, the plan stays near it, and every "
            "gain is measured against it. It changes who meets whom, and neither population."
        )

if isinstance(market, FrenchMarket):
    with st.expander("How γ sets the surface"):
        a, b, c, d = market.coefficients
        st.latex(rf"\operatorname{{logit}} p(x, w) = {a:.3f} {b:+.3f}\,x {c:+.3f}\,w {d:+.3f}\,xw")
        st.write(
            "With an average caseworker (w = 0), job seekers at x = 0.2 and x = 0.4 find work with just "
            "those chances. A caseworker at w = 1 adds 0.02 for the first and 0.02 + γ for the second. "
            "These four conditions fix the four coefficients. The four sliders above move the "
            "people, not the surface."
        )
