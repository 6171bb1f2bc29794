"""The controls for what only the agency knows, and for the policy that it would adopt."""

import streamlit as st

from matching_core.simulation.decision.decision import Decision
from matching_core.simulation.settings import POLICIES, SETTINGS, STAKES_KEYS
from matching_core.ui import state
from matching_core.ui.controls import control

WIDTH = 132
"""In pixels: all six fit in a row at 1280 wide, and two on a phone."""


def inputs(decision: Decision) -> None:
    with st.container(horizontal=True, gap="small", key="decision_inputs"):
        policy_control(decision, width=WIDTH + 16)
        for key in STAKES_KEYS:
            if key == "adherence":
                control(key, width=WIDTH, format="percent", follows=lambda _: False)
            else:
                control(key, width=WIDTH)


def policy_control(decision: Decision, width: int | None = None) -> None:
    """It shows the priced policy. To pick the usual one is to pick none, so that a later cap counts."""

    def take(policy: str) -> None:
        state.change(policy="" if policy == decision.usual_policy else policy)

    with st.container(key="policy", width=width or "stretch"):
        st.selectbox(
            SETTINGS["policy"].label,
            list(POLICIES),
            index=list(POLICIES).index(decision.priced.id),
            format_func=POLICIES.__getitem__,
            **state.showing("policy", decision.priced.id, take),
        )
