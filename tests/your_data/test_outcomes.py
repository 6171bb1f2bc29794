"""Outcomes with two labels, with one, and with a slip; and ids that are unique only within a group."""

import warnings

import numpy as np
import pandas as pd
import pytest

import matching_core as mc
from matching_core.empirical.history.outcome import far_out
from tests.your_data import agency

HISTORY = agency.history()
PASSED = (HISTORY["y"] > 10).to_numpy()


def with_outcome(yes, no):
    return HISTORY.assign(y=pd.Series([yes if passed else no for passed in PASSED], dtype=object))


@pytest.mark.parametrize(
    ("yes", "no", "positive"),
    [
        ("Pass", "Fail", "Pass"),
        ("granted", "dismissed", " GRANTED"),
        (2, 1, 2),
        (2.0, 1.0, "2"),
        ("No", "Yes", "no"),
        (False, True, False),
        ("1", "none", "1"),
        ("+", "-", "+"),
    ],
)
def test_the_positive_label_counts_as_one(yes, no, positive):
    past = agency.past(with_outcome(yes, no), positive=positive)
    np.testing.assert_array_equal(past.history.costs, 1 - PASSED)
    assert past.outcome.is_binary
    assert past.notes == ()


def test_spellings_of_a_label_are_one_and_marks_are_empty():
    frame = with_outcome("Pass", "Fail")
    frame.loc[:3, "y"] = ["PASS ", "fail", "N/A", None]
    past = agency.past(frame, positive="Pass")
    assert (past.rows_dropped, past.history.costs[:2].tolist()) == (2, [0, 1])


@pytest.mark.parametrize(
    ("cells", "positive", "message"),
    [
        (["Pass", "Pass", "Fail"], None, "two labels, 'Pass', 'Fail'.*--positive"),
        (["1", "1", "none"], None, "two labels, '1', 'none'.*--positive"),
        (["A", "B", "C"], None, "3 labels: 'A', 'B', 'C'"),
        (["Pass", "Fail", "Left"], "Pass", "3 values.*'Left'.*--missing"),
        (["Pass", "Fail", "Fail"], "Passed", "no 'Passed'.*'Fail', 'Pass'"),
        (["yes", "YES", None], None, "only 'yes' and empty cells.*mean no"),
        (["x", None, None], None, "only 'x' and empty cells"),
        (["x", None, None], "x", "only 'x' and empty cells"),
        (["1", "1", None], None, "only '1' and empty cells"),
        (["Y", "N/A", None], None, "only 'Y' and empty cells"),
        (["yes", "yes", "-"], None, "two labels, 'yes', '-'.*--positive"),
        (["no", "no", None], None, "only 'no' and empty cells.*mean yes"),
    ],
)
def test_labels_that_cannot_be_read_are_listed(cells, positive, message):
    with pytest.raises(mc.InputError, match=message):
        agency.past(HISTORY.assign(y=cells * 200), positive=positive)


def test_two_labels_give_the_gain_of_ones_and_zeros():
    def analyse(frame, **more):
        return mc.analyse(frame, "y", True, "x", "w", learner="linear", **more)

    labelled = analyse(with_outcome("Pass", "Fail"), positive="Pass")
    assert labelled.gain.estimate == analyse(with_outcome(1, 0)).gain.estimate
    assert "'Pass' counts as 1" in str(labelled)


@pytest.mark.parametrize("slips", [[5200], [104], [-900], [950, 1100]])
def test_a_slipped_outcome_is_named_by_its_row(slips):
    frame = HISTORY.copy()
    frame.loc[17 : 16 + len(slips), "y"] = slips
    (doubt,) = agency.past(frame).doubts
    assert "row 19: column 'y'" in doubt
    assert ("row 20" in doubt) == (len(slips) == 2)


def test_a_far_outcome_can_be_declared_true():
    frame = HISTORY.copy()
    frame.loc[17, "y"] = 5200
    with warnings.catch_warnings(action="error"):
        analysis = mc.analyse(frame, "y", True, "x", "w", learner="linear", not_missing={"y": 5200})
    assert analysis.past.doubts == ()


def test_heavy_tails_and_rare_counts_are_no_slips():
    rng = np.random.default_rng(0)
    for rows in [40, 300, 5_000] * 20:
        for values in (
            rng.normal(50, 10, rows),
            rng.lognormal(8, 1.5, rows),
            rng.pareto(1.2, rows),
            rng.poisson(0.05, rows),
            rng.exponential(100, rows).round() * (rng.random(rows) < 0.1),
        ):
            assert far_out(values.astype(float)).size == 0


def lettered():
    """Each office calls its ten providers A to J."""
    return HISTORY.assign(provider=[chr(ord("A") + number // 2) for number in HISTORY["provider"]])


def test_ids_that_recur_in_every_group_are_noted():
    past = agency.past(lettered(), group=("office",), provider_features=())
    (note,) = past.notes
    assert "every id in 'provider' occurs in more than one group" in note
    assert past.doubts == ()


def test_ids_with_other_features_in_each_group_are_warned_of():
    (doubt,) = agency.past(lettered(), group=("office",)).doubts
    assert "with other features in each" in doubt


@pytest.mark.parametrize(
    ("office", "features"),
    [(HISTORY["office"], ()), (["east", "west"] * 300, ("w",)), (["2021-Q1", "2021-Q2"] * 300, ())],
    ids=["ids of their own", "the same providers in both", "groups that are periods"],
)
def test_ids_that_mean_one_provider_get_no_note(office, features):
    past = agency.past(HISTORY.assign(office=office), group=("office",), provider_features=features)
    assert past.notes == ()
