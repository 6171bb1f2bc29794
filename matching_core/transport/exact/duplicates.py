"""Merges rows, or columns, whose costs are the same, and shares a merged plan out among them again."""

import numpy as np

from matching_core._utils.arrays import Floats, Ints, SparsePlan


def distinct_rows(cost: Floats) -> tuple[Ints, Ints]:
    """The first row of each kind, and each row's kind.

    >>> distinct_rows(np.array([[1.0, 2], [3, 4], [1, 2]]))
    (array([0, 1]), array([0, 1, 0]))
    """
    if np.unique(cost[:, 0]).size == len(cost):
        return np.arange(len(cost)), np.arange(len(cost))
    seen: dict[bytes, int] = {}
    kinds = np.array([seen.setdefault(row.tobytes(), len(seen)) for row in cost])
    return np.unique(kinds, return_index=True)[1], kinds


def totals(kinds: Ints, amounts: Ints) -> Ints:
    """The sum of each kind's amounts."""
    sums = np.zeros(kinds.max() + 1, dtype=np.int64)
    np.add.at(sums, kinds, amounts)
    return sums


def shared_out(entries: SparsePlan, kinds: Ints, supply: Ints, rng: np.random.Generator) -> SparsePlan:
    """Turn entries whose rows are kinds into entries whose rows are their members, each with its supply.

    A kind's entries and its members are each laid end to end in random order, and cut where either ends.
    """
    rows, columns, amounts = entries
    pieces, members = (np.lexsort((rng.random(labels.size), labels)) for labels in (rows, kinds))
    piece_ends, member_ends = np.cumsum(amounts[pieces]), np.cumsum(supply[members])
    cuts = np.union1d(piece_ends, member_ends)
    return (
        members[np.searchsorted(member_ends, cuts)],
        columns[pieces[np.searchsorted(piece_ends, cuts)]],
        np.diff(cuts, prepend=0),
    )
