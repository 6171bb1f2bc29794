"""What every lesson has: a question to predict, a reveal, and charts side by side."""

from collections.abc import Sequence

import streamlit as st

from matching_core.figures.chart import Chart
from matching_core.ui import state
from matching_core.ui.widgets import show


def predict(question: str, options: Sequence[str], right: int) -> bool:
    """Ask, and return whether the answer is revealed. `right` comes from the lesson's own computation."""
    revealed = state.settings()["reveal"]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        guess = st.pills(f"**Predict:** {question}", options, key=f"guess-{state.settings()['lesson']}")
        if not revealed:
            st.button("Reveal", type="primary", on_click=state.change, kwargs={"reveal": True})
        else:
            verdict = (
                "The answer" if guess is None else "Yes" if guess == options[right] else "No. The answer"
            )
            st.markdown(f":green-background[**{verdict}:** {options[right].lower()}.]")
    return revealed


def side_by_side(*charts: Chart) -> None:
    """A lone chart keeps to half the width, and so to its place when the reveal adds another."""
    for column, chart in zip(st.columns(max(len(charts), 2), gap="medium"), charts, strict=False):
        with column:
            show(chart)
