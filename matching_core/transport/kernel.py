"""The kernel exp(-eta * cost), kept within floating-point range, and the plans that it scales to.

A plan is diag(u) K diag(v). Given y = log v, the u that makes the rows right is a / (K v), so all
that is left is to find the y that makes the columns right. That y minimises the convex function

    phi(y) = a . log(K exp(y)) - b . y,

whose gradient is the plan's column sums less b. It is the dual (9) with f solved out.
"""

from dataclasses import dataclass

import numpy as np

from matching_core.arrays import Floats

LOWEST_EXPONENT = -230.0
"""Kernel entries stop at about 1e-100. Smaller ones multiply into denormal numbers, which are slow."""

MAX_LOG_SCALING = 60.0
"""Past this, y is moved into the kernel, so that entries at the floor stay negligible."""

FRESH_EXPONENT = 1e6
"""While eta times the potentials is below this, cost - f - g is computed afresh at each restart.
Past it, fresh rounding would spoil each start, so the small reduced costs are only updated."""

ROUNDING = 1e-13
"""Changes of phi below this cannot be told from rounding."""


@dataclass(slots=True)
class Iterate:
    """A plan whose rows are right. `error` is the L1 distance of its column sums from b."""

    y: Floats
    u: Floats
    v: Floats
    columns: Floats
    phi: float
    error: float

    @property
    def out_of_range(self) -> bool:
        return bool(np.abs(self.y).max() > MAX_LOG_SCALING)


class Kernel:
    """K = exp(-eta * reduced), where reduced = cost - f - g is least, and zero, in every row and column."""

    def __init__(self, cost: Floats, a: Floats, b: Floats) -> None:
        self.cost, self.a, self.b = cost, a, b
        self.f = cost.min(axis=1)
        self.reduced = np.subtract(cost, self.f[:, None], order="C")
        self.g = self.reduced.min(axis=0)
        self.reduced -= self.g
        self.matrix = np.empty_like(self.reduced)
        self.eta = 0.0

    def cost_range(self) -> float:
        """The largest reduced cost of an allowed pair."""
        top = self.reduced.max()
        return float(top if top < np.inf else self.reduced.max(initial=0, where=self.reduced < np.inf))

    def restart(self, eta: float, found: Iterate | None) -> Iterate:
        """Move what was `found` into the potentials, and rebuild the kernel for `eta`."""
        y = np.log(self.b)
        with np.errstate(over="ignore"):
            if found is not None:
                y -= np.minimum(eta * self._absorb(found, eta), MAX_LOG_SCALING / 2)
            np.multiply(self.reduced, -eta, out=self.matrix)
        np.maximum(self.matrix, LOWEST_EXPONENT, out=self.matrix)
        np.exp(self.matrix, out=self.matrix)
        self.eta = eta
        return self.at(y)

    def _absorb(self, found: Iterate, eta: float) -> Floats:
        """Update the potentials. Returns how far g had to go past `found` for each column to hold a 0."""
        shift = (found.y - np.log(self.b)) / self.eta
        shift -= np.median(self.g + shift)
        self.g += shift
        if eta * max(np.abs(self.f).max(), np.abs(self.g).max()) < FRESH_EXPONENT:
            np.subtract(self.cost, self.g, out=self.reduced)
            self.f[:] = 0
        else:
            self.reduced -= shift
        for potential, axis in ((self.f, 1), (self.g, 0)):
            least = self.reduced.min(axis=axis, keepdims=True)
            potential += least.ravel()
            self.reduced -= least
        return least.ravel()

    def at(self, y: Floats) -> Iterate:
        """The plan with column scaling exp(y)."""
        v = np.exp(y)
        rows = self.matrix @ v
        u = self.a / rows
        columns = v * (u @ self.matrix)
        phi = self.a @ np.log(rows) - self.b @ y
        return Iterate(y, u, v, columns, float(phi), float(np.abs(columns - self.b).sum()))

    def plan(self, found: Iterate) -> Floats:
        """The plan as a matrix. Entries at the floor, forbidden pairs among them, are exactly 0."""
        plan = self.matrix * found.v
        plan *= found.u[:, None]
        floor = np.exp(LOWEST_EXPONENT + 1)
        if self.matrix.min() < floor:
            plan *= self.matrix >= floor
        return plan

    def potentials(self, found: Iterate) -> tuple[Floats, Floats]:
        """f and g of the plan, up to a constant moved from one to the other."""
        return self.f + np.log(found.u / self.a) / self.eta, self.g + (found.y - np.log(self.b)) / self.eta
