"""People at hand, placed beside a sample who stand for those still to come."""

import math

import numpy as np
import pytest

import matching_core as mc
from matching_core.transport.arrivals import place_arrivals
from matching_core.transport.cap.constraint import CapError
from matching_core.transport.forbidden import NoPlanError

INF = math.inf


@pytest.mark.parametrize("max_loss", [None, 0.01])
@pytest.mark.parametrize("with_base", [False, True])
@pytest.mark.parametrize(("places", "evenly"), [(7, False), (9, False), (9, True)])
@pytest.mark.parametrize("eta", [0, 25])
def test_it_is_the_plan_for_everyone_with_the_sample_repeated(eta, places, evenly, with_base, max_loss):
    rng = np.random.default_rng(0)
    cost, base = np.outer(rng.random(10), rng.random(4)), rng.random((10, 4))
    cost[0, 1] = cost[5, 2] = INF
    everyone = [0, 1, 2, 3, *np.repeat(np.arange(4, 10), 4)]
    whole = mc.solve(
        cost[everyone], eta, places, evenly, base=base[everyone] if with_base else None, max_loss=max_loss
    )
    bases = {"base": base[:4], "sample_base": base[4:]} if with_base else {}
    placed = place_arrivals(
        cost[:4], cost[4:], 24, places, eta, share_evenly=evenly, max_loss=max_loss, **bases
    )
    np.testing.assert_allclose(placed.chances, whole.chances[:4], atol=1e-6)
    assert (placed.kept_for, placed.squeezed) == (24, False)
    assert placed.places_left.sum() == 4 * places - 4


@pytest.mark.parametrize("eta", [1_000, INF])
def test_a_period_keeps_most_of_hindsights_gain_and_every_capacity(eta):
    market, rng = mc.french_market(), np.random.default_rng(0)
    x, w = market.sample(180).x.to_numpy(), market.roster(6)[1]
    cost, sample, left, drawn = market.cost(x[:120], w), market.cost(x[120:], w), np.full(6, 20), []
    for batch in np.split(cost, np.sort(rng.choice(np.arange(1, 120), 25, replace=False))):
        placed = place_arrivals(batch, sample, 120 - len(drawn) - len(batch), left, eta)
        left, drawn = placed.places_left, [*drawn, *placed.drawn]
        assert left.min() >= 0
        assert left.all() or len(drawn) > 60
    assert np.bincount(drawn).tolist() == [20] * 6
    hindsight = cost.mean() - mc.solve(cost, INF, 20).expected(cost)
    assert cost.mean() - cost[np.arange(120), drawn].mean() > 0.85 * hindsight


def test_nobody_is_turned_away_for_someone_who_may_not_come():
    placed = place_arrivals([[5, 5], [5, 6]], [[0, 0]], 100, [2, 1], 10)
    assert (placed.kept_for, placed.drawn.min()) == (1, 0)
    crowded = place_arrivals(np.zeros((4, 2)), [[0, 0]], 100, [2, 1], 10)
    assert (crowded.kept_for, np.count_nonzero(crowded.drawn < 0)) == (0, 1)


@pytest.mark.parametrize("eta", [0, 10, INF])
@pytest.mark.parametrize(("to_come", "squeezed"), [(2, False), (4, True)])
def test_places_are_kept_for_those_who_can_take_no_other(eta, to_come, squeezed):
    placed = place_arrivals([[0, 1]], [[0, INF]], to_come, [2, to_come - 1], eta)
    np.testing.assert_allclose(placed.chances, [[0, 1]], atol=1e-6)
    assert placed.squeezed == squeezed


def test_only_the_rules_and_caps_of_those_at_hand_are_refused():
    with pytest.raises(NoPlanError) as caught:
        place_arrivals([[0, INF], [0, INF]], [[0, INF], [0, 0]], 3, [1, 4], 10)
    assert caught.value.rows == (0, 1)
    with pytest.raises(CapError, match="row 0"):
        place_arrivals([[0, 1]], [[0, 0]], 3, [0, 4], 10, max_loss=0.1, baseline_cost=[0.5])
    owed = place_arrivals([[0, 1]], [[0, 9]], 3, [1, 3], INF, max_loss=0, baseline_cost=[0.1])
    assert (owed.chances[0, 0], owed.squeezed) == (pytest.approx(0.9), True)


def test_one_seed_gives_batches_their_own_luck():
    draws = [place_arrivals([[0, 0]], [[0, 0]], 9, [k, k], 0).drawn[0] for k in range(10, 70)]
    assert 15 < sum(draws) < 45
    assert place_arrivals([[0, 0]], [[0, 0]], 9, [10, 10], 0).drawn[0] == draws[0]


@pytest.mark.parametrize(
    ("sample", "options", "message"),
    [
        ([[0, 0, 0]], {}, "the cost's 2 columns"),
        ([[0, 0]], {"base": [[1, 1]]}, "both base and sample_base"),
        ([[0, 0]], {"base": [[1, 1]], "sample_base": [[1, -1]]}, r"sample_base\[0, 1\]"),
        ([[0, 0]], {"still_to_come": -1}, "still_to_come must be"),
    ],
)
def test_bad_input_is_named(sample, options, message):
    with pytest.raises(mc.InputError, match=message):
        place_arrivals([[0, 1]], sample, **{"still_to_come": 1, "capacity": 2, "eta": 1, **options})
