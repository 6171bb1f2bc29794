"""The controls for what only the agency knows."""

import streamlit as st

from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.decision.wording import EXAMPLE_MONEY
from matching_core.simulation.settings import STAKES_KEYS
from matching_core.ui.controls import control


def stakes_controls(stakes: Stakes) -> None:
    for column, key in zip(st.columns(len(STAKES_KEYS), gap="medium"), STAKES_KEYS, strict=True):
        with column:
            if key == "adherence":
                control(key, format="percent", follows=lambda _: False)
            else:
                control(key)
    st.caption(f"Money is in any one currency. {EXAMPLE_MONEY if stakes.has_example_money else ''}")
