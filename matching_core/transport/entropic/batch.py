"""Plans for thousands of small square markets at once.

A loop over `solve` would spend its time in Python. Here each step works on the whole stack: a block's
plan is its kernel with columns scaled by v and rows rescaled to sum to 1, and v minimises

    phi(v) = sum(log(kernel @ v)) - sum(log v).
"""

import numpy as np
from scipy import optimize

from matching_core._utils.arrays import Floats
from matching_core._utils.centring import double_centred
from matching_core._utils.threads import one_blas_thread
from matching_core.transport.entropic.stages import eta_stages
from matching_core.transport.solve import solve

TOL = 1e-6
"""The L1 distance from the marginals within which a block's plan is accepted."""

_ENTRIES_AT_ONCE = 2**17
"""So many stay in the processor's cache."""

_EASY_SHARPNESS = 60.0
"""As in `stages`: past this, eta is reached in stages."""

_SWEEPS = 8
"""Sinkhorn's steps before each of Newton's, which costs several of them."""

_LONGEST_STEP = 4.0
"""No entry of log v moves further at once, since Newton's model holds only nearby."""

_LEAST_EXPONENT = -200.0
"""Kernel entries stop at about 1e-87, clear of denormal numbers, which are slow."""

_TIE = 1e-9
"""Costs that differ by less than this share of their range count as equal."""


def solve_blocks(costs: Floats, eta: float, rng: np.random.Generator, max_steps: int = 40) -> Floats:
    """Finite costs of shape (B, k, k) to the chance that each row gets each column, block by block.

    At eta = inf, ties are broken at random, and rows or columns that the costs cannot tell apart
    share their chances. A block that is still unsolved after `max_steps` Newton steps in a stage goes to
    `solve`, which warns if it fails too.

    >>> solve_blocks(np.array([[[0.0, 1], [1, 0]]]), np.log(3), np.random.default_rng(0)).round(2)
    array([[[0.75, 0.25],
            [0.25, 0.75]]])
    """
    count, size, _ = costs.shape
    chances = np.full(costs.shape, 1 / size)
    if eta == 0 or size == 1:
        return chances
    step = max(1, _ENTRIES_AT_ONCE // size**2)
    with one_blas_thread():
        for start in range(0, count, step):
            part = double_centred(costs[start : start + step])
            spread = float(np.ptp(part))
            sharpness = eta * spread if spread else 0.0
            if sharpness > 1 / _TIE:
                chances[start : start + step] = _exact(part, rng)
            elif sharpness > _TIE:
                chances[start : start + step] = _entropic(part / spread, sharpness, max_steps)
    return chances


def _exact(costs: Floats, rng: np.random.Generator) -> Floats:
    count, size, _ = costs.shape
    scale = np.abs(costs).max(axis=(1, 2), keepdims=True)
    costs = costs / np.where(scale > 0, scale, 1)
    jittered = costs + _TIE * rng.random(costs.shape)
    columns = np.array([optimize.linear_sum_assignment(block)[1] for block in jittered])
    chances = np.zeros(costs.shape)
    chances[np.arange(count)[:, None], np.arange(size), columns] = 1
    probe = rng.standard_normal(size)
    return _averaging_duplicates(costs @ probe) @ chances @ _averaging_duplicates(probe @ costs)


def _averaging_duplicates(fingerprints: Floats) -> Floats:
    """Shape (B, k) to the (B, k, k) matrices that average over equal fingerprints."""
    rounded = np.round(fingerprints / _TIE)
    same = rounded[:, :, None] == rounded[:, None, :]
    return same / same.sum(axis=2, keepdims=True)


def _entropic(costs: Floats, eta: float, max_steps: int) -> Floats:
    """For costs whose range is 1. Eta rises in stages, each starting from the last one's potentials."""
    count, size, _ = costs.shape
    g = np.zeros((count, size))
    for stage in eta_stages(eta, cost_range=1, easy_sharpness=_EASY_SHARPNESS):
        kernel = g[:, None, :] - costs
        kernel -= kernel.max(axis=2, keepdims=True)
        np.maximum(kernel, _LEAST_EXPONENT / stage, out=kernel)
        kernel *= stage
        np.exp(kernel, out=kernel)
        v = _scalings(kernel, TOL / 2 if stage == eta else 0.2 / size, max_steps)
        g += np.log(v) / stage
    kernel *= v[:, None, :]
    kernel /= kernel.sum(axis=2, keepdims=True)
    for block in np.flatnonzero(~(_error(kernel.sum(axis=1)) <= TOL)):
        kernel[block] = solve(costs[block], eta, tol=TOL).chances
    return kernel


def _scalings(kernel: Floats, tol: float, max_steps: int) -> Floats:
    """Alternate a few of Sinkhorn's steps with one of Newton's, dropping blocks as they converge."""
    scalings = np.ones(kernel.shape[:2])
    active, v = np.arange(len(kernel)), scalings.copy()
    for _ in range(max_steps):
        for _ in range(_SWEEPS):
            v = 1 / _column_sums(kernel, v)
        scalings[active] = v
        unsolved = _error(v * _column_sums(kernel, v)) > tol
        if not unsolved.any():
            break
        if not unsolved.all():
            active, kernel, v = active[unsolved], kernel[unsolved], v[unsolved]
        v = _newton_step(kernel, v)
    return scalings


def _newton_step(kernel: Floats, v: Floats) -> Floats:
    """A step in log v, damped in proportion to the error and halved until phi falls."""
    plan = kernel * v[:, None, :]
    plan /= plan.sum(axis=2, keepdims=True)
    columns = plan.sum(axis=1)
    hessian = -(plan.transpose(0, 2, 1) @ plan)
    diagonal = np.arange(v.shape[1])
    hessian[:, diagonal, diagonal] += columns + 0.05 * _error(columns)[:, None]
    step = np.linalg.solve(hessian, (1 - columns)[:, :, None])[:, :, 0]
    step *= _LONGEST_STEP / np.maximum(np.abs(step).max(axis=1, keepdims=True), _LONGEST_STEP)
    for _ in range(4):
        rise = np.log(_row_sums(plan, np.exp(step))).sum(axis=1) - step.sum(axis=1)
        if (rise <= 1e-13).all():
            break
        step[rise > 1e-13] /= 2
    return v * np.exp(step)


def _row_sums(kernel: Floats, v: Floats) -> Floats:
    return (kernel @ v[:, :, None])[:, :, 0]


def _column_sums(kernel: Floats, v: Floats) -> Floats:
    """The plan's column sums, divided by v."""
    return ((1 / _row_sums(kernel, v))[:, None, :] @ kernel)[:, 0, :]


def _error(columns: Floats) -> Floats:
    return np.abs(columns - 1).mean(axis=1)
