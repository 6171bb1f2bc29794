"""The boxes in which a visitor types words of their own."""

import streamlit as st

from matching_core._utils.vocabulary import LONGEST, LONGEST_NOUN, LONGEST_PHRASE, checked_word
from matching_core.errors import InputError
from matching_core.ui import state
from matching_core.ui.link import DEFAULTS

SINGULAR_OF = {"people_are": "person_is", "providers_are": "provider_is"}


def word_controls() -> None:
    words = state.scenario().words
    _box("The people are", "people_are")
    _box("The providers are", "providers_are")
    _box("Success is that they", "success_is")
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        _box("One person", "person_is", placeholder=words.person)
        _box("One provider", "provider_is", placeholder=words.provider)
    st.caption(
        f"Nouns take up to {LONGEST_NOUN} characters, and success {LONGEST_PHRASE}. Words change no number: "
        "for figures of your own, choose “Your own market”."
    )


def _box(label: str, key: str, placeholder: str | None = None) -> None:
    keywords = state.shown_as(key, state.settings()[key], on_change=lambda: _take(key))
    st.text_input(label, max_chars=LONGEST[key], placeholder=placeholder, **keywords)


def _take(key: str) -> None:
    try:
        text = checked_word(key, st.session_state[key])
    except InputError:
        text = DEFAULTS[key]  # The box was emptied. It lets nothing too long be typed.
    state.change(**{key: text})
    if key in SINGULAR_OF:
        state.change(**{SINGULAR_OF[key]: ""})
