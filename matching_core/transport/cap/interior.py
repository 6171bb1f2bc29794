"""The exact plan under a cap on loss, by Mehrotra's interior-point method.

The programme has a flow x >= 0 for each pair, and room t >= 0 under each row's cap. Its dual has prices u and
v, a multiplier l >= 0 for each cap, and reduced costs s = cost - u - v + l * excess >= 0. The dual stays
feasible throughout. Each row's two unknowns are solved out, which leaves one system in the columns.

Where several flows are best, it ends in their middle: people who are alike get the same chances.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core.transport.entropic.laplacian import exact_solver

MOST_STEPS = 80
"""If so many steps do not prove the plan the cheapest, the simplex method finishes it."""


GAP, SLIP = 1e-9, 1e-11
"""For one unit of flow: how far the cost may be from the least, in typical differences; and any sum from
its margin or cap."""

_TO_BOUNDARY = 0.995
"""A step goes this share of the way to the nearest bound, since every iterate must stay inside."""


class Found(NamedTuple):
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

    def cheapest(self) -> Found:
        usable, mass = self.cost < np.inf, int(self.supply.sum())
        at = _Point(
            np.outer(self.supply, self.demand / mass) * usable,
            self.supply.astype(np.float64),
            np.where(usable, self.cost + 2 + self.excess, 1),
            np.ones(self.supply.size),
            np.zeros(self.demand.size),
        )
        mask, count = None if usable.all() else usable, int(usable.sum()) + at.t.size
        system = _System(self)
        for _ in range(MOST_STEPS):
            gap = float(np.vdot(at.x, at.s) + at.t @ at.multipliers)
            try:
                if gap < GAP * mass and self._is_cheapest(flow := _without_dust(at, system), at):
                    return Found(flow, True)
                if not gap > 1e-6 * GAP * mass:
                    break
                _advance(at, system, mask, gap, count)
            except np.linalg.LinAlgError:
                break
        return Found(np.nan_to_num(at.x), False)

    def _is_cheapest(self, flow: Floats, at: _Point) -> bool:
        """It keeps every constraint, and costs hardly more than the dual shows that any flow must."""
        u = (self.cost + at.multipliers[:, None] * self.excess - at.v).min(axis=1)
        gap = flow[flow > 0] @ self.cost[flow > 0] - self.supply @ u - self.demand @ at.v
        slips = (
            np.abs(flow.sum(axis=1) / self.supply - 1),
            np.abs(flow.sum(axis=0) / self.demand - 1),
            np.einsum("ij,ij->i", flow, self.excess) / self.supply,
        )
        return bool(gap <= GAP * self.supply.sum() and np.concatenate(slips).max() <= SLIP)


class _System:
    """Newton's equations. Its arrays are used again at each point: new ones would double the time."""

    def __init__(self, programme: Programme) -> None:
        self._programme, shape = programme, programme.cost.shape
        work = np.empty((8, *shape))
        self._ease, self._centred, self._leaning, self._s, self.pulls, self.spare = work[:6]
        self._factors, self._links = work[6:], np.empty((shape[1], shape[1]))

    def factorise(self, at: _Point, damping: float) -> None:
        programme, ease, centred, leaning = self._programme, self._ease, self._centred, self._leaning
        np.divide(at.x, at.s, out=ease)
        self._give, self._sums = at.t / at.multipliers, np.einsum("ij->i", ease)
        means = np.einsum("ij,ij->i", ease, programme.excess) / self._sums
        np.subtract(programme.excess, means[:, None], out=centred)
        np.multiply(ease, centred, out=leaning)
        self._variances = np.einsum("ij,ij->i", leaning, centred) + self._give
        np.einsum("ij,i->ij", ease, self._sums**-0.5, out=self._factors[0])
        np.einsum("ij,i->ij", leaning, self._variances**-0.5, out=self._factors[1])
        factors = self._factors.reshape(-1, at.v.size)
        np.matmul(factors.T, factors, out=self._links)
        self._solve = exact_solver(self._links, damping * np.einsum("ij->j", ease))
        self._rows = programme.supply - np.einsum("ij->i", at.x)
        self._columns = programme.demand - np.einsum("ij->j", at.x)
        self._caps = -np.einsum("ij,ij->i", at.x, programme.excess) - at.t - means * self._rows

    def step(self, pulls: Floats, room_pulls: Floats) -> _Point:
        """The pulls are what x and t would move by if the dual stood still.

        It overwrites `pulls`, and the step before it.
        """
        rows = (self._rows - np.einsum("ij->i", pulls)) / self._sums
        caps = (self._caps - np.einsum("ij,ij->i", pulls, self._centred) - room_pulls) / self._variances
        v = self._solve(self._columns - np.einsum("ij->j", pulls) - rows @ self._ease - caps @ self._leaning)
        v -= v.mean()
        multipliers = self._leaning @ v / self._variances - caps
        s = np.einsum("ij,i->ij", self._centred, multipliers, out=self._s)
        s -= (rows - self._ease @ v / self._sums)[:, None]
        s -= v
        pulls -= np.multiply(self._ease, s, out=self.spare)
        return _Point(pulls, room_pulls - self._give * multipliers, s, multipliers, v)


def _advance(at: _Point, system: _System, mask: Mask | None, gap: float, count: int) -> None:
    """A trial step towards no gap shows how far to aim, and what to correct for."""
    system.factorise(at, 1e-15)
    step = system.step(np.negative(at.x, out=system.pulls), -at.t)
    primal, dual = _lengths(at, step, mask, system.spare)
    # To first order the trial closes the gap, which gives the term in `dual` from that in `primal`.
    along = np.vdot(step.x, at.s) + step.t @ at.multipliers
    across = np.vdot(step.x, step.s) + step.t @ step.multipliers
    left = float(gap + primal * along - dual * (gap + along) + primal * dual * across)
    aim, pulls = min(max(left / gap, 0), 1) ** 3 * gap / count, step.x
    pulls *= step.s
    np.subtract(aim, pulls, out=pulls)
    pulls /= at.s
    pulls -= at.x
    if mask is not None:
        pulls *= mask
    step = system.step(pulls, (aim - step.t * step.multipliers) / at.multipliers - at.t)
    primal, dual = (_TO_BOUNDARY * length for length in _lengths(at, step, mask, system.spare))
    at.x += np.multiply(step.x, primal, out=step.x)
    at.s += np.multiply(step.s, dual, out=step.s)
    at.t += primal * step.t
    at.multipliers += dual * step.multipliers
    at.v += dual * step.v


def _lengths(at: _Point, step: _Point, mask: Mask | None, spare: Floats) -> tuple[float, float]:
    """How much of the step each side can take, up to all of it. A forbidden pair's is set to nothing."""
    if mask is not None:
        step.s *= mask
    flows = at.x if mask is None else np.add(at.x, ~mask, out=spare)
    primal = min(np.divide(step.x, flows, out=spare).min(), (step.t / at.t).min(), -1)
    dual = min(np.divide(step.s, at.s, out=spare).min(), (step.multipliers / at.multipliers).min(), -1)
    return -1 / primal, -1 / dual


def _without_dust(at: _Point, system: _System) -> Floats:
    """The flow on the pairs that stay in use, moved in proportion until its sums are right again."""
    x = np.where(at.x > np.minimum(at.s, 1e-3 * at.x.max(axis=1, keepdims=True)), at.x, 0)
    system.factorise(_Point(x, at.t + 1e-14, np.ones(x.shape), np.ones(at.t.size), at.v), 1e-12)
    return np.maximum(x + system.step(np.zeros(x.shape), np.zeros(at.t.size)).x, 0)
