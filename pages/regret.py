import streamlit as st

from matching_core.figures.regret import regret_chart, theorem_chart
from matching_core.simulation.wording import regret_finding, setting, sharp_verdict, theorem_verdict
from matching_core.ui.shell import open_page
from matching_core.ui.widgets import headline, show

results = open_page()
headline("What is guaranteed?", regret_finding(results), setting(results.scenario, results.eta))

left, right = st.columns(2, gap="medium")
with left:
    show(theorem_chart(results))
    st.write(theorem_verdict(results))
with right:
    show(regret_chart(results))
    st.write(sharp_verdict(results))

with st.expander("The formulas"):
    st.write("Regret is how much more the learned plan costs than the best one. By the paper's Theorem 1,")
    st.latex(
        r"\text{regret} \le \underbrace{e^{2\eta}\left(\|\hat c - c\|_1 "
        r"+ \|\hat c - c\|_2^2\right)}_{\text{variance}} + \underbrace{\frac{\log n}{\eta}}_{\text{bias}}."
    )
    st.write(
        "It starts from (14), where $F$ is a plan's true cost plus its divergence from random matching "
        "over η:"
    )
    st.latex(
        r"\text{regret} \le \underbrace{F(\text{learned}) - F(\text{oracle})}_{\text{estimation term}}"
        r" + \underbrace{F(\text{oracle}) - \text{least cost}}_{\text{bias term}}."
    )
    st.write(
        "The sharp bound keeps the bias term as it is, and bounds the estimation term by the part of the "
        "error that can move a plan. Both bounds need the true cost, so they belong to simulations."
    )
