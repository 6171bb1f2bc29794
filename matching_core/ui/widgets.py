"""The pieces that pages are made of."""

import re
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from matching_core._utils.words import undirected
from matching_core.figures.chart import Chart, with_large_text
from matching_core.ui import state
from matching_core.ui.chart_menu import chart_menu
from matching_core.ui.navigation import page

_LINK_START = re.compile(r"(?<=www)(?=\.)|(?=://)|(?=@)", re.IGNORECASE)
_SYMBOL = re.compile(r"((?<!\S)(?:<->|->|<-|--|[<>~]=)(?!\S)|(?<=:)[\w+-]+:)")
_EMPTY_ELEMENT, _JOINER = ":gray[]", "\u2060"

# All punctuation but that of ordinary prose, and some of that where it could begin a list.
_MARKUP = re.compile(
    r"[!#$&*/<>@\[-`{-~]|:(?! )|^(\s*\d*)([-+=.)])(?!\d)",
    re.MULTILINE,
)


def plain(text: str, *, in_one_piece: bool = False) -> str:
    """`text`, escaped so that Markdown shows it as it is.

    Escaping does not stop an address from becoming a link. An invisible word joiner within it does.
    Nor does it stop -> from becoming an arrow, or :streamlit: a logo. An empty element within them does,
    or else a joiner, for text that `live.js` must find `in_one_piece`.
    """
    parts = _SYMBOL.split(_LINK_START.sub(_JOINER, undirected(text)))
    within = _JOINER if in_one_piece else _EMPTY_ELEMENT
    return "".join(
        within.join(map(_escaped, part)) if index % 2 else _escaped(part) for index, part in enumerate(parts)
    )


def _escaped(text: str) -> str:
    return _MARKUP.sub(lambda match: f"{match[0][:-1]}\\{match[0][-1]}", text)


def worded(template: str) -> str:
    """A fixed text with terms in braces, as Markdown in the visitor's words. See `Words.fill`."""
    return state.scenario().words.fill(template, escape=plain)


def headline(question: str, finding: str, context: str = "") -> DeltaGenerator:
    """The page's question, its answer, and what the answer is for. Returns the answer's place."""
    with st.container(gap=None, key="headline"):
        st.markdown(f":primary[**{question}**]")
        title = st.title(finding, anchor=False)
        if context:
            st.caption(context)
    return title


def show(chart: Chart, *, titled: bool = True, followed: bool = False, origin: str | None = None) -> None:
    """A chart under its finding, with the menu that saves it.

    A figure that has no height fills its frame, `.st-key-frame-NAME`, whose height is then for CSS to set.
    `origin` is for a chart that does not show what the rest of its page does: see `chart_menu.set_origin`.
    """
    figure = with_large_text(chart.figure) if state.settings()["present"] else chart.figure
    with st.container(gap=None, key=f"frame-{chart.name}"):
        if titled:
            st.markdown(f"**{plain(chart.title, in_one_piece=followed)}**")
        st.plotly_chart(
            figure,
            height="content" if figure.layout.height else "stretch",
            key=f"chart-{chart.name}",
            alt=f"{chart.title.removesuffix('.')}. {chart.alt}",
            config={"displayModeBar": False},
        )
        chart_menu(chart, origin)


def link_to(name: str, label: str, **changes: Any) -> None:
    """A link to a page. It keeps the visitor's settings, but for any `changes`."""
    query = state.link_with(name, **changes) if changes else None
    st.page_link(
        page(name), label=label, icon=":material/arrow_forward:", icon_position="right", query_params=query
    )
