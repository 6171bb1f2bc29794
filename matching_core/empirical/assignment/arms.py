"""A pilot's two arms: each gets its share of every provider's places, and people are dealt to them by lot."""

import hashlib
import json
from dataclasses import dataclass, replace
from typing import Final, Literal

import numpy as np

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.codes import counts_of, crossed
from matching_core._utils.streams import Stream
from matching_core.empirical.assignment.market import GroupMarket
from matching_core.empirical.assignment.market_builder import MarketBuilder, Pool
from matching_core.empirical.assignment.matching import InfeasibleError, match
from matching_core.empirical.assignment.pools import explain_infeasible
from matching_core.empirical.assignment.rosters import Rosters
from matching_core.errors import InputError

ArmName = Literal["plan", "usual"]
PLAN: Final = "plan"
USUAL: Final = "usual"

ARM, SHARE, PLAN_PLACES = "arm", "pilot_share", "places_for_plan"
"""The first two are columns of the assignment. The last hands the split on, in the providers' roster."""

_MOST_DRIFT = 2.0
"""Over batches, the plan's places left drift from its share by chance. This many square roots of all the
places left is four standard deviations; a split that is further off was made for another share."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Arms:
    """`in_plan` has an entry for each person, and `plan_places` for each provider: the plan arm's places."""

    share: float
    in_plan: Mask
    plan_places: Ints
    notes: tuple[str, ...]

    @property
    def names(self) -> list[ArmName]:
        return [PLAN if in_plan else USUAL for in_plan in self.in_plan]

    def plan_places_left(self, drawn: Ints) -> Ints:
        taken = counts_of(drawn[self.in_plan], self.plan_places.size)
        return self.plan_places - taken


def deal_arms(builder: MarketBuilder, pools: list[Pool], share: float) -> tuple[Arms, list[Pool]]:
    """The arms, and in place of each group's pool one for each arm that has people and places there."""
    rosters, rng = builder.rosters, _lots(builder)
    plan_places, notes = _split_places(builder, share, rng)
    # Those in a group without places keep this deal.
    in_plan = _by_lot(np.full(len(rosters.people.ids), share), rng).astype(bool)
    split, has_borrowed = [], False
    for pool in pools:
        group, market = pool.group, builder.of(replace(pool, to_come=0))
        dealt, places = _deal_people(market, plan_places[group.providers], share, rng)
        if not (_fits(market, dealt, places) and _fits(market, ~dealt, pool.places - places)):
            try:
                places, has_borrowed = _with_borrowing(market, dealt, places), True
            except InfeasibleError as error:
                raise explain_infeasible(error, pool, rosters, builder.terms) from None
        in_plan[group.people], plan_places[group.providers] = dealt, places
        split += _pools_of_arms(pool, dealt, places, rng)
    if has_borrowed:
        notes.append(
            "To meet the rules, some providers' places are not split between the arms in proportion."
        )
    return Arms(share=share, in_plan=in_plan, plan_places=plan_places, notes=tuple(notes)), split


def _lots(builder: MarketBuilder) -> np.random.Generator:
    """They depend on who is in the batch as well as on the seed, so that one seed serves every batch."""
    batch = json.dumps([builder.rosters.people.ids.tolist(), builder.rosters.capacity.tolist()])
    digest = int.from_bytes(hashlib.sha256(batch.encode()).digest())
    return Stream.PILOT.of(builder.evaluation.settings.seed, digest)


def _by_lot(amounts: Floats, rng: np.random.Generator, *strata: np.ndarray) -> Ints:
    """Round each amount up or down, fairly on average, so that the sum of each stratum is rounded too.

    Later `strata` lie within earlier ones. This is systematic sampling, in an order that is random otherwise.

    >>> rounded = _by_lot(np.full(6, 0.5), np.random.default_rng(0), np.array([0, 1, 0, 1, 0, 0]))
    >>> int(rounded.sum()), int(rounded[[1, 3]].sum())
    (3, 1)
    """
    shuffled = [rng.permutation(amounts.size)[crossed(stratum)] for stratum in reversed(strata)]
    order = np.lexsort([rng.random(amounts.size), *shuffled])
    rounded = np.empty(amounts.size, dtype=np.int64)
    rounded[order] = np.diff(np.floor(np.cumsum(amounts[order]) + rng.random()), prepend=0)
    return rounded


def _split_places(builder: MarketBuilder, share: float, rng: np.random.Generator) -> tuple[Ints, list[str]]:
    """Each provider's places for the plan: as the last batch left them, or else split afresh."""
    rosters, notes = builder.rosters, list[str]()
    if (handed_on := _handed_on(rosters)) is not None:
        total = rosters.capacity.sum()
        if abs(handed_on.sum() - share * total) <= _MOST_DRIFT * np.sqrt(total):
            return handed_on, notes
        notes.append(
            f"{rosters.providers.table.name}: {PLAN_PLACES!r} gives the plan {handed_on.sum() / total:.0%} "
            f"of the places, and not {share:.0%}, so they were split afresh."
        )
    suited = [rule.providers for rule in builder.rulebook.requirements]
    return _by_lot(
        share * rosters.capacity.astype(np.float64), rng, rosters.providers.groups.codes, *suited
    ), notes


def _handed_on(rosters: Rosters) -> Ints | None:
    table = rosters.providers.table
    if not table.has(PLAN_PLACES):
        return None
    remedy = "Give a whole number from 0 to the provider's capacity, or delete the column to split afresh."
    places = replace(table, options=replace(table.options, missing=())).numbers(PLAN_PLACES, remedy)
    valid = (places >= 0) & (places <= rosters.capacity) & (places == np.floor(places))
    if not valid.all():
        raise InputError(f"{table.quote(PLAN_PLACES, int(valid.argmin()))}. {remedy}")
    return places.astype(np.int64)


def _deal_people(
    market: GroupMarket, plan_places: Ints, share: float, rng: np.random.Generator
) -> tuple[Mask, Ints]:
    """Who is in the plan's arm, and that arm's places.

    Fixed pairs take their place with them. Everyone else's chance is the plan's share of the other places,
    so that neither arm runs short before the other. Each kind that rules or practice tell apart is split
    alike.
    """
    settled, free = np.flatnonzero(market.fixed >= 0), np.flatnonzero(market.fixed < 0)
    in_plan, providers = np.zeros(market.fixed.size, dtype=bool), market.capacity.size
    in_plan[settled] = _by_lot(np.full(settled.size, share), rng, market.fixed[settled])
    fixed_in_plan = np.bincount(market.fixed[in_plan], minlength=providers)
    left = market.capacity - np.bincount(market.fixed[settled], minlength=providers)
    left_for_plan = np.clip(plan_places - fixed_in_plan, 0, left)
    kinds = [*market.restrictions.people]
    if market.classes is not None:
        kinds.append(market.classes)
    if market.base is not None:
        kinds.append(market.base.argmax(axis=1))
    chance = left_for_plan.sum() / left.sum() if left.any() else share
    in_plan[free] = _by_lot(np.full(free.size, chance), rng, *(kind[free] for kind in kinds))
    return in_plan, left_for_plan + fixed_in_plan


def _rules_alone(market: GroupMarket) -> GroupMarket:
    return replace(market.as_usual(), base=None)


def _fits(market: GroupMarket, people: Mask, places: Ints) -> bool:
    """Whether these places can keep these people's rules."""
    if not (market.has_rules and people.any() and places.any()):
        return True
    try:
        match(_rules_alone(market).among(np.flatnonzero(people), places), draw=False)
    except InfeasibleError:
        return False
    return True


def _with_borrowing(market: GroupMarket, in_plan: Mask, plan_places: Ints) -> Ints:
    """The nearest split that holds one assignment by lot of the whole group, which favours neither arm."""
    drawn = match(_rules_alone(market)).drawn
    assert drawn is not None
    for_plan, for_usual = (counts_of(drawn[arm], plan_places.size) for arm in (in_plan, ~in_plan))
    return np.clip(plan_places, for_plan, market.capacity - for_usual)


def _pools_of_arms(pool: Pool, in_plan: Mask, plan_places: Ints, rng: np.random.Generator) -> list[Pool]:
    """Those still to come will be dealt in proportion to the places that this batch leaves."""
    arms = (in_plan, plan_places, True), (~in_plan, pool.places - plan_places, False)
    spare = max(int(pool.places.sum()) - in_plan.size, 1)
    return [
        Pool(
            group=replace(pool.group, people=pool.group.people[people]),
            places=places,
            to_come=round(pool.to_come * max(int(places.sum() - people.sum()), 0) / spare),
            seed=int(rng.integers(2**32)),
            follows_model=follows_model,
        )
        for people, places, follows_model in arms
        if people.any() and places.any()
    ]
