"""Solves and draws one group, with and without its rules."""

from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.words import listed
from matching_core.errors import InputError
from matching_core.transport import Plan, solve
from matching_core.transport.forbidden import NoPlanError
from matching_core.your_data.rosters import Group, Rosters
from matching_core.your_data.rules import Constraints

ALTERNATIVES = 2


@dataclass(frozen=True, eq=False)
class Matching:
    """One group's result, by position within the group. -1 stands for no provider.

    The three costs are totals over its `matches`: at random, under the plan without rules, and under
    the plan.
    """

    chances: Floats
    drawn: Ints
    alternatives: Ints
    matches: int
    random_cost: float
    free_cost: float
    cost: float


def match_group(
    cost: Floats,
    group: Group,
    rosters: Rosters,
    rules: Constraints,
    eta: float,
    share_evenly: bool,
    seed: int,
) -> Matching:
    """Fixed pairs take their places first. The other people then share the places that are left."""
    capacity = rosters.capacity[group.providers]
    fixed, barred = _within(group, rules)
    settled, free = np.flatnonzero(fixed >= 0), np.flatnonzero(fixed < 0)
    left = capacity - np.bincount(fixed[settled], minlength=capacity.size)
    chances, drawn = np.zeros(cost.shape), fixed.copy()
    chances[settled, fixed[settled]] = 1
    alternatives = np.full((len(cost), ALTERNATIVES), -1)
    if free.size and left.any():
        allowed = np.where(barred[free], np.inf, cost[free])
        try:
            plan = solve(allowed, eta, left, share_evenly, seed=seed)
        except NoPlanError as error:
            raise _explained(error, group, free, left, rosters, share_evenly) from None
        chances[free], drawn[free] = plan.chances, plan.draw(seed)
        alternatives[free] = _alternatives(plan, cost[free], barred[free], drawn[free])
    matches = min(len(cost), int(capacity.sum()))
    total = free_total = float(np.einsum("ij,ij->", chances, cost))
    if settled.size or barred.any():
        free_total = matches * solve(cost, eta, capacity, share_evenly, seed=seed).expected(cost)
    at_random = matches * float(np.average(cost.mean(axis=0), weights=capacity))
    return Matching(chances, drawn, alternatives, matches, at_random, free_total, total)


def _within(group: Group, rules: Constraints) -> tuple[Ints, Mask]:
    fixed = rules.fixed[group.people]
    barred = np.zeros((group.people.size, group.providers.size), dtype=bool)
    rows, columns = rules.forbidden.T
    own = np.isin(rows, group.people) & np.isin(columns, group.providers)
    barred[np.searchsorted(group.people, rows[own]), np.searchsorted(group.providers, columns[own])] = True
    return np.where(fixed < 0, -1, np.searchsorted(group.providers, fixed)), barred


def _alternatives(plan: Plan, cost: Floats, barred: Mask, drawn: Ints) -> Ints:
    """The providers that the plan likes next best. By cost alone, everyone would get the same star."""
    if plan.g is None:
        rank = cost - cost.mean(axis=0)
    else:
        # In the order of the chances, which may themselves have underflowed.
        rank = cost - plan.g - np.log(np.maximum(plan.capacity, 1)) / plan.eta
    rank[barred | (plan.capacity == 0) | (drawn[:, None] == np.arange(cost.shape[1]))] = np.inf
    rows, choices = np.arange(len(cost)), []
    for _ in range(ALTERNATIVES):
        best = rank.argmin(axis=1)
        choices.append(np.where(rank[rows, best] < np.inf, best, -1))
        rank[rows, best] = np.inf
    return np.column_stack(choices)


def _explained(
    error: NoPlanError, group: Group, free: Ints, left: Ints, rosters: Rosters, share_evenly: bool
) -> InputError:
    people, columns = free[list(error.rows)], list(error.columns)
    providers = listed(rosters.providers.ids[group.providers[columns]])
    if not share_evenly and free.size > left.sum():
        people = np.setdiff1d(free, people)
        fault = f"are barred from {providers}, whose places then cannot be filled"
    elif columns:
        room = "too small a share of the places" if share_evenly else "too few places"
        fault = f"may only go to {providers}, with {room}"
    else:
        fault = "are barred from every provider with a place left"
    other_rule = ", or treat capacities as ceilings (in a command, with --ceilings)"
    names = listed(rosters.people.ids[group.people[people]], 20)
    return InputError(
        f"The rules cannot all be met. These people {fault}: {names}. "
        f"Remove one of their rules, or add places{other_rule if share_evenly and columns else ''}."
    )
