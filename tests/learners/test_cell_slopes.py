"""A group's own slope on a person's feature is no match effect."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from matching_core.learners import fit_history, read_history
from matching_core.learners.cell_slopes import cell_slopes


def offices(own, real, seed=0, count=4, rows=4_000):
    """Offices differ in their providers' w. In each, the slope on x is `own` times its mean w."""
    rng = np.random.default_rng(seed)
    office = rng.integers(count, size=rows)
    seniority = np.linspace(-1.5, 1.5, count)[office]
    x, w = rng.normal(size=rows), seniority + 0.6 * rng.normal(size=rows)
    costs = x * (own * seniority + real * w) + 0.5 * rng.normal(size=rows)
    return replace(read_history(x, w, costs), cells=office)


def twist(model):
    return np.diff(np.diff(model.cost([-0.5, 0.5], [-0.5, 0.5]), axis=0)).item()


@pytest.mark.parametrize("count", [4, 200])
@pytest.mark.parametrize(("own", "real"), [(-0.4, 0.3), (0.4, 0.0)])
def test_the_interaction_is_the_one_within_groups(own, real, count):
    history = offices(own, real, count=count)
    assert twist(fit_history(history, "linear")) == pytest.approx(real, abs=0.05)
    assert abs(twist(fit_history(replace(history, cells=None), "linear")) - real) > 0.2


def test_the_slopes_are_put_back_in_predictions_and_survive_a_pickle():
    history = offices(own=-0.4, real=0.0)
    model = pickle.loads(pickle.dumps(fit_history(history, "linear")))
    people, providers = np.array([[-0.5], [0.5]]), np.array([[1.5]])
    assert np.diff(model.costs_within(people, providers, np.array([3])), axis=0).item() == pytest.approx(
        -0.6, abs=0.06
    )
    rows = np.flatnonzero(history.cells == 3)[:5]
    np.testing.assert_allclose(
        model.block_costs(history, rows[None])[0],
        model.costs_within(history.people[rows], history.providers[rows], np.array([3])),
    )


def test_groups_without_slopes_of_their_own_are_nearly_always_left_alone():
    found = [cell_slopes(offices(own=0.0, real=0.3, seed=seed, rows=1_000)) for seed in range(40)]
    assert sum(slopes is not None for slopes in found) <= 4


@pytest.mark.parametrize(("count", "rows"), [(1, 50), (25, 50), (50, 50), (2, 6)])
def test_tiny_groups_give_finite_predictions(count, rows):
    history = offices(own=-2.0, real=0.0, count=count, rows=rows)
    model = fit_history(history, "linear")
    assert np.isfinite(model.costs_within(history.people, history.providers, np.array([0, 99]))).all()
