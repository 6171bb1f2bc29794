"""Plans one group's market, and draws from the plan. The draw and the prices of its rules both come here."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import counts_of
from matching_core.empirical.assignment.market import GroupMarket
from matching_core.transport import Plan
from matching_core.transport.arrivals import place_arrivals
from matching_core.transport.cap.constraint import CapError, expected_costs
from matching_core.transport.forbidden import NoPlanError
from matching_core.transport.inputs import read_matrix
from matching_core.transport.planner import Planner
from matching_core.transport.problem import balance

_ALMOST_NEVER = 1e-9
"""The base of a pair that practice never makes, on rosters that cannot do without some such pairs."""

_LOAD_ROUNDING = 1e-6
"""A load that passes a whole number by less than this is that number, at the solver's precision."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Matching:
    """`chances` has each pair's; a row that stands for several people has the sum of theirs.

    `drawn` has each person's provider, or -1. `rank` orders their alternatives: the lowest is next best.
    Both are None where no draw was asked for. `baseline_cost` is what each person's change counts from.
    """

    chances: Floats
    baseline_cost: Floats
    drawn: Ints | None = None
    rank: Floats | None = None
    uneven: bool = False
    """Whether loads had to give way to the rules."""
    squeezed: bool = False
    """Whether the places left will not do for those still to come."""
    loads: Floats | None = None
    """Each provider's load over all draws, where `chances` hold only once a part of the draw is fixed."""

    def gain(self, market: GroupMarket) -> float:
        """The fall in cost against the baseline, summed over the matches."""
        has_baseline = np.isfinite(self.baseline_cost)
        usual = np.average(self.baseline_cost[has_baseline], weights=market.weights[has_baseline])
        return float(self.chances.sum() * usual - np.einsum("ij,ij->", self.chances, market.cost))


class InfeasibleError(Exception):
    """No plan exists. `people` and `providers` are those in the way, by position in the market."""

    def __init__(self, *, people: Ints, providers: Ints, by_cap: bool, unfilled: bool) -> None:
        self.people, self.providers, self.by_cap, self.unfilled = people, providers, by_cap, unfilled


def match(market: GroupMarket, *, draw: bool = True) -> Matching:
    """The market's plan, and with `draw` one assignment from it. With no plan, `InfeasibleError`."""
    if market.classes is None:
        return _match_around_fixed(market, draw)
    return _match_by_class(market, market.classes, draw)


def baseline_costs(market: GroupMarket) -> Floats:
    """Each person's expected cost under the baseline without rules, given that they have a place."""
    if market.base is None:
        return market.cost @ (market.capacity / market.capacity.sum())
    plain = replace(market.without_rules().as_usual(), share_evenly=True)
    return expected_costs(match(plain, draw=False).chances, market.cost)


def _match_by_class(market: GroupMarket, classes: Ints, draw: bool) -> Matching:
    """Keep how many of each class practice gives each provider, and match within the classes.

    Those numbers come from one draw of practice, so they can always be met. Each person's baseline is what
    practice gives them once the numbers are fixed.
    """
    is_sample = market.weights.max() > 1
    practice = match(market.as_usual(), draw=not is_sample)
    # From here on, the classes' plans are written over the arrays of practice.
    whole = replace(practice, baseline_cost=market.baseline_cost.copy(), loads=practice.chances.sum(axis=0))
    for label in np.unique(classes).tolist():
        people = np.flatnonzero((classes == label) & (market.fixed < 0))
        places = _places_drawn(practice, people, market)
        if not places.any():
            whole.chances[people] = 0
            continue
        part = replace(market.among(people, places), classes=None)
        if places.sum() == part.weights.sum():
            part = replace(part, share_evenly=True)
        with suppress(InfeasibleError):
            usual = expected_costs(match(part.as_usual(), draw=False).chances, part.cost)
            planned = match(replace(part, baseline_cost=usual, seed=market.seed + label + 1), draw=draw)
            _write_rows(whole, people, planned)
            whole.baseline_cost[people] = usual
    return whole


def _places_drawn(practice: Matching, people: Ints, market: GroupMarket) -> Ints:
    """How many of these people each provider gets in one draw of practice."""
    if practice.drawn is not None:
        return counts_of(practice.drawn[people], market.capacity.size)
    # A sample cannot be drawn from, so its expected numbers are rounded, with their total kept.
    running = np.cumsum(practice.chances[people].sum(axis=0))
    return np.diff(np.round(running), prepend=0).astype(np.int64)


def _match_around_fixed(market: GroupMarket, draw: bool) -> Matching:
    """Fixed pairs take their places first. The other people then share the places that are left."""
    fixed = market.fixed
    settled, free = np.flatnonzero(fixed >= 0), np.flatnonzero(fixed < 0)
    if not settled.size:
        return _match_free(market, free, draw)
    whole = Matching(chances=np.zeros(market.cost.shape), baseline_cost=market.baseline_cost)
    if draw:
        whole = replace(whole, drawn=fixed.copy(), rank=np.full(market.cost.shape, np.inf))
    whole.chances[settled, fixed[settled]] = 1
    left = market.capacity - np.bincount(fixed[settled], minlength=market.capacity.size)
    if not (free.size and left.any()):
        return whole
    part = _match_free(market.among(free, left), free, draw)
    _write_rows(whole, free, part)
    return replace(whole, uneven=part.uneven, squeezed=part.squeezed)


def _write_rows(whole: Matching, people: Ints, part: Matching) -> None:
    whole.chances[people] = part.chances
    if whole.drawn is not None and whole.rank is not None and part.drawn is not None:
        whole.drawn[people], whole.rank[people] = part.drawn, part.rank


def _match_free(market: GroupMarket, positions: Ints, draw: bool) -> Matching:
    """For people who are not fixed. An error names them by their `positions` in the whole market."""
    try:
        return _solve_or_relax(market, draw)
    except NoPlanError as error:
        by_cap = isinstance(error, CapError)
        named = positions[[row for row in error.rows if row < positions.size]]
        unfilled = not (market.share_evenly or by_cap) and market.weights.sum() > market.capacity.sum()
        raise InfeasibleError(
            people=np.setdiff1d(positions, named) if unfilled else named,
            providers=np.array(error.columns, dtype=np.int64),
            by_cap=by_cap,
            unfilled=bool(unfilled),
        ) from None


def _solve_or_relax(market: GroupMarket, draw: bool) -> Matching:
    """Where there is no plan, pairs that practice never makes are allowed, and after that uneven loads."""
    if market.base is not None:
        with suppress(NoPlanError):
            return _solve(market, draw)
        market = _with_every_pair(market)
    try:
        return _solve(market, draw)
    except NoPlanError as error:
        has_spare_places = market.capacity.sum() > market.weights.sum()
        if isinstance(error, CapError) or not (market.share_evenly and has_spare_places):
            raise
    # The baseline sets the new loads. Under mere ceilings, the plan would idle the weakest providers.
    loose = replace(market, share_evenly=False)
    loads = _solve(loose.as_usual(), draw=False).chances.sum(axis=0)
    places = np.minimum(np.ceil(loads - _LOAD_ROUNDING).astype(np.int64), market.capacity)
    return replace(_solve(replace(loose, capacity=places), draw), uneven=True)


def _with_every_pair(market: GroupMarket) -> GroupMarket:
    def floored(base: Floats | None) -> Floats | None:
        return None if base is None else np.where(base > 0, base, _ALMOST_NEVER)

    future = market.future and replace(market.future, base=floored(market.future.base))
    return replace(market, base=floored(market.base), future=future)


def _solve(market: GroupMarket, draw: bool) -> Matching:
    barred, future, squeezed = market.restrictions.at_hand, market.future, False
    allowed = read_matrix(np.where(barred, np.inf, market.cost) if barred.any() else market.cost)
    counted_from = None if market.max_loss is None else market.baseline_cost
    if future is None:
        problem = balance(allowed, market.capacity, market.share_evenly, market.base, market.weights)
        planner = Planner(
            problem, market.tol, market.seed, max_loss=market.max_loss, baseline_cost=counted_from
        )
        plan = planner.plan(market.eta)
        drawn = plan.draw(market.seed) if draw else None
    else:
        placement = place_arrivals(
            allowed,
            np.where(market.restrictions.to_come, np.inf, future.cost),
            future.count,
            market.capacity,
            market.eta,
            share_evenly=market.share_evenly,
            base=market.base,
            sample_base=future.base,
            max_loss=market.max_loss,
            baseline_cost=counted_from,
            seed=market.seed,
            weights=market.weights,
        )
        plan, drawn = placement.plan, placement.drawn if draw else None
        squeezed = placement.squeezed or placement.kept_for < future.count
    return Matching(
        chances=market.weights.sum() * plan.matrix,
        baseline_cost=market.baseline_cost,
        drawn=drawn,
        rank=_rank(market, plan) if draw else None,
        squeezed=squeezed,
    )


def _rank(market: GroupMarket, plan: Plan) -> Floats:
    """The providers that the plan likes next best. By cost alone, everyone would get the same one."""
    cost, base = market.cost, market.base
    if plan.g is not None:
        # In the order of the chances, which may themselves have underflowed.
        weights = np.maximum(plan.capacity, 1) if base is None else np.maximum(base, _ALMOST_NEVER)
        rank = cost - plan.g - np.log(weights) / plan.eta
    elif base is None and market.max_loss is None and market.future is None:
        rank = cost - cost.mean(axis=0)
    else:
        # By chance, with costs only to break ties.
        centred = cost - cost.mean(axis=0)
        rank = 1e-6 * centred / (np.ptp(centred) or 1) - plan.chances
    rank[market.restrictions.at_hand | (market.capacity == 0)] = np.inf
    if base is not None:
        rank[base == 0] = np.inf
    return rank
