"""What rules and the cap cost: the gain of the plan without them, less that of the plan that is drawn."""

from dataclasses import dataclass, replace

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.centring import double_centred
from matching_core.empirical.assignment.market import GroupMarket
from matching_core.empirical.assignment.matching import InfeasibleError, match

_MOST_PAIRS_SOLVED = 10_000_000
"""Each requirement takes one more plan. Past so many pairs in all, which take seconds, a sample serves."""

_SAMPLE, _FEWEST_A_REQUIREMENT, _PLANS_AFFORDED = 500, 16, 30
"""The rows of a sample, before each requirement's people are topped up to the second number.

So many plans for it take about as long as one assignment of 20,000 people. Fewer requirements get a sample
that is larger in proportion.
"""

_SAMPLE_TOL = 1e-6
"""The error in a sample's loads. It moves a price far less than the sampling does."""

_ROWS_FOR_COMPONENT = 200
"""Rows that are enough to show in which direction people differ most."""


@dataclass(frozen=True, kw_only=True)
class Prices:
    """Sums over a market's matches. `rules` is for all rules together, of both kinds.

    With `approximate`, those of single `requirements` come from a sample of the people.
    """

    rules: float
    cap: float
    requirements: Floats
    approximate: bool


def price(market: GroupMarket, gain: float) -> Prices:
    """`gain` is that of the market's own plan."""
    rules = _price_against(market.without_rules(), gain) if market.has_rules else 0.0
    cap = 0.0 if market.max_loss is None else _price_against(replace(market, max_loss=None), gain)
    binding, each = market.restrictions.binding, np.zeros(len(market.restrictions.people))
    priced = market
    if (
        binding.size == 1
        and not replace(market, restrictions=market.restrictions.without(binding[0])).has_rules
    ):
        each[binding] = rules
    elif binding.size:
        if binding.size * market.cost.size > _MOST_PAIRS_SOLVED:
            priced, gain = _sample_with_a_plan(market, gain)
        each[binding] = [
            _price_against(replace(priced, restrictions=priced.restrictions.without(k)), gain)
            for k in binding
        ]
    return Prices(rules=rules, cap=cap, requirements=each, approximate=priced is not market)


def _price_against(freer: GroupMarket, gain: float) -> float:
    try:
        return match(freer, draw=False).gain(freer) - gain
    except InfeasibleError:
        # Without the rule, loads no longer give way, and the cap may then leave no plan: nothing is gained.
        return 0.0


def _sample_with_a_plan(market: GroupMarket, gain: float) -> tuple[GroupMarket, float]:
    """A sample and its gain. Rules that only just fit may not fit a small one, so it grows until they do."""
    scale = max(_PLANS_AFFORDED // market.restrictions.binding.size, 1)
    while 2 * scale * _SAMPLE < len(market.cost):
        people, weights = _stand_ins(market, scale * _SAMPLE, scale * _FEWEST_A_REQUIREMENT)
        sample = replace(market.among(people, market.capacity), weights=weights, tol=_SAMPLE_TOL)
        try:
            return sample, match(sample, draw=False).gain(sample)
        except InfeasibleError:
            scale *= 2
    return market, gain


def _stand_ins(market: GroupMarket, size: int, fewest: int) -> tuple[Ints, Ints]:
    """About `size` people, and how many each stands for. Those who are fixed stand for themselves.

    People are grouped by the rarest requirement that binds them, and lined up so that neighbours are alike.
    Each group is cut into at least `fewest` runs, and the middle one of a run stands for it.
    """
    bound = market.restrictions.people[np.argsort(market.restrictions.people.sum(axis=1), kind="stable")]
    rarest = np.where(bound.any(axis=0), bound.argmax(axis=0), len(bound))
    classes = np.zeros(rarest.size) if market.classes is None else market.classes
    lined_up = np.lexsort([_first_component(market.cost), classes, *bound[::-1]])
    lined_up = lined_up[market.fixed[lined_up] < 0]
    people = [np.flatnonzero(market.fixed >= 0)]
    weights = [np.ones(people[0].size, dtype=np.int64)]
    for requirement in np.unique(rarest[lined_up]):
        members = lined_up[rarest[lined_up] == requirement]
        runs = min(members.size, max(members.size * size // rarest.size, fewest))
        edges = np.arange(runs + 1) * members.size // runs
        people.append(members[(edges[:-1] + edges[1:]) // 2])
        weights.append(np.diff(edges))
    return np.concatenate(people), np.concatenate(weights)


def _first_component(cost: Floats) -> Floats:
    """Each person's score on the first principal component of the costs that move a plan."""
    sample = double_centred(cost[:: len(cost) // _ROWS_FOR_COMPONENT + 1])
    return cost @ np.linalg.svd(sample, full_matrices=False)[2][0]
