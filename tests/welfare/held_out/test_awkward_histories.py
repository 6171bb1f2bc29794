import math

import numpy as np
import pandas as pd
import pytest

import matching_core as mc
from matching_core.welfare.held_out import choose_eta, evaluate


@pytest.mark.parametrize(
    ("size", "labels"),
    [
        (1, {}),
        (3, {"groups": [1, 1, 2], "provider_ids": [1, 2, 3]}),
        (100, {}),
        (500, {"groups": np.arange(500)}),
        (500, {"provider_ids": np.zeros(500)}),
        (500, {"groups": np.arange(500) // 10, "provider_ids": np.arange(500) // 10}),
    ],
)
@pytest.mark.parametrize("eta", [100, "auto"])
def test_too_little_data_claims_nothing(bilinear, size, labels, eta):
    history = bilinear(size)
    with pytest.warns(mc.DataWarning, match="Too little data"):
        gain = evaluate(*history.data, eta, **labels)
    assert not gain.enough_data
    assert "at least 100" in gain.note
    assert gain.estimate == gain.rows_scored == 0
    assert gain.high == -gain.low == (np.ptp(history.costs) or 1)


@pytest.mark.parametrize("events", [0, 5])
def test_outcomes_that_hardly_vary_claim_nothing(bilinear, events):
    x, w, _ = bilinear(2_000).data
    with pytest.warns(mc.DataWarning, match="differ from the commonest"):
        gain = evaluate(x, w, np.arange(2_000) < events)
    assert (gain.low, gain.high, gain.enough_data) == (-1, 1, False)


@pytest.mark.parametrize("eta", [1e-300, 0.1, 1e9, 1e300, math.inf, "auto"])
def test_any_eta_gives_a_finite_interval(bilinear, eta):
    gain = evaluate(*bilinear(130).data, eta)
    assert gain.enough_data
    assert -5 < gain.low <= gain.estimate <= gain.high < 5


def test_rows_without_an_outcome_or_a_group_are_as_if_absent(bilinear):
    history = bilinear(900)
    x, w, costs = history.data
    rows = np.arange(900)
    groups = pd.Series(np.where(rows % 2, "north", "south"), index=rows[::-1]).mask(rows % 7 == 3)
    ids, kept = rows % 45, (rows % 7 != 3) & (rows % 5 != 1)
    with pytest.warns(mc.DataWarning) as caught:
        gain = evaluate(
            x, w, np.where(rows % 5 == 1, np.nan, costs), 2, "auto", groups, ids, true_cost=history.true_cost
        )
    assert "no outcome" in str(caught[0].message)
    assert "no group and were dropped; the first is row 3" in str(caught[1].message)
    left = rows[kept]
    assert gain == evaluate(
        x[left],
        w[left],
        costs[left],
        2,
        groups=groups[kept],
        provider_ids=ids[left],
        true_cost=lambda i, j: history.true_cost(left[i], left[j]),
    )


def test_a_missing_provider_id_is_a_provider_of_its_own(bilinear):
    data, rows = bilinear(600).data, np.arange(600)
    with pytest.warns(mc.DataWarning, match="60 of 600 rows have no provider id"):
        gain = evaluate(*data, 2, provider_ids=np.where(rows % 10, rows // 12, np.nan))
    assert gain == evaluate(*data, 2, provider_ids=np.where(rows % 10, rows // 12, 1_000 + rows))


def test_categories_on_both_sides():
    rng = np.random.default_rng(0)
    speaks, offers = rng.choice(["Arabic", "French", "Tamil"], (2, 3_000))
    costs = rng.standard_normal(3_000) - (speaks == offers)
    gain = evaluate(speaks, offers, costs, math.inf, true_cost=lambda i, j: -1.0 * (speaks[i] == offers[j]))
    # A full roster would gain 2/3; in a block, a few people lack a provider of their language.
    assert 0.5 < gain.truth < 2 / 3
    assert gain.block_size > 50
    assert gain.estimate == pytest.approx(gain.truth, abs=0.1)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"eta": -1}, "eta must be"),
        ({"eta": math.nan}, "eta must be"),
        ({"eta": "best"}, 'or "auto"'),
        ({"learner": "oracle"}, "learner must be"),
        ({"seed": -1}, "seed must be"),
        ({"max_rows": 10}, "max_rows must be"),
        ({"groups": [1, 2]}, r"groups has shape \(2, 1\), but there are 200"),
        ({"provider_ids": np.ones((200, 2))}, "provider_ids has shape"),
        ({"groups": [None] * 200}, "groups is missing for every match"),
        ({"groups": pd.Series([[1]] * 200)}, "one number or label a row"),
        ({"true_cost": lambda i, j: np.ones(7)}, "true_cost returned shape"),
    ],
)
def test_bad_input(bilinear, settings, message):
    with pytest.raises(mc.InputError, match=message):
        evaluate(*bilinear(200).data, **settings)


def test_a_bad_learner_is_refused_even_with_too_little_data(bilinear):
    with pytest.raises(mc.InputError, match="learner must be"):
        choose_eta(*bilinear(10).data, learner="oracle")
