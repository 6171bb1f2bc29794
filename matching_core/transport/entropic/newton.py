"""Damped Newton steps on phi, for the sharp plans on which Sinkhorn's steps stall.

The Hessian of phi is diag(columns) - P' diag(1 / a) P: the Laplacian of a graph in which two
columns are linked by the rows that they share. Damping is added to its diagonal.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from matching_core._utils.arrays import Floats
from matching_core._utils.codes import summing_matrix
from matching_core.transport.entropic.kernel import ROUNDING, Iterate, Kernel, row_strips
from matching_core.transport.entropic.laplacian import (
    FEW_NODES,
    Solver,
    cholesky_solver,
    multilevel_preconditioner,
)

LONGEST_STEP = 20.0
"""No entry of y moves further than this at once."""

RESIDUAL, MOST_PRODUCTS = 0.05, 100
"""Where conjugate gradients stop. Wherever that is, their answer points downhill."""


def newton_steps(kernel: Kernel, start: Iterate) -> Iterator[Iterate]:
    """Levenberg-Marquardt steps, with damping in proportion to the error.

    Damping keeps steps short along the nearly flat directions of a plan that is falling apart
    into blocks. It vanishes with the error, so the last steps converge quadratically.
    """
    current, damping_factor = start, 0.1
    solver = _factorised if kernel.b.size <= FEW_NODES else _iterative
    while True:
        solve = solver(kernel, current, max(damping_factor * current.error, 1e-13) * kernel.b)
        trial, length = _line_search(kernel, current, solve(kernel.b - current.columns))
        damping_factor = max(damping_factor / 4, 1e-4) if length == 1 else min(damping_factor * 4, 1e4)
        # Building the solver is the dear part, so keep using it while it halves the error.
        while True:
            halved, current = trial.error < current.error / 2, trial
            yield current
            if not halved:
                break
            trial, _ = _line_search(kernel, current, solve(kernel.b - current.columns))


def _factorised(kernel: Kernel, iterate: Iterate, damping: Floats) -> Solver:
    """Solves Newton's system exactly, in time n^3."""
    scaled = kernel.matrix * iterate.v
    scaled *= (iterate.u / np.sqrt(kernel.a))[:, None]
    return cholesky_solver(scaled.T @ scaled, damping)


def _iterative(kernel: Kernel, iterate: Iterate, damping: Floats) -> Solver:
    """Solves it roughly, in time n^2, by conjugate gradients. They need products with P, not the links."""
    row_weights, diagonal = iterate.u**2 / kernel.a, iterate.columns + damping

    def times(x: Floats) -> Floats:
        scaled, back = iterate.v * x, np.zeros(x.size)
        for strip in kernel.strips:
            back += (row_weights[strip] * (kernel.matrix[strip] @ scaled)) @ kernel.matrix[strip]
        return diagonal * x - iterate.v * back

    operator = partial(LinearOperator, (damping.size, damping.size), dtype=float)
    hessian, guess = (
        operator(times),
        operator(multilevel_preconditioner(_sparse_links(kernel, iterate), damping)),
    )
    return lambda right: cg(hessian, right, rtol=RESIDUAL, maxiter=MOST_PRODUCTS, M=guess)[0]


def _sparse_links(kernel: Kernel, iterate: Iterate) -> Floats:
    """A row links every two of its columns. Here it only links its likeliest column to the others."""
    likeliest = np.concatenate([(kernel.matrix[strip] * iterate.v).argmax(axis=1) for strip in kernel.strips])
    links = summing_matrix(likeliest, iterate.v.size, iterate.u) @ kernel.matrix
    links *= iterate.v
    # links += links.T, without the copy that NumPy would make.
    for strip in row_strips(links):
        links[strip, strip.start :] += links[strip.start :, strip].T
        links[strip.start :, strip] = links[strip, strip.start :].T
    return links


def _line_search(kernel: Kernel, iterate: Iterate, direction: Floats) -> tuple[Iterate, float]:
    """Halve the step until phi falls enough. Returns the new iterate and the step's length."""
    direction = direction - kernel.b @ direction
    slope = float((iterate.columns - kernel.b) @ direction)
    length = LONGEST_STEP / max(np.abs(direction).max(), LONGEST_STEP)
    for _ in range(30):
        trial = kernel.at(iterate.y + length * direction)
        if trial.phi <= iterate.phi + 0.1 * length * slope + ROUNDING:
            return trial, length
        length /= 2
    return iterate, 0.0
