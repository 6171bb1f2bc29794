"""Sinkhorn's algorithm: one plain step, to teach from, and the accelerated loop that the solver runs."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dposv

from matching_core._utils.arrays import Floats
from matching_core.errors import InputError
from matching_core.transport.entropic.kernel import MAX_LOG_SCALING, ROUNDING, Iterate, Kernel

MEMORY = 12
"""Past steps that Anderson acceleration combines."""


def sinkhorn_step(matrix: ArrayLike, axis: int) -> Floats:
    """Rescale the rows (`axis=1`) or the columns (`axis=0`) to equal sums that add up to 1.

    Alternating the two, starting from exp(-eta * cost), converges to the entropic plan.

    >>> sinkhorn_step([[3, 1], [1, 1]], axis=1)
    array([[0.375, 0.125],
           [0.25 , 0.25 ]])
    """
    weights = np.asarray(matrix, dtype=float)
    if weights.ndim != 2 or axis not in (0, 1):
        raise InputError(f"Give a matrix and an axis of 0 or 1; got shape {weights.shape} and axis {axis!r}.")
    sums = weights.sum(axis=axis, keepdims=True)
    if not (np.isfinite(sums).all() and (sums > 0).all() and (weights >= 0).all()):
        raise InputError("matrix must be finite and not negative, and no line to be rescaled may be all 0.")
    return weights / (sums * sums.size)


def accelerated_steps(kernel: Kernel, start: Iterate) -> Iterator[Iterate]:
    """Sinkhorn's steps, y <- y + log(b / columns), with Anderson acceleration.

    Each step goes to the mix of the last few plain steps' targets whose residuals most nearly
    cancel. A mix that would raise phi gives way to the plain step, which never does.
    """
    residual_changes = np.empty((MEMORY, start.y.size))
    target_changes = np.empty_like(residual_changes)
    weight = np.sqrt(kernel.b)
    current, stored = start, 0
    last: tuple[Floats, Floats] | None = None
    while True:
        step = np.log(kernel.b / current.columns)
        residual, target = weight * step, current.y + step
        mixed = None
        if last is not None:
            residual_changes[stored % MEMORY] = residual - last[0]
            target_changes[stored % MEMORY] = target - last[1]
            stored += 1
            mix = _least_squares(residual_changes[:stored], residual)
            y = target - mix @ target_changes[:stored]
            if np.abs(y).max() < 2 * MAX_LOG_SCALING:
                mixed = kernel.at(y)
        if mixed is not None and mixed.phi <= current.phi + ROUNDING:
            current = mixed
        else:
            current, stored = kernel.at(target), 0
        last = residual, target
        yield current


def _least_squares(rows: Floats, target: Floats) -> Floats:
    """The mix of `rows` nearest to `target`; none where they are too alike to tell."""
    gram = rows @ rows.T
    gram.flat[:: len(gram) + 1] *= 1 + 1e-10
    _, mix, failed = dposv(gram, rows @ target)
    return np.zeros(len(rows)) if failed else mix
