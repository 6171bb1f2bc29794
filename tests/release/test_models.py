"""A `CostModel` that the release pickled predicts what it did."""

import pickle

import numpy as np
import pytest

import matching_core as mc
from tests.release.makers import models


@pytest.fixture
def pickled(made_by_release):
    return made_by_release(models)


@pytest.mark.filterwarnings("error::matching_core.errors.DataWarning")
@pytest.mark.parametrize("name", models.CASES)
def test_a_pickled_model_predicts_the_same(pickled, name):
    model = pickle.loads((pickled / f"{name}.pickle").read_bytes())
    with np.load(pickled / f"{name}.npz") as then:
        for opened in (model, pickle.loads(pickle.dumps(model))):
            assert isinstance(opened, mc.CostModel)
            assert (opened.description, opened.rows_used) == (then["description"], models.CASES[name][2])
            np.testing.assert_allclose(opened.cost(*models.rosters(name)), then["cost"], atol=1e-12, rtol=0)
            np.testing.assert_allclose(
                opened.paired(*models.rosters(name)), then["paired"], atol=1e-12, rtol=0
            )
