import numpy as np
import pandas as pd
import pytest
from scipy import stats

import matching_core as mc
from matching_core.learners import read_history
from matching_core.welfare.held_out.checks import LEVEL, check_randomness
from matching_core.welfare.held_out.checks.balance import feature_p_values, spread_p_value
from matching_core.welfare.held_out.checks.units import Units
from matching_core.welfare.held_out.labels import Labels
from matching_core.welfare.held_out.split import FOLDS, split_history

ROWS = np.arange(600)


def test_the_test_of_features_is_pearsons_for_two_categories_in_one_group():
    rng = np.random.default_rng(0)
    x, w = rng.choice(list("abc"), 600), rng.choice(list("defg"), 600)
    history = read_history(x, w, rng.random(600))
    units = Units.of(history, Labels(ROWS, None, None).knowing_providers(history), rng)
    (p_value,) = feature_p_values(
        units, units.person_scores(history), units.provider_scores(history)
    ).values()
    pearson = stats.chi2_contingency(pd.crosstab(x, w))
    assert p_value == pytest.approx(stats.chi2.sf(pearson.statistic * 599 / 600, pearson.dof))


def test_the_test_of_caseloads_is_kruskal_and_wallis_for_equal_ones():
    rng = np.random.default_rng(0)
    x, ids = rng.random(600), ROWS % 12
    history = read_history(x, ids % 2, rng.random(600))
    units = Units.of(history, Labels(ROWS, None, ids), rng)
    p_value = spread_p_value(units, units.person_scores(history)["0"][:, 0])
    assert p_value == pytest.approx(stats.kruskal(*x.reshape(-1, 12).T).pvalue)


@pytest.mark.parametrize("shift", [1, 5])
def test_random_histories_rarely_fail(shift):
    """With rare labels, gaps and small groups, and with whole shifts of alike people dealt at random."""
    rng, runs, shifts = np.random.default_rng(0), 150, ROWS // shift
    people = pd.DataFrame(
        {
            "x": rng.normal(size=600)[shifts] + rng.normal(size=600),
            "rare": rng.choice(list("abcde"), 600, p=[0.7, 0.27, 0.01, 0.01, 0.01]),
        }
    )
    staff = pd.DataFrame(
        {"w": rng.normal(size=20), "gappy": np.where(ROWS[:20] < 4, np.nan, rng.exponential(size=20))}
    )
    failures = 0
    for _ in range(runs):
        ids = rng.integers(20, size=600)[shifts]
        labels = Labels(ROWS, ROWS // 60, ids, shifts if shift > 1 else None)
        failures += not check_randomness(read_history(people, staff.iloc[ids], ROWS % 2), labels, 0).random
    assert failures <= stats.binom.ppf(0.999, runs, LEVEL)


def test_evaluate_warns_of_a_sorted_history_and_practice_removes_its_false_gain():
    x, other, noise = np.random.default_rng(0).standard_normal((3, 6_000))
    w = 0.6 * x + 0.8 * other
    data = x, w, noise - 0.3 * x**2, 3, "linear"
    with pytest.warns(mc.DataWarning, match='cannot be trusted.*baseline="practice"'):
        naive = mc.evaluate(*data)
    assert naive.low > 0
    assert "cannot be trusted" in naive.note
    gain = mc.evaluate(*data, baseline="practice")
    assert (gain.baseline, gain.note) == ("practice", "")
    assert abs(gain.estimate) < 1.5 * (gain.high - gain.estimate)


def test_the_gain_over_practice_approaches_the_gaussian_closed_form():
    # Practice with correlation r is the entropic plan at t = r / (1 - r^2), and the plan adds eta to t.
    # At this eta the limit on a pair's tilt does not bind.
    x, other, noise = np.random.default_rng(0).standard_normal((3, 20_000))
    w, t = -0.5 * x + np.sqrt(0.75) * other, -0.5 / 0.75 + 0.3
    gain = mc.evaluate(
        x, w, noise - x * w, 0.3, "linear", baseline="practice", true_cost=lambda i, j: -x[i] * w[j]
    )
    assert gain.truth == pytest.approx((np.sqrt(1 + 4 * t**2) - 1) / (2 * t) + 0.5, rel=0.1)
    assert abs(gain.estimate - gain.truth) < 1.5 * (gain.high - gain.estimate) < 0.1


def test_a_cluster_lies_in_one_fold_and_copies_do_not_narrow_the_interval(bilinear):
    rows = np.arange(3_000)
    split = split_history(Labels(rows, rows % 2, None, rows // 3), np.random.default_rng(0))
    folds = pd.Series(np.repeat(split.folds, split.sizes))
    assert (folds.groupby(split.order // 3).nunique().max(), folds.nunique()) == (1, FOLDS)
    data = bilinear(1_000).data
    once = mc.evaluate(*data, 1, "linear")
    named = mc.evaluate(*np.repeat(data, 3, axis=1), 1, "linear", clusters=rows // 3)
    with pytest.warns(mc.DataWarning, match="kept together as clusters"):
        assert mc.evaluate(*np.repeat(data, 3, axis=1), 1, "linear") == named
    assert named.high - named.low == pytest.approx(once.high - once.low, rel=0.25)


def test_a_copy_of_the_id_is_scored_on_the_same_providers():
    rng = np.random.default_rng(0)
    ids, x = np.arange(4_000) % 40, rng.normal(size=4_000)
    costs = rng.normal(0, 0.4, 40)[ids] * x + rng.normal(size=4_000)
    gain = mc.evaluate(x, None, costs, 3, provider_ids=ids)
    assert gain.low > 0
    assert "same providers" in gain.policy
    assert (
        gain
        == mc.evaluate(x, ids, costs, 3, provider_ids=ids)
        == mc.evaluate(x, ids.astype(str), costs, 3, provider_ids=ids)
    )
