"""Typed words within a figure, where Plotly reads tags, `%{x}` and dollars, and a label cannot wrap."""

import html

from matching_core._utils.vocabulary import Words

LONGEST_IN_A_LABEL = 22
"""Characters of one typed term. With these the longest axis title still fits half a page."""

_ENTITIES = str.maketrans({"{": "&#123;", "$": "&#36;"})


def for_plot(words: Words, longest: int = LONGEST_IN_A_LABEL) -> Words:
    """The words for an axis, a note or a hover text. A chart's title and alternative text take them whole.

    >>> for_plot(Words.of("<b>%{x}", "members of the teaching staff")).fill("{people}, {providers}")
    '&lt;b&gt;%&#123;x}, members of the teachi…'
    """

    def label(text: str) -> str:
        short = text if len(text) <= longest else f"{text[: longest - 1].rstrip()}…"
        return html.escape(short, quote=False).translate(_ENTITIES)

    return words.retyped(label)
