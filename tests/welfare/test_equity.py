import math

import numpy as np
import pytest

import matching_core as mc
from matching_core.welfare.equity import Winners, priority_weights


@pytest.mark.parametrize("market_size", [10, 37, 200])
def test_changes_have_a_closed_form_in_the_substitutes_market(market_size):
    market = mc.substitutes_market()
    x, w = market.roster(market_size)
    cost = market.cost(x, w)
    winners = Winners.of(mc.solve(cost, math.inf), cost)
    np.testing.assert_allclose(winners.changes, 0.4 * (1 - x) * (0.5 - x), atol=1e-12)
    assert winners.by_tenth.mean() == pytest.approx(winners.gain)
    assert winners.share_gaining == (market_size // 2) / market_size


def test_priority_trades_total_gain_for_the_worse_off():
    market = mc.french_market()
    cost = market.cost(*market.roster(100))
    outcomes = [
        Winners.of(mc.solve(cost * priority_weights(cost.mean(axis=1), level)[:, None], math.inf), cost)
        for level in (1, 2, 3)
    ]
    assert (np.diff([outcome.gain for outcome in outcomes]) < 0).all()
    assert (np.diff([outcome.worst_off_gain for outcome in outcomes]) > 0).all()
    np.testing.assert_array_equal(priority_weights(cost.mean(axis=1), 1), 1)
