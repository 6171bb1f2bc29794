"""Solves and draws one group's market."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core.transport import Plan, solve
from matching_core.transport.arrivals import place_arrivals
from matching_core.transport.cap.constraint import CapError, expected_costs
from matching_core.transport.forbidden import NoPlanError

_ALMOST_NEVER = 1e-9


@dataclass(frozen=True, eq=False)
class Future:
    """`count` people are still to come. The rows of the arrays are a sample who stand for them."""

    count: int
    cost: Floats
    barred: Mask
    base: Floats | None


@dataclass(frozen=True, eq=False)
class Market:
    """One group, by position within it. `fixed` has each person's provider, or -1.

    `base` has the chances of current practice, and is None for random matching. `baseline_cost` is each
    person's under the baseline without rules. With `uneven`, loads give way to rules that bar an even share.
    """

    cost: Floats
    capacity: Ints
    share_evenly: bool
    barred: Mask
    fixed: Ints
    base: Floats | None = None
    max_loss: float | None = None
    baseline_cost: Floats | None = None
    future: Future | None = None
    uneven: bool = False

    def among(self, people: Ints, capacity: Ints) -> "Market":
        """Some of the people, none of whom is fixed, with other places."""
        return replace(
            self,
            cost=self.cost[people],
            capacity=capacity,
            barred=self.barred[people],
            fixed=np.full(people.size, -1),
            base=None if self.base is None else self.base[people],
            baseline_cost=None if self.baseline_cost is None else self.baseline_cost[people],
        )

    def without_rules(self) -> "Market":
        future = self.future and replace(self.future, barred=np.zeros_like(self.future.barred))
        return replace(
            self, barred=np.zeros_like(self.barred), fixed=np.full_like(self.fixed, -1), future=future
        )


@dataclass(frozen=True, eq=False)
class Matching:
    """`drawn` has each person's provider, or -1. `rank` orders their alternatives: the lowest is next best.

    With `uneven`, loads had to give way to the rules. With `squeezed`, the places left will not do for
    those still to come.
    """

    chances: Floats
    drawn: Ints
    rank: Floats
    uneven: bool = False
    squeezed: bool = False
    loads: Floats | None = None
    """Each provider's load over all draws, where `chances` are conditional on a part of the draw."""

    def total(self, cost: Floats) -> float:
        return float(np.einsum("ij,ij->", self.chances, cost))


class UnmetError(Exception):
    """No plan exists. `people` and `providers` are those in the way, by position in the market."""

    def __init__(self, people: Ints, providers: Ints, by_cap: bool, unfilled: bool) -> None:
        self.people, self.providers, self.by_cap, self.unfilled = people, providers, by_cap, unfilled


def baseline_costs(market: Market, seed: int) -> Floats:
    """Each person's expected cost under the baseline without rules, given that they have a place."""
    if market.base is None:
        return market.cost @ (market.capacity / market.capacity.sum())
    plain = replace(market.without_rules(), share_evenly=True, max_loss=None)
    return expected_costs(match(plain, 0.0, seed, draw=False).chances, market.cost)


def match(market: Market, eta: float, seed: int, draw: bool = True) -> Matching:
    """Fixed pairs take their places first. The other people then share the places that are left."""
    fixed = market.fixed
    settled, free = np.flatnonzero(fixed >= 0), np.flatnonzero(fixed < 0)
    left = market.capacity - np.bincount(fixed[settled], minlength=market.capacity.size)
    whole = Matching(np.zeros(market.cost.shape), fixed.copy(), np.full(market.cost.shape, np.inf))
    whole.chances[settled, fixed[settled]] = 1
    if not (free.size and left.any()):
        return whole
    try:
        part = _match_free(market.among(free, left), eta, seed, draw)
    except NoPlanError as error:
        by_cap, rows = isinstance(error, CapError), [row for row in error.rows if row < free.size]
        unfilled = not (market.share_evenly or by_cap) and free.size > left.sum()
        people = np.setdiff1d(free, free[rows]) if unfilled else free[rows]
        raise UnmetError(people, np.array(error.columns, dtype=np.int64), by_cap, unfilled) from None
    return _filled_in(whole, free, part)


def match_by_class(market: Market, classes: Ints, eta: float, seed: int) -> tuple[Matching, Floats]:
    """Keep how many of each class practice gives each provider, and match within the classes.

    Those numbers come from one draw of practice, so they can always be met. Also returns each person's
    baseline cost, given them.
    """
    practice = match(replace(market, max_loss=None), 0.0, seed)
    whole = replace(practice, chances=practice.chances.copy(), drawn=practice.drawn.copy())
    baseline = baseline_costs(market, seed)
    for own in np.unique(classes):
        people = np.flatnonzero((classes == own) & (market.fixed < 0))
        places = np.bincount(practice.drawn[people] + 1, minlength=market.capacity.size + 1)[1:]
        if not places.any():
            whole.chances[people] = 0
            continue
        part = replace(
            market.among(people, places), share_evenly=places.sum() == people.size or market.share_evenly
        )
        with suppress(UnmetError):
            usual = expected_costs(
                match(replace(part, max_loss=None), 0.0, seed, draw=False).chances, part.cost
            )
            whole = _filled_in(
                whole, people, match(replace(part, baseline_cost=usual), eta, seed + int(own) + 1)
            )
            baseline[people] = usual
    return replace(whole, uneven=practice.uneven, loads=practice.chances.sum(axis=0)), baseline


def _filled_in(whole: Matching, people: Ints, part: Matching) -> Matching:
    whole.chances[people], whole.drawn[people], whole.rank[people] = part.chances, part.drawn, part.rank
    return replace(whole, uneven=part.uneven, squeezed=part.squeezed)


def _match_free(market: Market, eta: float, seed: int, draw: bool) -> Matching:
    """Pairs that practice never makes are forbidden, unless these rosters cannot do without them."""
    if market.base is not None:
        with suppress(NoPlanError):
            return _solved(_with_floor(market, 0.0), eta, seed, draw)
        market = _with_floor(market, _ALMOST_NEVER)
    try:
        return _solved(market, eta, seed, draw)
    except NoPlanError as error:
        if isinstance(error, CapError) or not (
            market.uneven and market.share_evenly and market.capacity.sum() > len(market.cost)
        ):
            raise
    loose = replace(market, share_evenly=False)
    loads = _solved(replace(loose, max_loss=None), 0.0, seed, draw=False).chances.sum(axis=0)
    places = np.minimum(np.ceil(loads - 1e-6).astype(np.int64), market.capacity)
    return replace(_solved(replace(loose, capacity=places), eta, seed, draw), uneven=True)


def _with_floor(market: Market, floor: float) -> Market:
    def floored(base: Floats | None) -> Floats | None:
        return None if base is None else np.where(base > 0, base, floor)

    future = market.future and replace(market.future, base=floored(market.future.base))
    return replace(market, base=floored(market.base), future=future)


def _solved(market: Market, eta: float, seed: int, draw: bool) -> Matching:
    allowed, future = np.where(market.barred, np.inf, market.cost), market.future
    ceiling = None if market.max_loss is None else market.baseline_cost
    if future is not None:
        placement = place_arrivals(
            allowed,
            np.where(future.barred, np.inf, future.cost),
            future.count,
            market.capacity,
            eta,
            share_evenly=market.share_evenly,
            base=market.base,
            sample_base=future.base,
            max_loss=market.max_loss,
            baseline_cost=ceiling,
            seed=seed,
        )
        rank, short = _rank(market, placement.plan), placement.kept_for < future.count
        return Matching(placement.chances, placement.drawn, rank, squeezed=placement.squeezed or short)
    plan = solve(
        allowed,
        eta,
        market.capacity,
        market.share_evenly,
        seed=seed,
        base=market.base,
        max_loss=market.max_loss,
        baseline_cost=ceiling,
    )
    return Matching(plan.chances, plan.draw(seed) if draw else market.fixed, _rank(market, plan))


def _rank(market: Market, plan: Plan) -> Floats:
    """The providers that the plan likes next best. By cost alone, everyone would get the same star."""
    cost, base = market.cost, market.base
    if plan.g is not None:
        # In the order of the chances, which may themselves have underflowed.
        weights = np.maximum(plan.capacity, 1) if base is None else np.maximum(base, _ALMOST_NEVER)
        rank = cost - plan.g - np.log(weights) / plan.eta
    elif base is None and market.max_loss is None and market.future is None:
        rank = cost - cost.mean(axis=0)
    else:
        centred = cost - cost.mean(axis=0)
        rank = 1e-6 * centred / (np.ptp(centred) or 1) - plan.chances
    rank[market.barred | (market.capacity == 0) | (False if base is None else base == 0)] = np.inf
    return rank
