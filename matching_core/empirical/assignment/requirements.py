"""Rules by kind of person: those with one value go only to providers with another."""

import re
from dataclasses import dataclass
from difflib import SequenceMatcher

import numpy as np

from matching_core._utils.arrays import Ints, Mask
from matching_core._utils.codes import counts_of
from matching_core._utils.words import counted, listed
from matching_core.empirical.assignment.rosters import Group, Rosters
from matching_core.empirical.history.columns import canonical, describe
from matching_core.errors import InputError
from matching_core.learners.description import label_key
from matching_core.tables import Table
from matching_core.tables.values.kinds import ANSWERS
from matching_core.tables.values.numbers import is_missing_mark

_FORM = (
    "Write it as PERSON'S COLUMN=VALUE:PROVIDER'S COLUMN=VALUE, such as needs_interpreter=yes:bilingual=yes."
)


_MOST_GROUPS_NAMED = 3

_ANSWER_WITH_REMARK = re.compile(r"([^\W\d]{2,})( ?[,:(]| [-–—]|[-–—] ) ?\S.*")
"""Such as "Yes - Spanish" or "yes (signing)"."""

_NEGATIONS = ("no", "non", "not")

_SHORTEST_MISSPELT, _LIKENESS = 5, 0.8
"""A slip of one letter in five leaves two words this alike. Shorter words that close are other words."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Requirement:
    """These `people` may go only to these `providers`. `condition` is the person's column and value.

    `notes` name the cells that may not have been read as they were meant.
    """

    text: str
    condition: tuple[str, str]
    people: Mask
    providers: Mask
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class CellsWithValue:
    """The `rows` that have the value.

    `with_remarks` are the cells among them that give it as an answer with a remark. `resembling` are cells
    that do not count, though they may be meant to, each with its number of rows.
    """

    rows: Mask
    with_remarks: list[str]
    resembling: dict[str, int]


def read_requirement(text: str, rosters: Rosters) -> Requirement:
    """Names and values may themselves hold = or :, so every way of cutting the text is tried."""
    people, providers = rosters.people.table, rosters.providers.table
    readings = [
        (first, second)
        for colon in re.finditer(":", text)
        for first in _cuts(text[: colon.start()])
        for second in _cuts(text[colon.end() :])
    ]
    if not readings:
        raise InputError(f"The rule {text!r} cannot be read. {_FORM}")
    known = ((who, whom) for who, whom in readings if people.has(who[0]) and providers.has(whom[0]))
    condition, wanted = next(known, readings[0])
    bound, suited = cells_with_value(people, *condition), cells_with_value(providers, *wanted)
    notes = [
        *_notes_on_cells(text, people, condition, bound, "The rule does not bind them."),
        *_notes_on_cells(text, providers, wanted, suited, "They get none of the people whom it binds."),
    ]
    if not bound.rows.any():
        values = listed(people.text(condition[0]).dropna().unique(), 6) or "no value"
        notes.append(f"The rule {text!r} applies to nobody here: {condition[0]!r} has {values}.")
    return Requirement(
        text=text, condition=condition, people=bound.rows, providers=suited.rows, notes=tuple(notes)
    )


def _notes_on_cells(
    text: str, table: Table, condition: tuple[str, str], cells: CellsWithValue, consequence: str
) -> list[str]:
    (name, value), notes = condition, []
    if cells.with_remarks:
        notes.append(
            f"{table.name}: for the rule {text!r}, {value!r} includes {listed(cells.with_remarks, 5)}."
        )
    if cells.resembling:
        notes.append(
            f"{table.name}: in {name!r}, {counted(sum(cells.resembling.values()), 'row has', 'rows have')} "
            f"{listed(cells.resembling, 5)}, which the rule {text!r} does not take for {value!r}. "
            f"{consequence} If that is wrong, write {value!r} in those cells."
        )
    return notes


def _cuts(text: str) -> list[tuple[str, str]]:
    pairs = ((text[: sign.start()].strip(), text[sign.end() :].strip()) for sign in re.finditer("=", text))
    return [pair for pair in pairs if all(pair)]


def check_requirements(requirements: tuple[Requirement, ...], fixed: Ints, rosters: Rosters) -> None:
    """Raise InputError for a rule that alone cannot be met. Those that clash are found in solving."""
    ids = rosters.people.ids
    for rule in requirements:
        if (broken := rule.people & (fixed >= 0) & ~rule.providers[fixed]).any():
            raise InputError(
                f"The rules cannot all be met. These are fixed to a provider whom {rule.text!r} rules out: "
                f"{listed(ids[broken])}. Change their rules."
            )
        faults = [fault for group in rosters.groups if (fault := _shortfall(rule, group, fixed, rosters))]
        if faults:
            told, others = faults[:_MOST_GROUPS_NAMED], len(faults) - _MOST_GROUPS_NAMED
            if others > 0:
                told.append(f"So do {counted(others, 'other group')}.")
            remedy = "Add such places, or remove the rule."
            raise InputError(" ".join([f"The rule {rule.text!r} cannot be met.", *told, remedy, *rule.notes]))


def _shortfall(rule: Requirement, group: Group, fixed: Ints, rosters: Rosters) -> str:
    """Where places are short for everyone, these people need only their share."""
    people, capacity = group.people[rule.people[group.people]], rosters.capacity[group.providers]
    others = fixed[group.people[~rule.people[group.people]]]
    places = int(capacity[rule.providers[group.providers]].sum() - rule.providers[others[others >= 0]].sum())
    missing = min(people.size, people.size * int(capacity.sum()) // group.people.size) - places
    if missing <= 0:
        return ""
    where = f"In {group.name!r}, it" if group.key else "It"
    return (
        f"{where} lacks {counted(missing, 'place')}: there are {places:,} for "
        f"{counted(people.size, 'person', 'people')}, {listed(rosters.people.ids[people], 20)}."
    )


def cells_with_value(table: Table, name: str, value: str) -> CellsWithValue:
    """Case and spacing do not count, nor whether yes is written as true or 1, nor 2 as 2.0.

    A cell that lists several values has each of them.
    """
    column, wanted = describe(table, name, known_values=[value]), canonical(value)
    counts = counts_of(column.codes, column.distinct).tolist()
    is_match, with_remarks, resembling = [], [], {}
    for label, count in zip(column.labels, counts, strict=True):
        # The comma of 1,5 in a column of numbers, and the stroke of n/a, part no list.
        is_whole = column.numbers is not None or is_missing_mark(label)
        members = [label] if is_whole else [label, *column.members(label)]
        has_value = wanted in map(canonical, members)
        if not has_value and any(_answer_in(member) == wanted for member in members):
            has_value = True
            with_remarks.append(label)
        if not has_value and not is_whole and any(_resembles(member, value) for member in members):
            resembling[label] = count
        is_match.append(has_value)
    return CellsWithValue(
        rows=np.array([*is_match, False])[column.codes], with_remarks=with_remarks, resembling=resembling
    )


def _answer_in(label: str) -> float | None:
    """
    >>> _answer_in("Yes - Spanish"), _answer_in("no (declined)"), _answer_in("No-one")
    (1.0, 0.0, None)
    """
    parts = _ANSWER_WITH_REMARK.fullmatch(label_key(label))
    return float(ANSWERS[parts[1]]) if parts and parts[1] in ANSWERS else None


def _resembles(label: str, value: str) -> bool:
    """Whether the label holds the value's words or misspells them; or is no answer, where the value is yes.

    >>> [_resembles(label, "interpreter") for label in ("needs interpreter", "interpeter", "no interpreter")]
    [True, True, False]
    >>> _resembles("x", "yes"), _resembles("unemployed", "employed"), _resembles("Group B", "Group A")
    (True, False, False)
    """
    if ANSWERS.get(label_key(value)) == 1 and not value.isdigit():
        return isinstance(canonical(label), str) and _answer_in(label) is None
    words, wanted = (re.findall(r"\w+", label_key(text)) for text in (label, value))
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
