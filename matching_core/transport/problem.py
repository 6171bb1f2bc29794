"""Turns people, places and forbidden pairs into a balanced transport problem, and its plan back."""

import math
from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core.transport.forbidden import forbidden_pairs, usable_pairs


@dataclass(frozen=True)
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

    def real_plan(self, balanced: Floats) -> Floats:
        """Drop the dummy, and bring back the columns without places."""
        plan = self.real_columns(balanced[: self.people])
        return plan if self.mass == 1 else plan * self.mass

    def real_columns(self, values: Floats) -> Floats:
        """The same along the last axis alone."""
        has_places = self.capacity > 0
        values = values[..., : np.count_nonzero(has_places)]
        if has_places.all():
            return values
        spread = np.zeros((*values.shape[:-1], has_places.size))
        spread[..., has_places] = values
        return spread


def balance(cost: Floats, capacity: Ints, share_evenly: bool) -> Problem:
    """Raises `InputError` if forbidden pairs leave no plan."""
    people, places = len(cost), int(capacity.sum())
    columns = np.flatnonzero(capacity)
    if columns.size < capacity.size:
        cost = cost[:, columns]
    forbidden = forbidden_pairs(cost)
    supply, demand = np.ones(people, dtype=np.int64), capacity[columns]
    mass = max(people, places) / people
    if share_evenly:
        common = math.gcd(people, places)
        supply, demand = supply * (places // common), demand * (people // common)
        mass = min(people, places) / people
    elif people != places:
        padding = ((0, int(places > people)), (0, int(people > places)))
        supply = np.pad(supply, padding[0], constant_values=places - people)
        demand = np.pad(demand, padding[1], constant_values=people - places)
        cost = np.pad(cost, padding)
        forbidden = None if forbidden is None else np.pad(forbidden, padding)
    if forbidden is not None:
        cost = np.where(usable_pairs(~forbidden, supply, demand, people, columns), cost, np.inf)
    return Problem(cost, supply, demand, people, capacity, mass)
