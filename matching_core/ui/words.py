"""The boxes in which a visitor types words of their own. An empty one shows the word that is in use."""

import streamlit as st

from matching_core._utils.vocabulary import LONGEST_NOUN, LONGEST_PHRASE, NOUNS, Words
from matching_core.ui import state
from matching_core.ui.controls import control
from matching_core.ui.starting_points import example_pills


def word_controls() -> None:
    words = state.scenario().words
    _noun_boxes(words)
    control("success_is", placeholder=words.succeed)
    st.caption(f"Up to {LONGEST_NOUN} characters, or {LONGEST_PHRASE} for success. Or take an example:")
    example_pills("menu-example")


def own_data_words() -> Words:
    """A menu of the nouns alone, and the words that it holds."""
    words = Words.for_own_data(**{key: state.settings()[key] for key in NOUNS})
    with st.popover("Words", width="stretch"), st.container(gap="xsmall", key="menu-words"):
        _noun_boxes(words)
        st.caption(f"For this page, its brief and its slides. Up to {LONGEST_NOUN} characters each.")
    return words


def _noun_boxes(words: Words) -> None:
    control("people_are", placeholder=words.people)
    control("providers_are", placeholder=words.providers)
    left, right = st.columns(2, gap="xsmall")
    with left:
        control("person_is", placeholder=words.person)
    with right:
        control("provider_is", placeholder=words.provider)
