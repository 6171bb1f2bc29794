"""The exact plan by successive shortest paths between columns, from nearly right prices.

Every row goes to a column that is cheapest for it at the prices, so the plan is the best one for its own
loads. What is left is to move load from columns with too much to columns with too little. A move from j to k
costs the least that any row now in j would lose by it. Raising the potentials, here called prices, by the
distances from the overloaded columns makes the shortest paths free, and load then moves along them. The graph
has a node for each column only, so many rows cost little.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from matching_core._utils.arrays import Floats, Ints, SparsePlan
from matching_core.transport.entropic.kernel import row_strips

NEIGHBOURS = 8
"""The search first looks as far as takes in about this many moves a column."""


def shortest_path_flow(
    cost: Floats,
    supply: Ints,
    demand: Ints,
    prices: Floats,
    tie: float,
    start: sparse.csr_array | None = None,
) -> SparsePlan:
    """The plan of least cost, in whole units. Some plan must avoid inf. Costs within `tie` count as equal.

    `start` may send any part of the supply, along pairs that are cheapest at the prices.
    """
    loads = _Loads(cost, demand, prices, tie)
    if start is not None:
        sent = start.tocoo()
        loads.add((sent.row, sent.col, sent.data))
        supply = supply - start.sum(axis=1)
    chosen = np.concatenate([(cost[strip] - prices).argmin(axis=1) for strip in row_strips(cost)])
    loads.add((np.arange(chosen.size), chosen, supply))
    reach = None
    while loads.surplus.any():
        moves = loads.moves()
        reach = reach or _first_reach(moves, tie)
        distance, previous = _search(moves, np.flatnonzero(loads.surplus > 0), reach)
        short = np.flatnonzero((loads.surplus < 0) & (distance < np.inf))
        if not short.size:
            if reach == np.inf:
                raise RuntimeError("The exact solver found no way to a free place. A finite eta avoids it.")
            reach = 4 * max(reach, float(moves.min(initial=np.inf, where=moves >= reach)))
            continue
        loads.prices += np.minimum(distance, distance[short].max())
        for column in short[np.argsort(distance[short], kind="stable")].tolist():
            loads.fill(column, previous)
    return loads.entries()


def _first_reach(moves: Floats, tie: float) -> float:
    finite = moves[moves < np.inf]
    rank = min(NEIGHBOURS * len(moves), finite.size - 1)
    return max(float(np.partition(finite, rank)[rank]), tie, np.finfo(float).tiny)


def _search(moves: Floats, sources: Ints, reach: float) -> tuple[Floats, list[int]]:
    """Each column's distance from the nearest source, if within `reach`, and the column before it."""
    size, near = len(moves), np.flatnonzero(moves < reach)
    starts = np.searchsorted(near, np.arange(size + 1) * size)
    graph = sparse.csr_array(
        (np.maximum(moves.ravel()[near], 0), (near % size).astype(np.int32), starts.astype(np.int32)),
        shape=moves.shape,
    )
    distance, previous, _ = csgraph.dijkstra(
        graph, indices=sources, return_predecessors=True, limit=reach, min_only=True
    )
    return distance, previous.tolist()


class _Loads:
    """Who is in each column, and how far each column is over its demand."""

    def __init__(self, cost: Floats, demand: Ints, prices: Floats, tie: float) -> None:
        self._cost, self._tie, self.prices, self.surplus = cost, tie, prices.copy(), -demand
        self._held: list[dict[int, int]] = [{} for _ in demand]
        self._least_rise, self._changed = np.empty((demand.size, demand.size)), set(range(demand.size))

    def add(self, entries: SparsePlan) -> None:
        np.add.at(self.surplus, entries[1], entries[2])
        for row, column, amount in zip(*(part.tolist() for part in entries), strict=True):
            if amount:
                self._held[column][row] = self._held[column].get(row, 0) + amount

    def _rows(self, column: int) -> Ints:
        return np.fromiter(self._held[column], np.int64, len(self._held[column]))

    def moves(self) -> Floats:
        """What the cheapest move from each column to each other costs, at the prices."""
        for column in self._changed:
            rises = self._cost[self._rows(column)]
            rises -= rises[:, column, None].copy()
            self._least_rise[column] = rises.min(axis=0, initial=np.inf)
        self._changed.clear()
        moves = self._least_rise - self.prices
        moves += self.prices[:, None]
        return moves

    def fill(self, column: int, previous: list[int]) -> None:
        """Move as much as is free to move along the path that ends in `column`."""
        path = [column]
        while previous[path[-1]] >= 0:
            path.append(previous[path[-1]])
        amount, steps = int(min(self.surplus[path[-1]], -self.surplus[column])), []
        for source, target in zip(path[:0:-1], path[-2::-1], strict=True):
            if amount <= 0:
                return
            free = self._free_to_move(source, target)
            amount = min(amount, sum(self._held[source][row] for row in free))
            steps.append((source, target, free))
        if amount > 0:
            for source, target, free in steps:
                self._move(source, target, free, amount)
            self.surplus[path[-1]] -= amount
            self.surplus[column] += amount

    def _free_to_move(self, source: int, target: int) -> list[int]:
        rows, (here, there) = self._rows(source), self.prices[[source, target]].tolist()
        rises = self._cost[rows, target] - self._cost[rows, source]
        return rows[rises <= there - here + self._tie + 1e-14 * (abs(here) + abs(there))].tolist()

    def _move(self, source: int, target: int, rows: list[int], amount: int) -> None:
        old, new = self._held[source], self._held[target]
        self._changed |= {source, target}
        for row in rows:
            part = min(old[row], amount)
            new[row] = new.get(row, 0) + part
            old[row] -= part
            if not old[row]:
                del old[row]
            if not (amount := amount - part):
                return

    def entries(self) -> SparsePlan:
        held = [(row, column, part) for column, rows in enumerate(self._held) for row, part in rows.items()]
        rows, columns, amounts = np.array(held, dtype=np.int64).T
        return rows, columns, amounts
