"""The outcome and ids are refused as features, and honest features are not."""

import numpy as np
import pandas as pd
import pytest

from matching_core.errors import InputError
from matching_core.learners import read_history

SIZE = 300
_rng = np.random.default_rng(0)
SKILL, FOUND, SCORE = _rng.random(SIZE), _rng.integers(0, 2, SIZE), _rng.normal(500, 40, SIZE)


@pytest.mark.parametrize(
    ("feature", "costs"),
    [
        (FOUND, FOUND),
        (FOUND, 1 - FOUND),
        (np.where(FOUND, "yes", "no"), 1 - FOUND),
        (np.where(SKILL < 0.1, np.nan, FOUND), FOUND),
        (SCORE, -SCORE / 100),
    ],
)
def test_outcome_as_a_feature(feature, costs):
    with pytest.raises(InputError, match="providers column 'result' is the outcome"):
        read_history(SKILL, pd.DataFrame({"skill": SKILL, "result": feature}), costs)


def test_in_a_tiny_history_only_the_name_tells_the_outcome_from_a_coincidence():
    table = pd.DataFrame({"flag": [0, 1, 1, 0], "y": [0, 1, 1, 0]})
    assert len(read_history(table[["flag"]], SKILL[:4], 1 - table["y"])) == 4
    with pytest.raises(InputError, match="'y' is the outcome"):
        read_history(table[["y"]], SKILL[:4], 1 - table["y"])


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("row", np.arange(SIZE)),
        ("pupil", 10_000.0 + _rng.permutation(2 * SIZE)[:SIZE]),
        ("name", [f"P{row:03}" for row in range(SIZE)]),
        ("person_id", _rng.integers(10**9, size=SIZE)),
        ("personId", _rng.integers(10**9, size=SIZE)),
    ],
)
def test_id_as_a_feature(name, values):
    with pytest.raises(InputError, match=f"people column '{name}' looks like an id"):
        read_history(pd.DataFrame({name: values}), SKILL, FOUND)


@pytest.mark.parametrize("size", [5, 12, 30, 100, 2_000])
def test_honest_features_raise_no_alarm(size):
    for rng in np.random.default_rng(size).spawn(20):
        people = pd.DataFrame(
            {
                "score": rng.random(size),
                "grid": np.linspace(0, 1, size),
                "age": rng.integers(18, 65, size),
                "paid": rng.lognormal(10, 1, size).round(),
                "days": rng.integers(0, 5_000, size),
                "region_id": rng.integers(0, 3, size),
                "town": rng.integers(0, 30, size).astype(str),
                "flag": rng.integers(0, 2, size),
            }
        )
        assert read_history(people, rng.random(size), rng.integers(0, 2, size)).people.shape == (size, 8)
