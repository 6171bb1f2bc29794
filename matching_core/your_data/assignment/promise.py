"""What a model expects of the pairs that were drawn, for the forecast."""

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core.welfare.held_out import PredictedGain
from matching_core.your_data.assignment.market import Market

_MOST_PEOPLE = 2_000
"""So many people show each provider's level, and the spread of the match effects."""


def promise_of(drawn: Ints, cost: Floats, market: Market) -> PredictedGain:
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

    some = slice(None, None, placed.size // _MOST_PEOPLE + 1)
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
