"""Linear systems in a graph's Laplacian, which is what the Hessian of phi is.

`links` holds the weights between nodes, and `damping` what ties each node to zero. The system is

    damping[j] x[j] + sum over k of links[j, k] (x[j] - x[k]) = right[j].

Both solvers overwrite `links`, which must be symmetric.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import linalg

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import summing_matrix

Solver = Callable[[Floats], Floats]

FEW_NODES = 300
"""Up to here, factorising is quickest, although its time grows as the cube of the nodes."""


def cholesky_solver(links: Floats, damping: Floats) -> Solver:
    """By Cholesky's factorisation."""
    diagonal = _diagonal(links, damping)
    links *= -1
    np.fill_diagonal(links, diagonal)
    factors = linalg.cho_factor(links.T, lower=True, overwrite_a=True, check_finite=False)
    return partial(linalg.cho_solve, factors, check_finite=False)


def multilevel_preconditioner(links: Floats, damping: Floats) -> Solver:
    """A multilevel preconditioner, built in time that grows as the square of the nodes.

    Moving each node by itself cannot shift a tightly linked group against its weak outer links.
    So groups are merged into the nodes of a smaller graph, whose solution is added, and so on down.
    """
    if len(links) <= FEW_NODES:
        return cholesky_solver(links, damping)
    diagonal, group = _diagonal(links, damping), _aggregates(links)
    merge = summing_matrix(group, group.max() + 1)
    coarse = multilevel_preconditioner(merge @ (merge @ links).T, merge @ damping)
    return lambda right: right / diagonal + coarse(merge @ right)[group]


def _diagonal(links: Floats, damping: Floats) -> Floats:
    """Summed from the links to other nodes, so that nothing cancels. Clears a node's link to itself."""
    np.fill_diagonal(links, 0)
    return links.sum(axis=1) * (1 + 1e-12) + damping


def _aggregates(links: Floats) -> Ints:
    """Number the groups in which each node joins its nearest, unless another has joined it first.

    Groups have two nodes or more, so each level halves the graph at least. Weakly linked nodes go
    first, or a chain of ever stronger links would become one long group.

    >>> chain = np.diag([4.0, 3.0, 2.0, 1.0], k=1)
    >>> _aggregates(chain + chain.T)
    array([1, 1, 1, 0, 0])
    """
    nearest = links.argmax(axis=1)
    order = np.argsort(-links[np.arange(len(links)), nearest], kind="stable")[::-1]
    group, count = [-1] * len(links), 0
    for node, other in zip(order.tolist(), nearest[order].tolist(), strict=True):
        if group[node] < 0:
            if group[other] < 0:
                group[other], count = count, count + 1
            group[node] = group[other]
    return np.array(group)
