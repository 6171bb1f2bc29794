import streamlit as st

from matching_core.figures.regret import bound_chart, floor_chart, regret_chart
from matching_core.simulation.wording import (
    middle_eta,
    regret_finding,
    setting_of,
    sharp_verdict,
    theorem_verdict,
    trade_off,
)
from matching_core.ui import live
from matching_core.ui.shell import open_page
from matching_core.ui.starting_points import start_from
from matching_core.ui.widgets import headline

results = open_page()
headline("What is guaranteed?", live.text(regret_finding), live.text(setting_of))

left, right = st.columns(2, gap="medium")
with left:
    live.chart(bound_chart)
    st.write(live.text(lambda at: f"{theorem_verdict(at)} {sharp_verdict(at)}"))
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
st.caption(
    "The paper's inequality (26), a step in the proof, fails as printed. Theorem 1 stands all the same: see "
    "the formulas below."
)

st.subheader("How well could any method do?", anchor=False)
left, right = st.columns([3, 2], gap="medium")
with left:
    live.chart(floor_chart)
right.write(
    "The paper leaves a lower bound open. Take two markets with this one's pattern of who suits whom, one "
    "of them reversed, and make the pattern so faint that N past matches can hardly tell them apart. "
    "Whatever a method does, in one of the two its expected regret is at least the floor."
)
right.write(
    "So the floor bounds the **worst case** over markets of this shape. In the market on screen, and on a "
    "lucky sample, regret can be lower. To halve the floor takes four times the data."
)

with st.expander("The formulas"):
    st.write(
        "Regret is how much more the learned plan costs than the best one. By the paper's Theorem 1, for a "
        "plan that stays near random matching,"
    )
    st.latex(
        r"\text{regret} \le \underbrace{e^{2\eta}\left(\|\hat c - c\|_1 "
        r"+ \|\hat c - c\|_2^2\right)}_{\text{variance}} + \underbrace{\frac{\log n}{\eta}}_{\text{bias}}."
    )
    st.write(
        "It starts from (14), where $F$ is a plan's true cost plus its divergence from "
        f"{results.scenario.baseline.name} over η:"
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
        "The paper bounds the estimation term through (26), which puts a difference that is of first order "
        "in the error below its square. For an estimate that is off by a constant 0.01, at η = 1, it would "
        "say that 0.01 ≤ 0.0007. Theorem 1 has a first-order term too, and follows without (26)."
    )
    st.write(
        "For the floor, $t$ scales the pattern, $S$ is the gap between its best and worst assignments, and "
        "$A_t$ is the Bhattacharyya coefficient of one past match in the two markets. By Le Cam's argument,"
    )
    st.latex(r"\text{worst expected regret} \ge \max_t \frac{tS}{2}\left(1 - \sqrt{1 - A_t^{2N}}\right).")
