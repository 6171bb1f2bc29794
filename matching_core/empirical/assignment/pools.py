"""One pool's draw, with what it is predicted to gain and what its rules cost."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.words import counted, listed
from matching_core.empirical.assignment import handover
from matching_core.empirical.assignment.market import GroupMarket
from matching_core.empirical.assignment.market_builder import MarketBuilder, Pool
from matching_core.empirical.assignment.matching import InfeasibleError, match
from matching_core.empirical.assignment.pictures import Picture, picture_of
from matching_core.empirical.assignment.prices import Prices, price
from matching_core.empirical.assignment.rosters import Group, Rosters
from matching_core.empirical.settings import AssignmentTerms
from matching_core.errors import InputError
from matching_core.transport.cap.constraint import expected_costs
from matching_core.welfare.held_out import PredictedGain

Pairs = Sequence[tuple[str, str]]
"""Each person's id with their provider's, which is empty if they have none."""

_PEOPLE_FOR_LEVELS = 2_000
"""So many people show each provider's level, and the spread of the match effects."""


@dataclass(frozen=True, eq=False, kw_only=True)
class PoolDraw:
    """The arrays have a row for each of the pool's people, but `loads`, which has one for each provider.

    `choices` has the provider and the alternatives, by row of the roster, and `costs` their costs.
    `matches`, `gain` and `moved` are sums over the pool. Only a pool that follows the model has `prices`.
    """

    pool: Pool
    choices: Ints
    costs: Floats
    chance: Floats
    baseline_costs: Floats
    planned_costs: Floats
    loads: Floats
    picture: Picture
    matches: float
    gain: float
    moved: float
    no_choice: int
    prices: Prices | None
    predicted: PredictedGain
    uneven: bool
    squeezed: bool
    afresh: bool


def draw_pool(builder: MarketBuilder, pool: Pool, recorded: Pairs | None = None) -> PoolDraw:
    """With `recorded`, those pairs stand in place of the draw."""
    group, rosters, market = pool.group, builder.rosters, builder.of(pool)
    try:
        matching = match(market)
    except InfeasibleError as error:
        raise explain_infeasible(error, pool, rosters, builder.terms) from None
    assert matching.drawn is not None
    assert matching.rank is not None
    drawn = matching.drawn if recorded is None else _recorded_columns(recorded, group, rosters)
    columns = np.column_stack([drawn, handover.alternatives(matching.rank, drawn)])
    gain = matching.gain(market)
    is_forecast = pool.follows_model and builder.evaluation.can_forecast
    return PoolDraw(
        pool=pool,
        choices=np.where(columns < 0, -1, group.providers[columns]),
        costs=handover.picked(market.cost, columns),
        chance=handover.picked(matching.chances, columns)[:, 0],
        baseline_costs=matching.baseline_cost,
        planned_costs=expected_costs(matching.chances, market.cost),
        loads=matching.chances.sum(axis=0) if matching.loads is None else matching.loads,
        picture=picture_of(matching.chances, market, group, rosters, builder.evaluation),
        matches=float(matching.chances.sum()),
        gain=gain,
        moved=_people_moved(matching.chances, market),
        no_choice=_people_without_choice(market),
        prices=price(market, gain) if pool.follows_model else None,
        predicted=_predicted_gain(drawn, builder.shrunk_costs(pool, market), market)
        if is_forecast
        else PredictedGain(),
        uneven=matching.uneven,
        squeezed=matching.squeezed,
        afresh=bool(np.array_equal(drawn, matching.drawn)),
    )


def _people_moved(chances: Floats, market: GroupMarket) -> float:
    """The total variation between the plan and the baseline."""
    shares = market.capacity / market.capacity.sum() if market.base is None else market.base
    return float(np.abs(chances - chances.sum(axis=1, keepdims=True) * shares).sum()) / 2


def _people_without_choice(market: GroupMarket) -> int:
    """Those to whom practice leaves one provider of several."""
    if market.base is None or np.count_nonzero(market.capacity) == 1:
        return 0
    return int(np.sum(np.count_nonzero(market.base, axis=1) == 1))


def _recorded_columns(pairs: Pairs, group: Group, rosters: Rosters) -> Ints:
    column_of = {whom: column for column, whom in enumerate(rosters.providers.ids[group.providers])} | {
        "": -1
    }
    ids = rosters.people.ids
    if len(pairs) != len(ids) or any(
        pairs[row][0] != ids[row] or pairs[row][1] not in column_of for row in group.people
    ):
        raise InputError("The record's pairs do not fit these rosters.")
    return np.array([column_of[pairs[row][1]] for row in group.people])


def explain_infeasible(
    error: InfeasibleError, pool: Pool, rosters: Rosters, terms: AssignmentTerms
) -> InputError:
    """The error for the user, which names the people and the providers who are in the way."""
    names = listed(rosters.people.ids[pool.group.people[error.people]], 20) or "some of those still to come"
    if error.by_cap:
        return InputError(
            f"The rules leave no plan within the cap on loss for these people: {names}. Raise the cap, or "
            "remove one of their rules."
        )
    providers = listed(rosters.providers.ids[pool.group.providers[error.providers]])
    lacking = error.people.size - int(pool.places[error.providers].sum())
    # With places to spare, even loads have given way already. Short of places, even chances do not.
    ceilings_may_help = terms.share_evenly and pool.group.people.size > pool.places.sum()
    if error.unfilled:
        fault = f"are barred from {providers}, whose places then cannot be filled"
    elif not error.providers.size:
        fault, ceilings_may_help = "are barred from every provider with a place left", False
    elif ceilings_may_help:
        fault = f"may only go to {providers}, with too small a share of the places"
    elif lacking > 0 and terms.require:
        fault = f"may only go to {providers}, who lack {counted(lacking, 'place')}"
    else:
        fault = f"may only go to {providers}, with too few places"
    other_way = (
        ", or treat capacities as ceilings (in a command, with --ceilings)" if ceilings_may_help else ""
    )
    return InputError(
        f"The rules cannot all be met. These people {fault}: {names}. Remove one of their rules, or add "
        f"places{other_way}."
    )


def _predicted_gain(drawn: Ints, cost: Floats, market: GroupMarket) -> PredictedGain:
    """Each person who has a place is compared with themselves under the baseline.

    So choosing the people with the best prospects, as ceilings do when places are short, is no gain here.
    """
    placed = np.flatnonzero(drawn >= 0)
    if not placed.size:
        return PredictedGain()
    if market.base is None:
        usual = np.broadcast_to(market.capacity / market.capacity.sum(), (placed.size, market.capacity.size))
    else:
        usual = market.base[placed] / market.base[placed].sum(axis=1, keepdims=True)
    usual_costs = np.einsum("ij,ij->i", usual, cost if placed.size == len(cost) else cost[placed])
    gain = float((usual_costs - cost[placed, drawn[placed]]).sum())

    some = slice(None, None, placed.size // _PEOPLE_FOR_LEVELS + 1)
    relative = cost[placed[some]] - usual_costs[some, None]
    levels = relative.mean(axis=0)
    shifts = np.bincount(drawn[placed], minlength=levels.size) - usual.sum(axis=0)
    of_loads = -float(shifts @ levels)
    return PredictedGain(
        people=placed.size,
        of_pairs=gain - of_loads,
        squares=placed.size * float((usual[some] * (relative - levels) ** 2).sum(axis=1).mean()),
        of_loads=of_loads,
        load_shifts=float(shifts @ shifts),
    )
