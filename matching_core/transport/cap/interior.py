"""The exact plan under a cap on loss, by Mehrotra's interior-point method.

The programme has a flow x >= 0 for each pair, and a slack t >= 0 in each row's cap. Its dual has prices u and
v, a multiplier l >= 0 for each cap, and reduced costs s = cost - u - v + l * excess >= 0. The dual stays
feasible throughout. Each row's two unknowns are solved out, which leaves one system in the columns.

Where several flows are best, it ends in their middle: people who are alike get the same chances.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core.transport.entropic.laplacian import cholesky_solver

MOST_STEPS = 80
"""If so many steps do not prove the plan the cheapest, the simplex method finishes it."""


GAP_TOL, FEASIBILITY_TOL = 1e-9, 1e-11
"""For one unit of flow: how far the cost may be from the least, in typical differences; and any sum from
its margin or cap."""

_TO_BOUNDARY = 0.995
"""A step goes this share of the way to the nearest bound, since every iterate must stay inside."""


class InteriorSolution(NamedTuple):
    """Unless the flow is `proved` the cheapest, rounding ended the search, and it is only a guide."""

    flow: Floats
    proved: bool


@dataclass(slots=True)
class _Point:
    """An iterate, or a step from one."""

    x: Floats
    t: Floats
    s: Floats
    multipliers: Floats
    v: Floats


@dataclass(frozen=True)
class Programme:
    """Costs are 0 or more, and a typical difference between them is 1."""

    cost: Floats
    supply: Ints
    demand: Ints
    excess: Floats

    def cheapest(self) -> InteriorSolution:
        usable, mass = self.cost < np.inf, int(self.supply.sum())
        point = _Point(
            np.outer(self.supply, self.demand / mass) * usable,
            self.supply.astype(np.float64),
            np.where(usable, self.cost + 2 + self.excess, 1),
            np.ones(self.supply.size),
            np.zeros(self.demand.size),
        )
        mask, count = None if usable.all() else usable, int(usable.sum()) + point.t.size
        system = _NormalEquations(self)
        for _ in range(MOST_STEPS):
            gap = float(np.vdot(point.x, point.s) + point.t @ point.multipliers)
            try:
                if gap < GAP_TOL * mass and self._is_cheapest(flow := _purified(point, system), point):
                    return InteriorSolution(flow, True)
                if not gap > 1e-6 * GAP_TOL * mass:
                    break
                _predictor_corrector_step(point, system, mask, gap, count)
            except np.linalg.LinAlgError:
                break
        return InteriorSolution(np.nan_to_num(point.x), False)

    def _is_cheapest(self, flow: Floats, point: _Point) -> bool:
        """It keeps every constraint, and costs hardly more than the dual shows that any flow must."""
        u = (self.cost + point.multipliers[:, None] * self.excess - point.v).min(axis=1)
        gap = flow[flow > 0] @ self.cost[flow > 0] - self.supply @ u - self.demand @ point.v
        violations = (
            np.abs(flow.sum(axis=1) / self.supply - 1),
            np.abs(flow.sum(axis=0) / self.demand - 1),
            np.einsum("ij,ij->i", flow, self.excess) / self.supply,
        )
        return bool(
            gap <= GAP_TOL * self.supply.sum() and np.concatenate(violations).max() <= FEASIBILITY_TOL
        )


class _NormalEquations:
    """Newton's equations. Its arrays are used again at each point: new ones would double the time."""

    def __init__(self, programme: Programme) -> None:
        self._programme, shape = programme, programme.cost.shape
        work = np.empty((8, *shape))
        self._scaling, self._centred, self._scaled_excess, self._s, self.flow_targets, self.scratch = work[:6]
        self._factors, self._links = work[6:], np.empty((shape[1], shape[1]))

    def factorise(self, point: _Point, damping: float) -> None:
        programme, scaling, centred, scaled_excess = (
            self._programme,
            self._scaling,
            self._centred,
            self._scaled_excess,
        )
        np.divide(point.x, point.s, out=scaling)
        self._slack_scaling, self._sums = point.t / point.multipliers, np.einsum("ij->i", scaling)
        means = np.einsum("ij,ij->i", scaling, programme.excess) / self._sums
        np.subtract(programme.excess, means[:, None], out=centred)
        np.multiply(scaling, centred, out=scaled_excess)
        self._variances = np.einsum("ij,ij->i", scaled_excess, centred) + self._slack_scaling
        np.einsum("ij,i->ij", scaling, self._sums**-0.5, out=self._factors[0])
        np.einsum("ij,i->ij", scaled_excess, self._variances**-0.5, out=self._factors[1])
        factors = self._factors.reshape(-1, point.v.size)
        np.matmul(factors.T, factors, out=self._links)
        self._solve = cholesky_solver(self._links, damping * np.einsum("ij->j", scaling))
        self._rows = programme.supply - np.einsum("ij->i", point.x)
        self._columns = programme.demand - np.einsum("ij->j", point.x)
        self._caps = -np.einsum("ij,ij->i", point.x, programme.excess) - point.t - means * self._rows

    def step(self, flow_targets: Floats, slack_targets: Floats) -> _Point:
        """The targets are what x and t would move by if the dual stood still.

        It overwrites `flow_targets`, and the step before it.
        """
        rows = (self._rows - np.einsum("ij->i", flow_targets)) / self._sums
        caps = (
            self._caps - np.einsum("ij,ij->i", flow_targets, self._centred) - slack_targets
        ) / self._variances
        v = self._solve(
            self._columns
            - np.einsum("ij->j", flow_targets)
            - rows @ self._scaling
            - caps @ self._scaled_excess
        )
        v -= v.mean()
        multipliers = self._scaled_excess @ v / self._variances - caps
        s = np.einsum("ij,i->ij", self._centred, multipliers, out=self._s)
        s -= (rows - self._scaling @ v / self._sums)[:, None]
        s -= v
        flow_targets -= np.multiply(self._scaling, s, out=self.scratch)
        return _Point(flow_targets, slack_targets - self._slack_scaling * multipliers, s, multipliers, v)


def _predictor_corrector_step(
    point: _Point, system: _NormalEquations, mask: Mask | None, gap: float, count: int
) -> None:
    """The predictor, a step towards no duality gap, gives the centring and the second-order correction."""
    system.factorise(point, 1e-15)
    step = system.step(np.negative(point.x, out=system.flow_targets), -point.t)
    primal, dual = _step_lengths(point, step, mask, system.scratch)
    # To first order the predictor closes the gap, which gives the term in `dual` from that in `primal`.
    along = np.vdot(step.x, point.s) + step.t @ point.multipliers
    across = np.vdot(step.x, step.s) + step.t @ step.multipliers
    left = float(gap + primal * along - dual * (gap + along) + primal * dual * across)
    target_gap, flow_targets = min(max(left / gap, 0), 1) ** 3 * gap / count, step.x
    flow_targets *= step.s
    np.subtract(target_gap, flow_targets, out=flow_targets)
    flow_targets /= point.s
    flow_targets -= point.x
    if mask is not None:
        flow_targets *= mask
    step = system.step(flow_targets, (target_gap - step.t * step.multipliers) / point.multipliers - point.t)
    primal, dual = (_TO_BOUNDARY * length for length in _step_lengths(point, step, mask, system.scratch))
    point.x += np.multiply(step.x, primal, out=step.x)
    point.s += np.multiply(step.s, dual, out=step.s)
    point.t += primal * step.t
    point.multipliers += dual * step.multipliers
    point.v += dual * step.v


def _step_lengths(point: _Point, step: _Point, mask: Mask | None, scratch: Floats) -> tuple[float, float]:
    """How much of the step each side can take, up to all of it. A forbidden pair's is set to nothing."""
    if mask is not None:
        step.s *= mask
    flows = point.x if mask is None else np.add(point.x, ~mask, out=scratch)
    primal = min(np.divide(step.x, flows, out=scratch).min(), (step.t / point.t).min(), -1)
    dual = min(
        np.divide(step.s, point.s, out=scratch).min(), (step.multipliers / point.multipliers).min(), -1
    )
    return -1 / primal, -1 / dual


def _purified(point: _Point, system: _NormalEquations) -> Floats:
    """The flow without its vanishing entries, projected back onto the constraints."""
    x = np.where(point.x > np.minimum(point.s, 1e-3 * point.x.max(axis=1, keepdims=True)), point.x, 0)
    system.factorise(_Point(x, point.t + 1e-14, np.ones(x.shape), np.ones(point.t.size), point.v), 1e-12)
    return np.maximum(x + system.step(np.zeros(x.shape), np.zeros(point.t.size)).x, 0)
