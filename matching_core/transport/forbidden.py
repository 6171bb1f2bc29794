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

_FEW_PAIRS, _PAIRS_A_NODE = 50_000, 3
"""Past so many pairs, a plan is first sought among a few for each row and column, which mostly suffice."""

_FLOW_BITS = 30
_MOST_FLOW = 2**_FLOW_BITS - 1
"""SciPy's maximum flow counts in signed 32 bits, and this leaves room for one sum."""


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
    tried, flow = _maximum_flow_on_a_sample(allowed, supply, demand)
    if flow.sum() < supply.sum():
        raise _no_plan(allowed, flow, supply, demand, people, column_names)
    moves = sparse.block_array([[None, sparse.csr_array(tried)], [(flow > 0).T, None]], format="csr")
    count, component = csgraph.connected_components(moves, connection="strong")
    if count == 1:
        return allowed
    of_rows, of_columns = np.split(component, [len(allowed)])
    merged = _merged_components(allowed, of_rows, of_columns, count)
    return allowed & (merged[of_rows, None] == merged[None, of_columns])


def _maximum_flow_on_a_sample(allowed: Mask, supply: Ints, demand: Ints) -> tuple[Mask, sparse.csr_array]:
    """A maximum flow, and the pairs that were tried for it. A network of all pairs can take gigabytes.

    A flow on a sample of them is the maximum over all unless other pairs cross the cut that stops it. Those
    are then added, at a rising rate. Which sample is drawn changes no result.
    """
    rng, rate = np.random.default_rng(0), _PAIRS_A_NODE * sum(allowed.shape)
    tried = allowed if allowed.size <= _FEW_PAIRS else _sample(allowed, supply, demand, rate, rng)
    while True:
        flow = maximum_flow(tried, supply, demand)
        rows, columns = _reached(tried, flow, flow.sum(axis=1) < supply)
        crossing = allowed & rows[:, None] & ~columns
        if not crossing.any():
            return tried, flow
        tried = tried | _sample(crossing, supply * rows, demand * ~columns, rate, rng)
        rate *= 2


def _sample(pairs: Mask, supply: Ints, demand: Ints, rate: float, rng: np.random.Generator) -> Mask:
    """About `rate` pairs for the rows and as many for the columns, in proportion to what they carry."""
    by_row = rate * supply / supply.sum() / np.maximum(pairs.sum(axis=1), 1)
    by_column = rate * demand / demand.sum() / np.maximum(pairs.sum(axis=0), 1)
    draws = rng.random(pairs.shape, dtype=np.float32)
    return pairs & ((draws < by_row[:, None]) | (draws < by_column))


def _reached(allowed: Mask, flow: sparse.csr_array, starts: Mask) -> tuple[Mask, Mask]:
    """The rows and columns that moves reach from the rows `starts`: out by any pair, back by a used one."""
    senders = sparse.csr_array((flow > 0).T)
    rows, columns, newest = starts.copy(), np.zeros(allowed.shape[1], dtype=bool), np.flatnonzero(starts)
    while newest.size:
        further = np.flatnonzero(allowed[newest].any(axis=0) & ~columns)
        columns[further] = True
        newest = np.unique(senders[further].indices)
        newest = newest[~rows[newest]]
        rows[newest] = True
    return rows, columns


def _merged_components(allowed: Mask, of_rows: Ints, of_columns: Ints, count: int) -> Ints:
    """For each component of the pairs that were tried, its component once all allowed pairs count."""
    links, labels = allowed, []
    for component in of_rows, of_columns:
        order = np.argsort(component, kind="stable")
        present, starts = np.unique(component[order], return_index=True)
        links = np.logical_or.reduceat(links[order], starts).T
        labels.append(present)
    tails, heads = np.nonzero(links)
    graph = sparse.csr_array(
        (np.ones(tails.size, bool), (labels[0][tails], labels[1][heads])), (count, count)
    )
    return csgraph.connected_components(graph, connection="strong")[1]


def maximum_flow(allowed: Mask, supply: Ints, demand: Ints) -> sparse.csr_array:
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
    allowed: Mask, flow: sparse.csr_array, supply: Ints, demand: Ints, people: int, column_names: Ints
) -> NoPlanError:
    """Name a set of rows with too few places open to them, or of columns with too few people."""
    # With a dummy column, people may go unmatched, and the fault is that places cannot be filled.
    if allowed.shape[1] > column_names.size:
        columns, rows = map(np.flatnonzero, _reached(allowed.T, flow.T.tocsr(), flow.sum(axis=0) < demand))
        columns = column_names[columns]
        fault = (
            f"{_numbered('column', columns)} must be filled, but may take {_numbered('row', rows, 'only ')}"
        )
    else:
        rows, columns = map(np.flatnonzero, _reached(allowed, flow, flow.sum(axis=1) < supply))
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
    plural = "s" if numbers.size > 1 else ""
    return f"{prefix}{kind}{plural} {listed(numbers, 20, quoted=False)}"
