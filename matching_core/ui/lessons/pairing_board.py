"""Lesson 1's table of chances, in which a click makes a pair."""

from string import ascii_uppercase

import streamlit as st

from matching_core.simulation.lessons import Pairing
from matching_core.ui import state

# A cell reads "43%" on screen. A screen reader also hears whose it is.
STYLE = """
.st-key-board [data-testid="stHorizontalBlock"] { flex-wrap: nowrap; }
.st-key-board [data-testid="stHorizontalBlock"] > * { flex: 1 1 0; min-width: 0; text-align: center; }
.st-key-board [data-testid="stHorizontalBlock"] > :first-child { flex: 0 0 1.2rem; }
.st-key-board [data-testid="stMarkdownContainer"] { margin-bottom: 0; }
.st-key-board p { margin: 0; text-align: center; }
.st-key-board button { padding-inline: 0; }
.st-key-board button em { position: absolute; clip-path: inset(50%); width: 1px; overflow: hidden; }
"""


def pairing_board(pairing: Pairing, best: Pairing | None) -> None:
    """Caseworkers run upwards and job seekers to the right, as in every heatmap."""
    size, rules = len(pairing.columns), [STYLE]
    legend = " Green rings mark the best pairs." if best else ""
    st.markdown(f"**Each pair's chance of a job. Click a cell to make that pair.**{legend}")
    with st.container(key="board", gap="xxsmall"):
        for provider in reversed(range(size)):
            with st.container(horizontal=True, gap="xxsmall", vertical_alignment="center"):
                st.markdown(f"{provider + 1}")
                rules += [_cell(pairing, best, person, provider) for person in range(size)]
        with st.container(horizontal=True, gap="xxsmall"):
            for letter in ["&nbsp;", *ascii_uppercase[:size]]:
                st.markdown(letter)
    st.caption(
        "Job seekers run from A, the least employable, to E. Caseworkers run from 1 up to 5, the best."
    )
    st.html(f"<style>{''.join(rules)}</style>")


def _cell(pairing: Pairing, best: Pairing | None, person: int, provider: int) -> str:
    """Draw one, and return its style."""
    key, chance = f"pair-{person}-{provider}", pairing.chances[person, provider]
    yours, ideal = pairing.columns[person] == provider, best and best.columns[person] == provider
    remarks = ", your pair" if yours else ""
    if ideal:
        remarks += ", a best pair"
    st.button(
        f"{chance:.0%} *for {ascii_uppercase[person]} with caseworker {provider + 1}{remarks}*",
        key=key,
        type="primary" if yours else "secondary",
        width="stretch",
        on_click=lambda: state.change(pairing=pairing.with_pair(person, provider).text),
    )
    shade = (
        "" if yours else f"background: rgba(138, 143, 152, {0.5 * chance:.2f}); border-color: transparent;"
    )
    ring = "box-shadow: inset 0 0 0 4px #00B884;" if ideal else ""
    return f".st-key-{key} button {{ {shade}{ring} }}"
