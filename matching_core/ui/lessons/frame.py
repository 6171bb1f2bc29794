"""What every lesson has: a question to predict, a reveal, and charts side by side."""

from collections.abc import Callable, Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from matching_core.figures.chart import Chart
from matching_core.ui import live, state


def predict(
    idea: str,
    question: str,
    options: Sequence[str],
    right: int | Callable[..., int],
    keys: Sequence[str] = (),
) -> DeltaGenerator | None:
    """Ask. Once the answer is revealed, give it, and return the place for its explanation.

    `right` is the place of the answer among `options`, by the lesson's own computation. It is a function
    of the results, and of any settings in `keys`, where the question leaves a slider free. So the answer
    follows the slider.
    """
    key, revealed = f"guess-{state.settings()['lesson']}", state.settings()["reveal"]
    guess = st.session_state.get("guesses", {}).get(key)

    def answer(place: int) -> str:
        if guess is None:
            return f"{options[place]}."
        return f"{options[place]}. {'You were right' if guess == options[place] else 'Not your guess'}."

    with st.container(border=True, gap="xsmall"):
        if revealed:
            told = (
                live.text(lambda *inputs: answer(right(*inputs)), *keys) if callable(right) else answer(right)
            )
            st.markdown(f"{question} :green-background[**{told}**]")
            return st.container()
        st.write(idea)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            chosen = st.pills(f"**Predict.** {question}", options, key=key, wrap=True)
            st.session_state.setdefault("guesses", {})[key] = chosen
            st.button("Reveal", type="primary", on_click=state.change, kwargs={"reveal": True})
    return None


def side_by_side(*builders: Callable[..., Chart], keys: Sequence[str] = ()) -> None:
    """Each is given to `live.chart` with `keys`.

    A lone chart keeps to half the width, and so to its place when the reveal adds another.
    """
    for column, build in zip(st.columns(max(len(builders), 2), gap="medium"), builders, strict=False):
        with column:
            live.chart(build, *keys)
