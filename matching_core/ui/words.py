"""The boxes in which a visitor types words of their own. An empty one shows the word that is in use."""

import streamlit as st

from matching_core._utils.vocabulary import LONGEST, LONGEST_NOUN, LONGEST_PHRASE, NOUNS, Words, checked_word
from matching_core.ui import state
from matching_core.ui.starting_points import example_pills

SINGULAR_OF = {"people_are": "person_is", "providers_are": "provider_is"}


def word_controls() -> None:
    words = state.scenario().words
    _noun_boxes(words)
    _box("Success is that they", "success_is", words.succeed)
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
    _box("The people are", "people_are", words.people)
    _box("The providers are", "providers_are", words.providers)
    left, right = st.columns(2, gap="xsmall")
    with left:
        _box("One person", "person_is", words.person)
    with right:
        _box("One provider", "provider_is", words.provider)


def _box(label: str, key: str, in_use: str) -> None:
    # Sent on every run, as `state.in_menu` does, a value would wipe out what is being typed. So the text is
    # the box's default, and new text makes a new box.
    text = state.settings()[key]
    widget = f"{key}-{text.encode().hex()}"
    st.text_input(
        label,
        text,
        max_chars=LONGEST[key],
        key=widget,
        placeholder=in_use,
        on_change=_take,
        args=(key, widget),
    )


def _take(key: str, widget: str) -> None:
    """A new plural makes the old singular wrong."""
    state.change(**{key: checked_word(key, st.session_state[widget][: LONGEST[key]])})
    if key in SINGULAR_OF:
        state.change(**{SINGULAR_OF[key]: ""})
