"""What holds for a fitted model, whichever learner made it."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import RandomForestRegressor
from threadpoolctl import threadpool_limits

from matching_core.errors import DataWarning, InputError
from matching_core.learners import LEARNERS, fit_cost, fit_history, read_history

SIZE = 1_500
_rng = np.random.default_rng(0)
PEOPLE = pd.DataFrame({"a": _rng.random(SIZE), "b": _rng.random(SIZE), "c": _rng.choice(list("xyz"), SIZE)})
PROVIDERS = pd.DataFrame({"a": _rng.random(SIZE), "b": np.where(_rng.random(SIZE) < 0.2, np.nan, 1.0)})
_chance = (
    np.where(PEOPLE["b"] > 0.5, PEOPLE["a"], 1 - PEOPLE["a"]) * PROVIDERS["a"] + (PEOPLE["c"] == "x") / 3
)
COSTS = (_rng.random(SIZE) < _chance).astype(float)
HISTORY = read_history(PEOPLE, PROVIDERS, COSTS)


@pytest.fixture(scope="module", params=[*LEARNERS, RandomForestRegressor(3, max_depth=4)], ids=str)
def learner(request):
    return request.param


@pytest.fixture(scope="module")
def model(learner):
    return fit_history(HISTORY, learner, seed=3)


def test_every_way_to_predict_agrees(model):
    rows, columns = np.indices((17, 29)).reshape(2, -1)
    one_by_one = model.paired(PEOPLE.iloc[rows], PROVIDERS.iloc[columns]).reshape(17, 29)
    np.testing.assert_allclose(model.cost(PEOPLE[:17], PROVIDERS[:29]), one_by_one, atol=1e-12)
    blocks = np.random.default_rng(1).permutation(SIZE)[:20].reshape(4, 5)
    expected = [model.cost(PEOPLE.iloc[block], PROVIDERS.iloc[block]) for block in blocks]
    np.testing.assert_allclose(model.block_costs(HISTORY, blocks), expected, atol=1e-12)


def test_long_rosters_are_predicted_in_pieces(model):
    many = pd.concat([PEOPLE] * 6)
    expected = np.tile(model.cost(PEOPLE, PROVIDERS[:9]), (6, 1))
    np.testing.assert_allclose(model.cost(many, PROVIDERS[:9]), expected, atol=1e-12)


def test_estimates_of_chances_stay_in_the_unit_interval(model):
    far = model.cost(PEOPLE[:200].assign(a=np.linspace(-50, 50, 200)), PROVIDERS[:50])
    assert 0 <= far.min() < far.max() <= 1


def test_pickling_and_threads(model):
    expected = model.cost(PEOPLE[:40], PROVIDERS[:40])
    copy = pickle.loads(pickle.dumps(model))
    with ThreadPoolExecutor(4) as pool:
        for estimate in pool.map(lambda _: copy.cost(PEOPLE[:40], PROVIDERS[:40]), range(8)):
            np.testing.assert_array_equal(estimate, expected)


def test_the_seed_alone_decides_the_result(learner, model):
    with threadpool_limits(1):
        again = fit_cost(PEOPLE, PROVIDERS, COSTS, learner, seed=3)
    np.testing.assert_array_equal(again.paired(PEOPLE, PROVIDERS), model.paired(PEOPLE, PROVIDERS))


@pytest.mark.parametrize("name", ["auto", "smooth", "linear", "xgboost_tuned"])
def test_units_of_the_costs_do_not_matter(name):
    x, w, noise = np.random.default_rng(0).normal(size=(3, 600))
    estimate = fit_cost(x, w, x * w + noise, name).cost(x[:20], w[:20])
    for scale in 1e-9, 1e12:
        rescaled = fit_cost(x, w, scale * (x * w + noise - 100), name).cost(x[:20], w[:20])
        np.testing.assert_allclose(rescaled / scale + 100, estimate, atol=1e-5)


@pytest.mark.parametrize("name", ["auto", "smooth", "linear"])
def test_a_model_keeps_no_rows(name):
    x, w, noise = np.random.default_rng(0).normal(size=(3, 50_000))
    assert fit_cost(x, w, x * w + noise, name).nbytes < x.nbytes / 4


def test_history_records_kept_rows_and_can_be_split():
    with pytest.warns(DataWarning, match="first is row 1"):
        history = read_history([1, 2, 3, 3], ["b", "b", "a", "b"], [5, None, 7, 6])
    assert history.kept.tolist() == [True, False, True, True]
    part = history.take(np.array([2, 1]))
    assert (part.people.tolist(), part.providers.tolist()) == ([[3], [3]], [[1], [0]])
    assert (part.costs.tolist(), part.rows_dropped) == ([6, 7], 0)
    with pytest.raises(InputError, match="no rows"):
        fit_history(history.take(slice(0)))
    with pytest.raises(InputError, match="not encoded as"):
        fit_history(history).block_costs(HISTORY, np.array([[0, 1]]))


def test_a_part_of_a_history_may_lack_a_category(learner):
    model = fit_history(HISTORY.take((PEOPLE["c"] != "y").to_numpy()), learner)
    assert np.isfinite(model.block_costs(HISTORY, np.arange(60).reshape(6, 10))).all()
