"""XGBoost against the library itself, with and without merged rows."""

import numpy as np
import pandas as pd
import pytest
from xgboost import XGBRegressor

from matching_core.learners import fit_cost, read_history
from matching_core.learners.bins import Binner, quantile_edges
from matching_core.learners.columns import Columns
from matching_core.learners.merging import MIN_ROWS, Cells
from matching_core.markets import french_market


@pytest.mark.parametrize("interactions", [None, False])
def test_a_short_history_gets_plain_xgboost(interactions):
    x, w, y = french_market().sample(2_000).to_numpy().T
    matrix = np.column_stack([x, w, x * w] if interactions is None else [x, w])
    expected = XGBRegressor().fit(matrix, 1 - y).predict(matrix).clip(0, 1)
    model = fit_cost(x, w, 1 - y, "xgboost", interactions=interactions)
    np.testing.assert_array_equal(model.paired(x, w), expected)


def test_merged_rows_grow_the_same_trees():
    """With few distinct values both find the same bins, so only rounding separates them."""
    rng = np.random.default_rng(0)
    x = np.where(rng.random(MIN_ROWS) < 0.1, np.nan, rng.integers(0, 40, MIN_ROWS) / 7)
    w = pd.Categorical(rng.choice(list("abcdef"), MIN_ROWS))
    costs = np.nan_to_num(x, nan=9) * w.codes + rng.standard_normal(MIN_ROWS)
    history = read_history(x, w, costs)
    assert Cells.of(history, Columns.of(history, None), seed=0) is not None
    table = pd.DataFrame({"x": x, "w": w})
    expected = XGBRegressor(enable_categorical=True).fit(table, costs).predict(table[:2_000])
    np.testing.assert_allclose(
        fit_cost(x, w, costs, "xgboost").paired(x[:2_000], w[:2_000]), expected, atol=5e-3
    )


def test_merging_agrees_with_a_group_by():
    x, w, y = french_market().sample(MIN_ROWS).to_numpy().T
    history = read_history(x, w, y)
    cells = Cells.of(history, Columns.of(history, None), seed=0)
    bins, means, counts = cells.merge(history.people, history.providers, y)
    rows = pd.DataFrame(cells.matrix(history.people, history.providers)).assign(y=y)
    expected = rows.groupby([0, 1, 2])["y"].agg(["mean", "size"]).reset_index()
    np.testing.assert_allclose(np.column_stack([bins, means, counts]), expected)
    np.testing.assert_allclose(rows[0].value_counts(normalize=True), 1 / 256, rtol=0.01)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("shape", [np.asarray, np.sign, np.zeros_like, lambda v: v**9, lambda v: 1e9 + v])
def test_binner_agrees_with_a_binary_search(shape, dtype):
    values = shape(np.random.default_rng(0).standard_normal(70_000)).astype(dtype)
    values[::11] = np.nan
    edges = quantile_edges(values[:5_000], np.arange(1, 256) / 256, 256)
    expected = np.where(np.isnan(values), edges.size + 1, np.searchsorted(edges, values, side="right"))
    np.testing.assert_array_equal(Binner(edges)(values), expected)


def test_tuning_beats_the_defaults_on_noisy_outcomes():
    market = french_market()
    x, w, y = market.sample(3_000).to_numpy().T
    roster = market.roster(50)
    tuned, default = (
        np.mean((fit_cost(x, w, 1 - y, learner).cost(*roster) - market.cost(*roster)) ** 2)
        for learner in ("xgboost_tuned", "xgboost")
    )
    assert tuned < default / 4
