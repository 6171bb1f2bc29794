"""All the rules of one assignment, checked against the rosters before any slow work starts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Ints, Mask
from matching_core._utils.limits import MAX_CAPPED_PROVIDERS
from matching_core._utils.words import counted, listed
from matching_core.empirical.assignment.requirements import Requirement, check_requirements, read_requirement
from matching_core.empirical.assignment.rosters import Rosters
from matching_core.empirical.assignment.rules import Rule, constrain
from matching_core.empirical.settings import AssignmentTerms
from matching_core.errors import InputError


@dataclass(frozen=True, eq=False, kw_only=True)
class Rulebook:
    """`rules` are those on single pairs, as they were given.

    By position on the rosters, `fixed` has each person's provider or -1, and `forbidden` a row for each pair.
    """

    rules: tuple[Rule, ...]
    fixed: Ints
    forbidden: Ints
    requirements: tuple[Requirement, ...]

    def broken_by(self, drawn: Ints) -> dict[str, Mask]:
        """The people for whom each requirement is broken, if any. Only a record's pairs can break one."""
        broken = {
            rule.text: rule.people & (drawn >= 0) & ~rule.providers[drawn] for rule in self.requirements
        }
        return {text: people for text, people in broken.items() if people.any()}


def read_rulebook(rosters: Rosters, rules: tuple[Rule, ...], terms: AssignmentTerms) -> Rulebook:
    """Raises InputError for terms that plainly cannot be met."""
    if terms.max_loss is not None:
        _check_size_for_cap(rosters)
    apart = [Rule(who, who, "forbid") for who in on_both_rosters(rosters)] if terms.no_self_pairs else []
    fixed, forbidden = constrain([*rules, *apart], rosters)
    requirements = tuple(read_requirement(text, rosters) for text in terms.require)
    check_requirements(requirements, fixed, rosters)
    return Rulebook(
        rules=tuple(dict.fromkeys(rules)), fixed=fixed, forbidden=forbidden, requirements=requirements
    )


def on_both_rosters(rosters: Rosters) -> list[str]:
    return rosters.people.ids.intersection(rosters.providers.ids, sort=False).tolist()


def doubts_on_rules(rulebook: Rulebook, rosters: Rosters, drawn: Ints, *, with_ids: bool = True) -> list[str]:
    """How the rules were read, and what the pairs do that the user may have meant to rule out.

    Without ids, people are only counted.
    """
    ids, notes = rosters.people.ids, [note for rule in rulebook.requirements for note in rule.notes]
    for text, people in rulebook.broken_by(drawn).items():
        who = listed(ids[people]) if with_ids else counted(int(people.sum()), "person", "people")
        notes.append(
            f"The recorded pairs break the rule {text!r}, as its cells are now read, for {who}. To keep it, "
            "assign again without the record."
        )
    with_self = (drawn >= 0) & (rulebook.fixed < 0) & np.asarray(ids == rosters.providers.ids[drawn])
    if with_self.any() and not _are_numbered_apart(rosters):
        which = f": {listed(ids[with_self], 5)}" if with_ids else ""
        notes.append(
            f"{counted(int(with_self.sum()), 'person is', 'people are')} paired with a provider who has "
            f"their own id{which}. If an id means the same person on both rosters, "
            "ask that nobody is paired with themselves (in a command, with --no-self-pairs)."
        )
    return notes


def _are_numbered_apart(rosters: Rosters) -> bool:
    """Whether the ids just count the rows of two rosters of different lengths, and so meet by accident."""

    def counts_rows(ids: pd.Index) -> bool:
        return any(set(ids) == set(map(str, range(first, first + ids.nunique()))) for first in (0, 1))

    people, providers = rosters.people.ids, rosters.providers.ids
    return people.nunique() != providers.nunique() and counts_rows(people) and counts_rows(providers)


def _check_size_for_cap(rosters: Rosters) -> None:
    largest = max(group.providers.size for group in rosters.groups)
    if largest > MAX_CAPPED_PROVIDERS:
        raise InputError(
            f"A cap on loss takes at most {MAX_CAPPED_PROVIDERS:,} providers in a group; got {largest:,}. "
            "Split them into smaller groups, or leave out the cap (max_loss, or --max-loss)."
        )
