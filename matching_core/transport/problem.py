"""Turns people, places, a base and forbidden pairs into a balanced transport problem, and its plan back."""

import math
from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core.transport.entropic.stages import EntropicSolver, Solution
from matching_core.transport.forbidden import NoPlanError, forbidden_pairs, usable_pairs

LEAST_SLACK = 1e-3
"""A base that leaves a row or a column no slack is taken to leave this share of the usual slack.
With none, a ceiling that the base happens to reach would have to be reached at every eta."""


@dataclass(frozen=True, kw_only=True)
class Problem:
    """Rows that send `supply` and columns that take `demand`, in whole units with equal totals.

    Columns without places are left out. Where the sides differ in size, `cost` ends in one dummy
    row or column, at no cost, which takes up the difference. A pair that no plan can use costs inf.
    """

    cost: Floats
    supply: Ints
    demand: Ints
    people: int
    capacity: Ints
    mass: float
    """What the balanced plan's total of 1 amounts to, where each person counts 1 / people."""
    log_base: Floats | None = None
    """The logarithm of the base, shaped like `cost`. None stands for random matching."""

    @property
    def providers(self) -> int:
        """The columns that are not the dummy."""
        return int(np.count_nonzero(self.capacity))

    def tilted(self, eta: float) -> Floats:
        """eta * cost - log(base): the cost whose entropic plan at 1 is this problem's at `eta`."""
        tilted = eta * self.cost if eta else np.where(np.isinf(self.cost), np.inf, 0.0)
        if self.log_base is not None:
            tilted -= self.log_base
        return tilted

    def baseline_plan(self, tol: float = 1e-12, max_iter: int = 10_000) -> Solution:
        """The balanced plan at eta = 0: the one nearest to the base that avoids the forbidden pairs."""
        return EntropicSolver(self.tilted(0), self.supply, self.demand).solve(1.0, tol, max_iter)

    def real_plan(self, balanced: Floats) -> Floats:
        """Drop the dummy, and bring back the columns without places."""
        plan = self.real_columns(balanced[: self.people])
        return plan if self.mass == 1 else plan * self.mass

    def real_columns(self, values: Floats) -> Floats:
        """The same along the last axis alone."""
        has_places = self.capacity > 0
        values = values[..., : self.providers]
        if has_places.all():
            return values
        spread = np.zeros((*values.shape[:-1], has_places.size))
        spread[..., has_places] = values
        return spread


def balance(
    cost: Floats, capacity: Ints, share_evenly: bool, base: Floats | None = None, weights: Ints | None = None
) -> Problem:
    """`weights` says how many people each row stands for: one by default.

    Raises `InputError` if forbidden pairs, or zeros in the base, leave no plan.
    """
    supply = np.ones(len(cost), dtype=np.int64) if weights is None else weights
    rows, people, places = len(cost), int(supply.sum()), int(capacity.sum())
    columns = np.flatnonzero(capacity)
    if columns.size < capacity.size:
        cost, base = cost[:, columns], None if base is None else base[:, columns]
    forbidden, unseen = forbidden_pairs(cost), None if base is None or base.min() > 0 else base == 0
    if unseen is not None:
        forbidden = unseen if forbidden is None else forbidden | unseen
    demand, mass = capacity[columns], max(people, places) / people
    if share_evenly:
        common = math.gcd(people, places)
        supply, demand = supply * (places // common), demand * (people // common)
        mass = min(people, places) / people
    elif people != places:
        if base is not None:
            base = (
                _with_slack(base, supply, demand)
                if places > people
                else _with_slack(base.T, demand, supply).T
            )
        padding = ((0, int(places > people)), (0, int(people > places)))
        supply = np.pad(supply, padding[0], constant_values=places - people)
        demand = np.pad(demand, padding[1], constant_values=people - places)
        cost = np.pad(cost, padding)
        forbidden = None if forbidden is None else np.pad(forbidden, padding)
    if forbidden is not None:
        try:
            cost = np.where(usable_pairs(~forbidden, supply, demand, rows, columns), cost, np.inf)
        except NoPlanError as error:
            if unseen is not None:
                error.args = (f"{error} A 0 in base forbids a pair too.",)
            raise
    with np.errstate(divide="ignore"):
        log_base = None if base is None else np.log(base)
    return Problem(
        cost=cost, supply=supply, demand=demand, people=rows, capacity=capacity, mass=mass, log_base=log_base
    )


def _with_slack(base: Floats, supply: Ints, ceilings: Ints) -> Floats:
    """Add the dummy's row: the room that is left under each ceiling when the rows follow the base."""
    shares = base / np.maximum(base.max(axis=1, keepdims=True), np.finfo(float).smallest_subnormal)
    loads = (supply / np.maximum(shares.sum(axis=1), 1)) @ shares
    usual = ceilings * (1 - supply.sum() / ceilings.sum())
    return np.vstack([base, np.maximum(ceilings - loads, LEAST_SLACK * usual)])
