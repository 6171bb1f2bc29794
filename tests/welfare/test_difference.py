"""The intervals of small and yes-or-no pilots, against closed forms and a plain search."""

import numpy as np
import pytest
from scipy import optimize, stats

from matching_core.welfare.difference import _restricted_estimates, difference_within_batches


def of_counts(*batches):
    """Each batch is the first arm's events and people, and then the second's."""
    rows = [
        (person < events, is_first, number)
        for number, batch in enumerate(batches)
        for is_first, events, people in ((True, *batch[:2]), (False, *batch[2:]))
        for person in range(people)
    ]
    outcomes, in_first, numbers = map(np.array, zip(*rows, strict=True))
    return difference_within_batches(outcomes.astype(float), in_first, numbers, is_binary=True)


@pytest.mark.parametrize("difference", [-0.9, -0.2, 0, 0.35])
@pytest.mark.parametrize("events", [(0, 0), (3, 9), (7, 0), (7, 20)])
def test_the_closed_form_finds_the_restricted_estimates(events, difference):
    counts = np.array([7, 20])
    best = optimize.minimize_scalar(
        lambda chance: -stats.binom.logpmf(events, counts, [chance, chance - difference]).sum(),
        bounds=(max(0, difference), min(1, 1 + difference)),
    )
    chances = _restricted_estimates(difference, (events / counts)[:, None], counts[:, None])
    assert chances[0, 0] == pytest.approx(best.x, abs=1e-4)


@pytest.mark.parametrize("sizes", [(5, 5), (4, 16)])
def test_small_arms_are_covered_and_no_interval_passes_what_is_possible(sizes):
    first, second = sizes
    found = [[of_counts((a, first, b, second)) for b in range(second + 1)] for a in range(first + 1)]
    low, high, p_value = (
        np.array([[getattr(each, name) for each in row] for row in found])
        for name in ("low", "high", "p_value")
    )
    assert (low.min(), high.max()) == (-1, 1)
    assert ((p_value < 0.05) == ((low > 0) | (high < 0))).all()
    for p in 0.01, 0.1, 0.3, 0.5, 0.9:
        for q in 0.01, 0.1, 0.3, 0.5, 0.9:
            holds = (low <= p - q) & (p - q <= high)
            chances = (
                stats.binom.pmf(range(first + 1), first, p),
                stats.binom.pmf(range(second + 1), second, q),
            )
            assert chances[0] @ holds @ chances[1] >= 0.93


def test_large_batches_get_the_normal_interval_of_their_own_rates():
    found = of_counts((240, 2_000, 200, 2_000), (1_840, 2_000, 1_800, 2_000))
    variance = sum(rate * (1 - rate) / 2_000 for rate in (0.12, 0.1, 0.92, 0.9)) / 4
    assert (found.low, found.high) == pytest.approx(stats.norm.interval(0.95, 0.02, variance**0.5), abs=3e-4)


def test_two_people_who_happen_to_be_alike_do_not_make_their_arm_certain():
    outcomes = np.array([5.0, 5.01, *range(18)])
    found = difference_within_batches(outcomes, np.arange(20) < 2, np.zeros(20, dtype=int), is_binary=False)
    assert found.dof == pytest.approx((1 / 2 + 1 / 18) ** 2 / (1 / 2**2 + 1 / 18**2 / 17))
