"""What users pass as features and costs."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.linear_model import Ridge

from matching_core._utils.limits import MAX_TRAIN_SIZE
from matching_core.errors import DataWarning, InputError
from matching_core.learners import LEARNERS, fit_cost, read_history

every_learner = pytest.mark.parametrize("learner", [*LEARNERS, Ridge()], ids=str)


def agency(size=400, seed=0):
    rng = np.random.default_rng(seed)
    people = pd.DataFrame({"need": rng.random(size), "language": rng.choice(["ar", "en", "fr"], size)})
    providers = pd.DataFrame({"skill": rng.random(size), "language": rng.choice(["ar", "en", "fr"], size)})
    costs = people["need"] * (1 - providers["skill"]) + (people["language"] != providers["language"])
    return people, providers, costs + 0.1 * rng.standard_normal(size)


@every_learner
def test_equal_outcomes_give_a_constant(learner):
    people, providers, _ = agency()
    estimate = fit_cost(people, providers, np.full(400, 0.3), learner).cost(people[:7], providers[:5])
    assert estimate.shape == (7, 5)
    assert (estimate == 0.3).all()


@every_learner
def test_order_of_columns_and_categories_does_not_matter(learner):
    people, providers, costs = agency()
    model = fit_cost(people, providers, costs, learner)
    expected = model.cost(people[:17], providers[:29])
    shuffled = people[["language", "need"]].astype(
        {"language": pd.CategoricalDtype(["xx", "fr", "en", "ar"])}
    )
    np.testing.assert_array_equal(model.cost(shuffled[:17].assign(note="a"), providers[:29]), expected)
    refitted = fit_cost(shuffled[["need", "language"]], providers, costs, learner)
    np.testing.assert_array_equal(refitted.cost(people[:17], providers[:29]), expected)


def test_numbered_columns_are_found_by_their_numbers():
    values = np.random.default_rng(0).random((200, 3))
    people = pd.DataFrame(values[:, :2])
    model = fit_cost(people, values[:, 2], values[:, 0] * values[:, 2], "linear")
    np.testing.assert_array_equal(model.cost(people[[1, 0]], [0.5]), model.cost(values[:, :2], [0.5]))


@every_learner
def test_unknown_category_is_reported_and_treated_as_missing(learner):
    people, providers, costs = agency()
    model = fit_cost(people, providers, costs, learner)
    with pytest.warns(DataWarning, match="people column 'language'.*'uk'"):
        unknown = model.cost(people[:3].assign(language="uk"), providers[:4])
    assert np.isfinite(unknown).all()
    np.testing.assert_array_equal(unknown, model.cost(people[:3].assign(language=None), providers[:4]))


def test_category_seen_only_without_an_outcome_is_unknown():
    people, providers, costs = agency()
    people.loc[0, "language"], costs[0] = "de", np.nan
    with pytest.warns(DataWarning, match="no outcome"):
        model = fit_cost(people, providers, costs)
    with pytest.warns(DataWarning, match="'de'"):
        model.cost(people[:1], providers[:1])
    clean = fit_cost(people[1:], providers[1:], costs[1:])
    np.testing.assert_allclose(
        model.paired(people[1:], providers[1:]), clean.paired(people[1:], providers[1:])
    )


def test_integer_labels_survive_a_gap_that_turns_them_into_floats():
    people, providers, costs = agency()
    codes = people["language"].map({"ar": 1, "en": 2, "fr": 3}).astype("category")
    model = fit_cost(codes, providers, costs, "smooth")
    np.testing.assert_array_equal(
        model.cost([1.0, 3.0, np.nan], providers)[:2], model.cost([1, 3], providers)
    )


@every_learner
def test_awkward_and_shared_column_names(learner):
    people, providers, costs = agency()
    expected = fit_cost(people, providers, costs, learner).paired(people, providers)
    people.columns = providers.columns = ["âge [ans] < 30", "langue parlée"]
    np.testing.assert_array_equal(
        fit_cost(people, providers, costs, learner).paired(people, providers), expected
    )


@every_learner
def test_missing_values_and_constant_columns(learner):
    people, providers, costs = agency()
    rng = np.random.default_rng(1)
    people = people.mask(rng.random(people.shape) < 0.1).assign(same=1.0, empty=np.nan, word="a")
    providers = providers.mask(rng.random(providers.shape) < 0.1)
    with pytest.warns(DataWarning, match="40 of 400 rows have no outcome"):
        model = fit_cost(people, providers, costs.mask(costs.index % 10 == 3), learner)
    assert (model.rows_used, model.rows_dropped) == (360, 40)
    assert np.mean((model.paired(people, providers) - costs) ** 2) < costs.var()


@pytest.mark.parametrize(
    "convert",
    [
        list,
        pd.Series,
        lambda v: v[:, None],
        lambda v: v.astype(np.float32),
        lambda v: v.astype(object),
        lambda v: pd.DataFrame({"v": v}, index=np.arange(v.size)[::-1]),
        lambda v: pd.Series(v, dtype="Int64"),
        lambda v: pd.Series(v, dtype="Float64"),
    ],
)
def test_containers_and_number_types_agree(convert):
    x, w, y = np.random.default_rng(0).integers(0, 6, (3, 200))
    expected = fit_cost(x, w, y + x * w).cost(x[:5], w[:7])
    estimate = fit_cost(convert(x), convert(w), convert(y + x * w)).cost(convert(x[:5]), convert(w[:7]))
    assert estimate.dtype == np.float64
    np.testing.assert_array_equal(estimate, expected)


@pytest.mark.parametrize(
    ("values", "dtype", "encoded"),
    [
        ([True, False, None], "boolean", [1, 0, np.nan]),
        ([True, False, None], object, [1, 0, np.nan]),
        ([4, 2, None], "Int64", [4, 2, np.nan]),
        (["b", "a", None], "string", [1, 0, np.nan]),
        (["b", "a", None], object, [1, 0, np.nan]),
        (["2A", 12, None], object, [1, 0, np.nan]),
        ([7, 5, None], "category", [1, 0, np.nan]),
        (["1970-01-03", "1970-01-01", None], "datetime64[s]", [2, 0, np.nan]),
    ],
)
def test_encoding_of_each_type(values, dtype, encoded):
    history = read_history(pd.Series(values, dtype=dtype), [1, 1, 1], [True, True, False])
    np.testing.assert_array_equal(history.people[:, 0], encoded)
    np.testing.assert_array_equal(history.costs, [1, 1, 0])


@every_learner
@pytest.mark.parametrize("size", [1, 2, 10])
def test_tiny_histories(learner, size):
    people, providers, costs = agency(size)
    estimate = fit_cost(people, providers, costs, learner).cost(people, providers)
    assert np.abs(estimate - costs.mean()).max() <= np.ptp(costs)


@pytest.mark.parametrize(
    ("people", "costs", "message"),
    [
        ([1.0, np.inf, 2.0], [0, 1, 0], "people column '0' has inf in row 1"),
        ([1.0, 3.0, 2.0], [0, 1, -np.inf], "costs has -inf in row 2"),
        ([1.0, 2.0], [0, 1, 0], "people has 2 rows, providers 3 and costs 3"),
        ([], [0, 1, 0], "people is empty"),
        (None, [0, 1, 0], "people is empty"),
        (np.zeros((3, 2, 2)), [0, 1, 0], "people must be a list, an array or a table"),
        (sparse.eye_array(3), [0, 1, 0], "sparse"),
        ([1j, 2, 3], [0, 1, 0], "complex"),
        (pd.Series([[1], [2], [3]]), [0, 1, 0], "one number or label a row"),
        (pd.DataFrame(np.ones((3, 2)), columns=["a", "a"]), [0, 1, 0], "more than one column named 'a'"),
        ([1.0, 3.0, 2.0], [0, "yes", 0], "costs must hold numbers, but row 1 .* 'yes'"),
        ([1.0, 3.0, 2.0], np.ones((3, 2)), r"costs must hold one number .* \(3, 2\)"),
        ([1.0, 3.0, 2.0], [None] * 3, "Every value in costs is missing"),
    ],
)
def test_bad_history(people, costs, message):
    with pytest.raises(InputError, match=message):
        fit_cost(people, [0.1, 0.2, 0.3], costs)


def test_a_stray_word_does_not_turn_numbers_into_categories():
    _, providers, costs = agency()
    ages = [str(20 + row % 40) for row in range(400)]
    ages[57] = "unknown"
    with pytest.raises(InputError, match=r"'age' holds numbers, but row 57 .* 'unknown'"):
        fit_cost(pd.DataFrame({"age": ages}), providers, costs)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"learner": "forest"}, "learner must be one of 'auto'"),
        ({"learner": Ridge}, "an instance"),
        ({"learner": None}, "learner must be"),
        ({"seed": -1}, "seed"),
        ({"interactions": "yes"}, "interactions must be"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(InputError, match=message):
        fit_cost(*agency(), **settings)


def test_bad_rosters():
    people, providers, costs = agency()
    model = fit_cost(people, providers, costs, "linear")
    with pytest.raises(InputError, match="providers lacks 'skill'"):
        model.cost(people, providers[["language"]])
    with pytest.raises(InputError, match="has 1 column"):
        model.cost([0.1, 0.2], providers)
    with pytest.raises(InputError, match="'need' must hold numbers"):
        model.cost(people.assign(need="high"), providers)
    with pytest.raises(InputError, match="people has 3 rows and providers 400"):
        model.paired(people[:3], providers)
    with pytest.raises(InputError, match="pass the limit"):
        model.cost(*agency(10_001)[:2])


def test_too_many_rows_are_refused_before_any_copy():
    endless = np.broadcast_to(np.int8(0), (1_000 * MAX_TRAIN_SIZE,))
    with pytest.raises(InputError, match=f"limit of {MAX_TRAIN_SIZE:,}"):
        fit_cost(endless, endless, endless)
