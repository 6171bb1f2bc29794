"""Which cells of a roster have a rule's value, and which only resemble it."""

import re
from dataclasses import dataclass
from difflib import SequenceMatcher

import numpy as np

from matching_core._utils.arrays import Mask
from matching_core.learners.description import folded
from matching_core.tables import Table
from matching_core.tables.values.kinds import ANSWERS
from matching_core.tables.values.numbers import is_missing_mark
from matching_core.your_data.history.columns import describe, meaning

_ANSWER_WITH_REMARK = re.compile(r"([^\W\d]{2,})( ?[,:(]| [-–—]|[-–—] ) ?\S.*")
"""Such as "Yes - Spanish" or "yes (signing)"."""

_NEGATIONS = ("no", "non", "not")

_SHORTEST_MISSPELT, _LIKENESS = 5, 0.8
"""A slip of one letter in five leaves two words this alike. Shorter words that close are other words."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Having:
    """The `rows` that have the value.

    `with_remarks` are the cells among them that give it as an answer with a remark. `resembling` are cells
    that do not count, though they may be meant to, each with its number of rows.
    """

    rows: Mask
    with_remarks: list[str]
    resembling: dict[str, int]


def having(table: Table, name: str, value: str) -> Having:
    """Case and spacing do not count, nor whether yes is written as true or 1, nor 2 as 2.0.

    A cell that lists several values has each of them.
    """
    column, wanted = describe(table, name, known_values=[value]), meaning(value)
    counts = np.bincount(column.codes + 1, minlength=column.distinct + 1)[1:].tolist()
    found, with_remarks, resembling = [], [], {}
    for label, count in zip(column.labels, counts, strict=True):
        # The comma of 1,5 in a column of numbers, and the stroke of n/a, part no list.
        is_whole = column.numbers is not None or is_missing_mark(label)
        members = [label] if is_whole else [label, *column.members(label)]
        has_value = wanted in map(meaning, members)
        if not has_value and any(_answer_in(member) == wanted for member in members):
            has_value = True
            with_remarks.append(label)
        if not has_value and not is_whole and any(_resembles(member, value) for member in members):
            resembling[label] = count
        found.append(has_value)
    return Having(
        rows=np.array([*found, False])[column.codes], with_remarks=with_remarks, resembling=resembling
    )


def _answer_in(label: str) -> float | None:
    """
    >>> _answer_in("Yes - Spanish"), _answer_in("no (declined)"), _answer_in("No-one")
    (1.0, 0.0, None)
    """
    parts = _ANSWER_WITH_REMARK.fullmatch(folded(label))
    return float(ANSWERS[parts[1]]) if parts and parts[1] in ANSWERS else None


def _resembles(label: str, value: str) -> bool:
    """Whether the label holds the value's words or misspells them; or is no answer, where the value is yes.

    >>> [_resembles(label, "interpreter") for label in ("needs interpreter", "interpeter", "no interpreter")]
    [True, True, False]
    >>> _resembles("x", "yes"), _resembles("unemployed", "employed"), _resembles("Group B", "Group A")
    (True, False, False)
    """
    if ANSWERS.get(folded(value)) == 1 and not value.isdigit():
        return isinstance(meaning(label), str) and _answer_in(label) is None
    words, wanted = (re.findall(r"\w+", folded(text)) for text in (label, value))
    for start in range(len(words) - len(wanted) + 1) if wanted else ():
        is_negated = start > 0 and words[start - 1] in _NEGATIONS
        if not is_negated and all(map(_is_spelt_alike, words[start:], wanted)):
            return True
    return False


def _is_spelt_alike(word: str, other: str) -> bool:
    if word == other:
        return True
    if min(len(word), len(other)) < _SHORTEST_MISSPELT or abs(len(word) - len(other)) > 1:
        return False
    return (word + other).isalpha() and SequenceMatcher(None, word, other).ratio() >= _LIKENESS
