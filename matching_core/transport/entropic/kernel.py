"""The kernel exp(-eta * cost), kept within floating-point range, and the plans that it scales to.

A plan is diag(u) K diag(v). Given y = log v, the u that makes the rows right is a / (K v), so all
that is left is to find the y that makes the columns right. That y minimises the convex function

    phi(y) = a . log(K exp(y)) - b . y,

whose gradient is the plan's column sums less b. It is the semi-dual: (9) with f solved out. Large
scalings are absorbed into the potentials, which makes this as stable as the log domain.
"""

from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats

LOWEST_EXPONENT = -230.0
"""Kernel entries stop at about 1e-100. Smaller ones multiply into denormal numbers, which are slow."""

MAX_LOG_SCALING = 60.0
"""Past this, y is moved into the kernel, so that entries at the floor stay negligible."""

FRESH_EXPONENT = 1e6
"""While eta times the potentials is below this, cost - f - g is computed afresh at each restart.
Past it, fresh rounding would spoil each start, so the small reduced costs are only updated."""

ROUNDING = 1e-13
"""Changes of phi below this cannot be told from rounding."""

CACHED_ENTRIES, STRIP_ENTRIES = 2**21, 2**17
"""A matrix too large for the processor's cache is worked on in strips that fit."""


def row_strips(matrix: Floats) -> list[slice]:
    """Runs of rows that cover the matrix."""
    height = len(matrix) if matrix.size <= CACHED_ENTRIES else max(STRIP_ENTRIES // matrix.shape[1], 8)
    return [slice(start, start + height) for start in range(0, len(matrix), height)]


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
        self.f, self.g, self.eta = np.zeros(a.size), np.zeros(b.size), 0.0
        # An easy problem needs one array in all: it holds the reduced cost, then K, then the plan.
        self.matrix = self._reduced = np.empty(cost.shape)
        self.strips = row_strips(self.matrix)
        self._reduce(cost)
        top = self._reduced.max()
        self.cost_range = float(
            top if top < np.inf else self._reduced.max(initial=0, where=self._reduced < np.inf)
        )
        """The largest reduced cost of an allowed pair, at the start."""
        self._floored, self._forbids, self._plan_was_taken = True, top == np.inf, False

    def _reduce(self, values: Floats) -> Floats:
        """Move the row minima of `values` into f, then the column minima into g. Returns the latter."""
        rows = values.min(axis=1)
        np.subtract(values, rows[:, None], out=self._reduced)
        columns = self._reduced.min(axis=0)
        self._reduced -= columns
        self.f += rows
        self.g += columns
        return columns

    def restart(self, eta: float, iterate: Iterate | None) -> Iterate:
        """Absorb the scalings of `iterate` into the potentials, and rebuild the kernel for `eta`."""
        y = np.log(self.b)
        self._floored = iterate is not None or self._forbids or -eta * self.cost_range < LOWEST_EXPONENT
        with np.errstate(over="ignore"):
            if iterate is not None:
                y -= np.minimum(eta * self._absorb(iterate, eta), MAX_LOG_SCALING / 2)
            self.matrix = np.multiply(self._reduced, -eta, out=None if self._plan_was_taken else self.matrix)
        if self._floored:
            np.maximum(self.matrix, LOWEST_EXPONENT, out=self.matrix)
        np.exp(self.matrix, out=self.matrix)
        self.eta, self._plan_was_taken = eta, False
        return self.at(y)

    def _absorb(self, iterate: Iterate, eta: float) -> Floats:
        """Update the potentials. Returns how far g had to go past `iterate` for each column to hold a 0."""
        shift = (iterate.y - np.log(self.b)) / self.eta
        shift -= np.median(self.g + shift)
        self.g += shift
        if (
            self._reduced is self.matrix
            or eta * max(np.abs(self.f).max(), np.abs(self.g).max()) < FRESH_EXPONENT
        ):
            spare = None if self._reduced is self.matrix else self._reduced
            self._reduced = np.subtract(self.cost, self.g, out=spare, order="C")
            self.f[:] = 0
        else:
            self._reduced -= shift
        return self._reduce(self._reduced)

    def at(self, y: Floats) -> Iterate:
        """The plan with column scaling exp(y)."""
        v = np.exp(y)
        rows, columns = np.empty(self.a.size), np.zeros(v.size)
        for strip in self.strips:
            rows[strip] = self.matrix[strip] @ v
            columns += (self.a[strip] / rows[strip]) @ self.matrix[strip]
        u, columns = self.a / rows, v * columns
        phi = self.a @ np.log(rows) - self.b @ y
        return Iterate(y, u, v, columns, float(phi), float(np.abs(columns - self.b).sum()))

    def take_plan(self, iterate: Iterate) -> Floats:
        """Turn the kernel into the plan. Entries at the floor, forbidden pairs among them, are exactly 0."""
        plan, self._plan_was_taken = self.matrix, True
        if self._floored:
            plan *= plan > np.exp(LOWEST_EXPONENT + 1)
        plan *= iterate.v
        plan *= iterate.u[:, None]
        return plan

    def potentials(self, iterate: Iterate) -> tuple[Floats, Floats]:
        """f and g of the plan, up to a constant moved from one to the other."""
        return self.f + np.log(iterate.u / self.a) / self.eta, self.g + (
            iterate.y - np.log(self.b)
        ) / self.eta
