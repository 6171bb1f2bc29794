"""Cells that list several values, such as "French; Arabic": which marks part them, and what they list."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from matching_core._utils.arrays import Ints
from matching_core.learners.description import label_key, members_of

_SURE, _UNSURE = ";|\n", ",/+&"
"""Marks that part a list, and marks that also stand within a label, as in "Care, health and social work"."""

_MOST_DISTINCT = 300
"""More different parts than this are free text."""


def list_marks(labels: Sequence[str], known_values: Sequence[str] = ()) -> str:
    """The marks that part these labels into lists. `known_values` are known to be whole values.

    >>> "," in list_marks(["Lyon, France", "Bonn, Germany"])
    False
    >>> "," in list_marks(["wheelchair, interpreter"], known_values=["interpreter"])
    True
    """
    present = (mark for mark in _UNSURE if any(mark in label for label in labels))
    return _SURE + "".join(
        mark for mark in present if _parts_a_list(labels, mark) or _sets_apart(labels, mark, known_values)
    )


def listed_values(codes: Ints, labels: Sequence[str], marks: str) -> list[str]:
    """The values that the cells list, the commonest first. There are none if the cells are not lists."""
    lists = [members_of(label, marks) for label in labels]
    combinations = {frozenset(map(label_key, members)) for members in lists}
    owners = Counter(key for keys in combinations for key in keys)
    if max(owners.values(), default=0) < 2 or len(owners) > min(_MOST_DISTINCT, codes.size / 2):
        return []
    rows, spellings = Counter[str](), defaultdict[str, Counter[str]](Counter)
    counts = np.bincount(codes[codes >= 0], minlength=len(lists)).tolist()
    for members, count in zip(lists, counts, strict=True):
        for key, member in {label_key(member): member for member in members}.items():
            rows[key] += count
            spellings[key][member] += count
    commonest = sorted(rows, key=lambda key: (-rows[key], key))
    return [max(sorted(spellings[key]), key=spellings[key].__getitem__) for key in commonest]


def _parts_a_list(labels: Sequence[str], mark: str) -> bool:
    """The parts of a list also occur alone, or in another position. Those of "Lyon, France" do not."""
    alone = -1
    places: dict[str, set[int]] = defaultdict(set)
    for label in labels:
        parts = members_of(label, mark)
        for position, part in enumerate(parts):
            places[label_key(part)].add(min(position, 1) if len(parts) > 1 else alone)
    in_lists = [positions for positions in places.values() if positions != {alone}]
    moving = sum(len(positions) > 1 for positions in in_lists)
    return moving >= 2 and 2 * moving >= len(in_lists)


def _sets_apart(labels: Sequence[str], mark: str, known_values: Sequence[str]) -> bool:
    """Whether a known value stands beside this mark as a whole part of some label."""
    known = set(map(label_key, known_values))
    return bool(known) and any(
        mark in piece and not known.isdisjoint(map(label_key, members_of(piece, _UNSURE)))
        for label in labels
        for piece in members_of(label, _SURE)
    )
