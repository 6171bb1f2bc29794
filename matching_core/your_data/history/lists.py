"""Cells that list several values, such as "French; Arabic". Each value becomes a feature of yes or no."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from matching_core._utils.arrays import Ints
from matching_core.learners.description import Feature, folded, members_of

_SURE, _UNSURE = ";|\n", ",/+&"
"""Marks that part a list, and marks that also stand within a label, as in "Care, health and social work"."""

MOST_MEMBERS = 40
_MOST_DISTINCT = 300
"""More different parts than this are free text."""


def member_features(name: str, codes: Ints, labels: Sequence[str]) -> tuple[list[Feature], int]:
    """A feature for each of the commonest values, if cells are lists, and the number of values."""
    marks = _SURE + "".join(mark for mark in _UNSURE if _parts_a_list(labels, mark))
    lists = [members_of(label, marks) for label in labels]
    owners = Counter(key for keys in {frozenset(map(folded, own)) for own in lists} for key in keys)
    if max(owners.values(), default=0) < 2 or len(owners) > min(_MOST_DISTINCT, codes.size / 2):
        return [], 0
    rows, spellings = Counter[str](), defaultdict[str, Counter[str]](Counter)
    for own, count in zip(lists, np.bincount(codes[codes >= 0], minlength=len(lists)).tolist(), strict=True):
        for key, member in {folded(member): member for member in own}.items():
            rows[key] += count
            spellings[key][member] += count
    commonest = sorted(rows, key=lambda key: (-rows[key], key))[:MOST_MEMBERS]
    members = (max(sorted(spellings[key]), key=spellings[key].__getitem__) for key in sorted(commonest))
    return [Feature.of_member(name, member, marks) for member in members], len(rows)


def _parts_a_list(labels: Sequence[str], mark: str) -> bool:
    """The parts of a list also occur alone, or in another position. Those of "Lyon, France" do not."""
    places: dict[str, set[int]] = defaultdict(set)
    for label in labels if any(mark in label for label in labels) else ():
        parts = members_of(label, mark)
        for position, part in enumerate(parts):
            places[folded(part)].add(min(position, 1) if len(parts) > 1 else -1)
    listed = [own for own in places.values() if own != {-1}]
    moving = sum(len(own) > 1 for own in listed)
    return moving >= 2 and 2 * moving >= len(listed)
