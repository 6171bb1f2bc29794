"""Typed words within a figure, where Plotly reads tags, `%{x}` and dollars, and a label cannot wrap."""

import html

from matching_core._utils.vocabulary import PLAIN_WORDS, Words

LONGEST_IN_A_LABEL = 22
"""Characters of one typed term. With these the longest axis title still fits half a page."""

_ENTITIES = str.maketrans({"{": "&#123;", "$": "&#36;"})


def for_plot(words: Words, longest: int = LONGEST_IN_A_LABEL) -> Words:
    """The words for an axis, a note or a hover text. A term that is too long gives way to the plain one.

    A chart's title and alternative text take the words as they were typed.

    >>> for_plot(Words.of("<b>%{x}", "members of the teaching staff")).fill("{people}, {providers}")
    '&lt;b&gt;%&#123;x}, providers'
    """
    if not words.are_typed:
        return words

    def labels(typed: tuple[str, ...], plain: tuple[str, ...]) -> list[str]:
        terms = typed if max(map(len, typed)) <= longest else plain
        return [html.escape(term, quote=False).translate(_ENTITIES) for term in terms]

    people, person = labels((words.people, words.person), (PLAIN_WORDS.people, PLAIN_WORDS.person))
    providers, provider = labels(
        (words.providers, words.provider), (PLAIN_WORDS.providers, PLAIN_WORDS.provider)
    )
    (succeed,) = labels((words.succeed,), ("succeed",))
    return Words.of(people, providers, succeed, person, provider)
