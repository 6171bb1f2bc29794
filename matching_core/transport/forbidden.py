"""Forbidden pairs: which they are, whether any plan avoids them, and which other pairs they rule out."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.words import listed
from matching_core.errors import InputError

PENALTY = 1e15
PENALTY_GAP = 1e9
"""A cost of `PENALTY` or more, and this many times any ordinary cost, stands for inf."""

_FLOW_BITS = 30
_MOST_FLOW = 2**_FLOW_BITS - 1


class NoPlanError(InputError):
    """Forbidden pairs leave no plan. `rows` and `columns` hold those that cannot all be served."""

    def __init__(self, message: str, rows: tuple[int, ...] = (), columns: tuple[int, ...] = ()) -> None:
        super().__init__(message)
        self.rows, self.columns = rows, columns


def forbidden_pairs(cost: Floats) -> Mask | None:
    """The cells that are inf, or so large that a sum with them would lose the others. None if none."""
    if cost.max() < PENALTY:
        return None
    large = cost >= PENALTY
    ordinary = np.abs(cost[~large])
    if ordinary.size == 0 or cost[large].min() < PENALTY_GAP * ordinary.max():
        large = np.isinf(cost)
    return large if large.any() else None


def usable_pairs(allowed: Mask, supply: Ints, demand: Ints, people: int, column_names: Ints) -> Mask:
    """The allowed pairs that some plan uses. Left in, the others would make the potentials diverge.

    Take one plan, found as a maximum flow. Any other differs from it by cycles that add mass to
    allowed pairs and take it from used ones. So a pair is usable if its row and its column lie
    in one strongly connected component of the graph of those moves.
    """
    n = len(allowed)
    moves, rows_short, columns_short = _moves_from_fullest_plan(allowed, supply, demand)
    if rows_short.size:
        raise _no_plan(moves, rows_short, columns_short + n, n, people, column_names)
    _, component = csgraph.connected_components(moves, connection="strong")
    return allowed & (component[:n, None] == component[None, n:])


def _moves_from_fullest_plan(
    allowed: Mask, supply: Ints, demand: Ints
) -> tuple[sparse.csr_array, Ints, Ints]:
    """The graph of moves, rows first and then columns, and the rows and columns left short."""
    flow = fullest_plan(allowed, supply, demand)
    moves = sparse.block_array([[None, sparse.csr_array(allowed)], [(flow > 0).T, None]], format="csr")
    return moves, np.flatnonzero(flow.sum(axis=1) < supply), np.flatnonzero(flow.sum(axis=0) < demand)


def fullest_plan(allowed: Mask, supply: Ints, demand: Ints) -> sparse.csr_array:
    """A maximum flow from the rows to the columns.

    SciPy counts in 32 bits. Larger amounts are sent by their leading bits first, and each further bit
    then adds at most one unit for each row and column.
    """
    n, m = allowed.shape
    source, sink = n + m, n + m + 1
    rows, columns = np.nonzero(allowed)
    flow = sparse.csr_array((n, m), dtype=np.int64)
    excess = max(int(max(supply.max(), demand.max())).bit_length() - _FLOW_BITS, 0)
    for shift in range(excess, -1, -1):
        flow = 2 * flow
        back = flow.tocoo()
        to_send, to_take = (supply >> shift) - flow.sum(axis=1), (demand >> shift) - flow.sum(axis=0)
        tails = np.concatenate([rows, n + back.col, np.full(n, source), n + np.arange(m)], dtype=np.int32)
        heads = np.concatenate([n + columns, back.row, np.arange(n), np.full(m, sink)], dtype=np.int32)
        rest = np.minimum(np.concatenate([back.data, to_send, to_take]), _MOST_FLOW)
        room = np.concatenate([np.full(rows.size, _MOST_FLOW, np.int32), rest], dtype=np.int32)
        network = sparse.csr_array((room, (tails, heads)), shape=(sink + 1, sink + 1))
        flow = flow + csgraph.maximum_flow(network, source, sink).flow[:n, n:source]
    return flow


def _no_plan(
    moves: sparse.csr_array, rows_short: Ints, columns_short: Ints, n: int, people: int, column_names: Ints
) -> NoPlanError:
    """Name a set of rows with too few places open to them, or of columns with too few people."""

    def reached(graph: sparse.csr_array, starts: Ints) -> tuple[Ints, Ints]:
        distance = csgraph.dijkstra(graph, indices=starts, unweighted=True, min_only=True)
        nodes = np.flatnonzero(np.isfinite(distance))
        return nodes[nodes < n], nodes[nodes >= n] - n

    rows, columns = reached(moves, rows_short)
    # With a dummy column, people may go unmatched, and the fault is that places cannot be filled.
    if moves.shape[0] - n > column_names.size:
        rows, columns = reached(moves.T.tocsr(), columns_short)
        columns = column_names[columns]
        fault = (
            f"{_numbered('column', columns)} must be filled, but may take {_numbered('row', rows, 'only ')}"
        )
    else:
        rows, columns = rows[rows < people], column_names[columns]
        fault = f"{_numbered('row', rows)} may take {_numbered('column', columns, 'only ')}"
        fault += ", with too few places" if columns.size else ""
    return NoPlanError(
        f"No plan avoids the forbidden pairs: {fault}. Allow more pairs or change the capacities. "
        f"(Counting starts at 0. A cost of inf, or a penalty of {PENALTY:g} or more, forbids a pair.)",
        tuple(rows.tolist()),
        tuple(columns.tolist()),
    )


def _numbered(kind: str, numbers: Ints, prefix: str = "") -> str:
    if numbers.size == 0:
        return f"no {kind}"
    return f"{prefix}{kind}{'s' * (numbers.size > 1)} {listed(numbers, 20, quoted=False)}"
