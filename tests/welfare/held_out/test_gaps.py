"""Histories that were sorted by a value which the record then lost."""

import numpy as np
import pandas as pd
import pytest

import matching_core as mc
from matching_core.welfare.held_out.labels import Labels
from matching_core.welfare.held_out.split import FOLDS, split_history

SIZE = 4_000


def history(real=0.0, lost="x"):
    """The able meet the experienced. Without `real`, no matching beats another."""
    rng = np.random.default_rng(0)
    x, other, noise, mix = rng.normal(size=(4, SIZE))
    w = 0.6 * x + 0.8 * mix
    table = pd.DataFrame({"x": x, "other": other, "w": w, "y": x + w + real * x * w + noise / 2})
    table.loc[::4, lost] = np.nan
    return table


@pytest.mark.parametrize("lost", ["x", "w"])
def test_gaps_in_what_practice_sorts_by_are_no_gain(lost):
    table = history(lost=lost)
    with pytest.warns(mc.DataWarning, match=f"sorts by '{lost}', and 1,000 of 4,000"):
        gain = mc.evaluate(table[["x", "other"]], table[["w"]], -table["y"], "auto", baseline="practice")
    assert gain.low <= 0 <= gain.high
    assert gain.rows_scored < 3_000


def test_a_real_gain_is_still_found_and_the_unknown_are_not_sorted_on_their_gap():
    analysis = mc.analyse(history(real=-0.3), "y", True, ["x", "other"], ["w"])
    assert analysis.gain_shown
    assert any("1,000 of 4,000" in note for note in analysis.notes)
    people = pd.DataFrame({"x": [np.nan, 0], "other": 0})
    unknown, average = np.diff(analysis.model.cost(people, pd.DataFrame({"w": [-1, 1]}))).ravel()
    assert unknown == pytest.approx(average, abs=0.3)


def test_gaps_in_another_feature_set_nothing_aside():
    analysis = mc.analyse(history(lost="other"), "y", True, ["x", "other"], ["w"], learner="linear")
    assert analysis.gain.rows_scored > 3_000


def test_rows_that_are_set_aside_are_neither_learned_from_nor_scored():
    rng = np.random.default_rng(0)
    groups = rng.integers(30, size=900)
    aside = (groups == 3) | (rng.random(900) < 0.3)
    split = split_history(Labels(np.arange(900), groups, None), rng).setting_aside(aside)
    assert sorted(split.rows_before(FOLDS)) == np.flatnonzero(~aside).tolist()
    for rows in (rows for stacks in split.to_score(10**6, rng).values() for rows in stacks):
        assert not aside[rows].any()
        assert not np.ptp(groups[rows], axis=1).any()
