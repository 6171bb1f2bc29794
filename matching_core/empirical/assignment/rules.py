"""Pairs that must or must not happen."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from matching_core._utils.arrays import Ints
from matching_core._utils.words import composed, counted, listed
from matching_core.empirical.assignment.rosters import Rosters
from matching_core.errors import InputError
from matching_core.tables import Table
from matching_core.tables.names import name_key

Kind = Literal["forbid", "fix"]

KINDS: dict[str, Kind] = {"forbid": "forbid", "forbidden": "forbid", "fix": "fix", "fixed": "fix"}


class Rule(NamedTuple):
    person: str
    provider: str
    kind: Kind


def read_rules(table: Table, person_id: str, provider_id: str) -> tuple[Rule, ...]:
    """The id columns are named as on the rosters, or `person` and `provider`."""
    person, provider = (
        role if table.has(role) or name_key(person_id) == name_key(provider_id) else name
        for role, name in (("person", person_id), ("provider", provider_id))
    )
    cells = zip(*(table.text(name).fillna("") for name in (person, provider, "rule")), strict=True)
    rules = []
    for position, (who, whom, word) in enumerate(cells):
        if not (who and whom and word):
            raise InputError(
                f"{table.name}, row {table.rows[position]:,}: a cell is empty. Give a person, a provider "
                "and a rule."
            )
        if word.casefold() not in KINDS:
            raise InputError(f"{table.quote('rule', position)}. Write forbid or fix.")
        rules.append(Rule(who, whom, KINDS[word.casefold()]))
    return tuple(rules)


def constrain(rules: Iterable[Rule], rosters: Rosters) -> tuple[Ints, Ints]:
    """By position on the rosters: each person's fixed provider or -1, and a row for each forbidden pair.

    Raises InputError, naming the people involved, for rules that contradict each other or the rosters.
    """
    rules = list(dict.fromkeys(Rule(composed(who), composed(whom), kind) for who, whom, kind in rules))
    people, providers = rosters.people, rosters.providers
    rows = people.ids.map(composed).get_indexer([rule.person for rule in rules])
    # A provider who works in several groups has a row in each, and a rule means the one in the person's.
    anywhere = {composed(who): row for row, who in enumerate(providers.ids)}
    here = {(composed(who), providers.groups.key_of(row)): row for row, who in enumerate(providers.ids)}
    wanted = [(rule.provider, people.groups.key_of(row)) for rule, row in zip(rules, rows, strict=True)]
    columns = np.array([here.get(post, anywhere.get(post[0], -1)) for post in wanted], dtype=np.int64)
    for role, positions in ("person", rows), ("provider", columns):
        if absent := dict.fromkeys(getattr(rules[k], role) for k in np.flatnonzero(positions < 0)):
            raise InputError(
                f"The rules name a {role} who is not on the roster: {listed(absent)}. Write ids exactly as "
                "the roster does, or remove those rules."
            )
    fixes = np.array([rule.kind == "fix" for rule in rules], dtype=bool)
    fixed = np.full(len(people.ids), -1)
    fixed[rows[fixes]] = columns[fixes]
    apart = np.array([post not in here for post in wanted], dtype=bool)
    for broken, fault in (
        (fixes & (fixed[rows] != columns), "fixed to more than one provider"),
        (~fixes & (fixed[rows] == columns), "both fixed to a provider and forbidden from them"),
        (fixes & apart, "fixed to a provider in another group"),
    ):
        if broken.any():
            names = listed(people.ids[np.unique(rows[broken])])
            raise InputError(f"The rules cannot all be met. These are {fault}: {names}. Change their rules.")
    _check_places(fixed, rosters)
    return fixed, np.column_stack([rows, columns])[~fixes & ~apart]


def _check_places(fixed: Ints, rosters: Rosters) -> None:
    caseloads = defaultdict(list)
    for person in np.flatnonzero(fixed >= 0):
        caseloads[fixed[person]].append(person)
    for provider, people in caseloads.items():
        if len(people) > (places := int(rosters.capacity[provider])):
            raise InputError(
                f"The rules cannot all be met. {rosters.providers.ids[provider]!r} has "
                f"{counted(places, 'place')}, but these are fixed there: "
                f"{listed(rosters.people.ids[people])}. Remove a rule, or raise the capacity."
            )
