"""Rules by kind of person: those with one value go only to providers with another."""

import re
from dataclasses import dataclass

from matching_core._utils.arrays import Ints, Mask
from matching_core._utils.words import counted, listed
from matching_core.errors import InputError
from matching_core.tables import Table
from matching_core.your_data.assignment.rosters import Group, Rosters
from matching_core.your_data.assignment.values import Having, having

_FORM = (
    "Write it as PERSON'S COLUMN=VALUE:PROVIDER'S COLUMN=VALUE, such as needs_interpreter=yes:bilingual=yes."
)


_MOST_GROUPS_NAMED = 3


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
    bound, suited = having(people, *condition), having(providers, *wanted)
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
    text: str, table: Table, condition: tuple[str, str], cells: Having, consequence: str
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
