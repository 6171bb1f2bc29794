import streamlit as st

from matching_core.figures.regret import bound_chart, floor_chart, regret_chart
from matching_core.simulation.wording import (
    floor_markets,
    middle_eta,
    regret_finding,
    setting_of,
    sharp_verdict,
    theorem_verdict,
    trade_off,
)
from matching_core.ui import live
from matching_core.ui.cache import results_of
from matching_core.ui.controls import control
from matching_core.ui.rate import show_rate
from matching_core.ui.shell import open_page
from matching_core.ui.starting_points import start_from
from matching_core.ui.widgets import headline

results = open_page()
headline("What is guaranteed?", live.text(regret_finding), live.text(setting_of))
st.write(
    "That shortfall is the plan's **regret**. It comes from errors of **estimation**, and from the **bias** "
    "of a gentle plan. The paper's Theorem 1 is one bound on regret, and the **sharp bound** a tighter one."
)

left, right = st.columns(2, gap="medium")
with left:
    live.chart(bound_chart)
    st.write(live.text(lambda results: f"{theorem_verdict(results)} {sharp_verdict(results)}"))
with right:
    live.chart(regret_chart)
    st.write(live.text(trade_off))
    if middle_eta(results) is None:
        st.button(
            "Show a case where a middle η is best",
            on_click=start_from,
            args=("regularisation",),
            icon=":material/arrow_forward:",
            icon_position="right",
        )

st.subheader("How well could any method do?", anchor=False)
if control("rate"):
    show_rate(results_of(results.scenario, quiet=True))
else:
    left, right = st.columns([3, 2], gap="medium")
    with left:
        live.chart(floor_chart)
    right.write(live.text(floor_markets))

with st.expander("The formulas"):
    st.write(
        "Write $c$ for a pair's true cost, its chance of failure, and $\\hat c$ for the estimate. By the "
        "paper's Theorem 1, for a plan that stays near random matching,"
    )
    st.latex(
        r"\text{regret} \le \underbrace{e^{2\eta}\left(\|\hat c - c\|_1 "
        r"+ \|\hat c - c\|_2^2\right)}_{\text{variance}} + \underbrace{\frac{\log n}{\eta}}_{\text{bias}}."
    )
    st.write(
        "It starts from (14), where $F$ is a plan's true cost plus its divergence from "
        f"{results.scenario.baseline_words.name} over η:"
    )
    st.latex(
        r"\text{regret} \le \underbrace{F(\text{learned}) - F(\text{oracle})}_{\text{estimation term}}"
        r" + \underbrace{F(\text{oracle}) - \text{least cost}}_{\text{bias term}}."
    )
    st.write(
        "The sharp bound keeps the bias term as it is, and bounds the estimation term by the part of the "
        "error that can move a plan. Both bounds need the true cost, so they belong to simulations."
    )
    st.write(
        "The paper's inequality (26), a step in its proof, fails as printed: it puts a difference that is of "
        "first order in the error below its square. For an estimate that is off by a constant 0.01, at "
        "η = 1, it would say that 0.01 ≤ 0.0007. Theorem 1 has a first-order term too, and stands."
    )
    st.write(
        "The paper leaves a lower bound open. For our floor, $t$ scales the pattern, $S$ is the gap between "
        "its best and worst assignments, and $A_t$ is the Bhattacharyya coefficient of one past match in the "
        "two markets. By Le Cam's argument,"
    )
    st.latex(r"\text{worst expected regret} \ge \max_t \frac{tS}{2}\left(1 - \sqrt{1 - A_t^{2N}}\right).")
