"""Rules by kind of person: those with one value go only to providers with another."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Ints, Mask
from matching_core._utils.words import counted, listed
from matching_core.errors import InputError
from matching_core.learners.description import folded
from matching_core.tables import Table
from matching_core.tables.values.kinds import ANSWERS
from matching_core.your_data.assignment.rosters import Group, Rosters

_FORM = (
    "Write it as PERSON'S COLUMN=VALUE:PROVIDER'S COLUMN=VALUE, such as needs_interpreter=yes:bilingual=yes."
)


@dataclass(frozen=True, eq=False)
class Requirement:
    """These `people` may go only to these `providers`. `condition` is the person's column and value."""

    text: str
    condition: tuple[str, str]
    people: Mask
    providers: Mask


def read_requirement(text: str, rosters: Rosters) -> tuple[Requirement, list[str]]:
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
    known = (own for own in readings if people.has(own[0][0]) and providers.has(own[1][0]))
    condition, wanted = next(known, readings[0])
    requirement = Requirement(text, condition, having(people, *condition), having(providers, *wanted))
    if requirement.people.any():
        return requirement, []
    values = listed(people.text(condition[0]).dropna().unique(), 6)
    return requirement, [f"The rule {text!r} applies to nobody here: {condition[0]!r} has {values}."]


def _cuts(text: str) -> list[tuple[str, str]]:
    pairs = ((text[: sign.start()].strip(), text[sign.end() :].strip()) for sign in re.finditer("=", text))
    return [pair for pair in pairs if all(pair)]


def having(table: Table, name: str, value: str) -> Mask:
    """Case and spacing do not count, nor whether yes is written as true or 1, nor 2 as 2.0.

    A cell that lists several values has each of them.
    """
    codes, labels = pd.factorize(table.text(name))
    wanted = _meaning(value)
    found = [wanted in map(_meaning, (label, *re.split("[;|]", label))) for label in labels]
    return np.array([*found, False])[codes]


def _meaning(label: str) -> str | float:
    key = folded(label)
    if re.fullmatch(r"-?(0|[1-9]\d{0,14})([.,]\d+)?", key):
        return float(key.replace(",", "."))
    return ANSWERS.get(key, key)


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
            others = f" So do {counted(len(faults) - 3, 'other group')}." * (len(faults) > 3)
            raise InputError(
                f"The rule {rule.text!r} cannot be met. {' '.join(faults[:3])}{others} Add such places, or "
                "remove the rule."
            )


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
