"""Damped Newton steps on phi, for the sharp plans on which Sinkhorn's steps stall."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import linalg

from matching_core.arrays import Floats
from matching_core.transport.kernel import ROUNDING, Iterate, Kernel

LONGEST_STEP = 20.0
"""No entry of y moves further than this at once."""


def newton_steps(kernel: Kernel, start: Iterate) -> Iterator[Iterate]:
    """Levenberg-Marquardt steps, with damping in proportion to the error.

    Damping keeps steps short along the nearly flat directions of a plan that is falling apart
    into blocks. It vanishes with the error, so the last steps converge quadratically.
    """
    current, caution = start, 0.1
    while True:
        solve = _factorise(kernel, current, damping=max(caution * current.error, 1e-13))
        found, length = _line_search(kernel, current, solve(kernel.b - current.columns))
        caution = max(caution / 4, 1e-4) if length == 1 else min(caution * 4, 1e4)
        # Factorising is the dear part, so keep using the factors while they halve the error.
        while True:
            halved, current = found.error < current.error / 2, found
            yield current
            if not halved:
                break
            found, _ = _line_search(kernel, current, solve(kernel.b - current.columns))


def _factorise(kernel: Kernel, at: Iterate, damping: float) -> Callable[[Floats], Floats]:
    """A solver for the Hessian of phi, diag(columns) - P' diag(1 / a) P, plus damping * diag(b)."""
    scaled = kernel.matrix * at.v
    scaled *= (at.u / np.sqrt(kernel.a))[:, None]
    hessian = scaled.T @ scaled
    # Each row of the Hessian sums to 0. Building the diagonal from that avoids cancellation.
    np.fill_diagonal(hessian, 0)
    diagonal = hessian.sum(axis=1) * (1 + 1e-12) + damping * kernel.b
    hessian *= -1
    np.fill_diagonal(hessian, diagonal)
    factors = linalg.cho_factor(hessian.T, lower=True, overwrite_a=True, check_finite=False)
    return partial(linalg.cho_solve, factors, check_finite=False)


def _line_search(kernel: Kernel, at: Iterate, direction: Floats) -> tuple[Iterate, float]:
    """Halve the step until phi falls enough. Returns the new iterate and the step's length."""
    direction = direction - kernel.b @ direction
    slope = float((at.columns - kernel.b) @ direction)
    length = LONGEST_STEP / max(np.abs(direction).max(), LONGEST_STEP)
    for _ in range(30):
        found = kernel.at(at.y + length * direction)
        if found.phi <= at.phi + 0.1 * length * slope + ROUNDING:
            return found, length
        length /= 2
    return at, 0.0
