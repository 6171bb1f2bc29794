import math

import numpy as np
import pytest
from scipy import stats

from matching_core.welfare.pilot import pilot_size, simulated_power


def test_two_equal_arms_follow_the_textbook_rule():
    assert pilot_size(0.0234, math.sqrt(0.3 * 0.7)) == pytest.approx(
        4 * 0.21 * (2.8 / 0.0234) ** 2, rel=0.002
    )


@pytest.mark.parametrize("share", [0.2, 0.5, 0.9])
def test_a_t_test_has_the_planned_power(share):
    people = pilot_size(gain=0.5, spread=4, share=share)
    shift = 0.5 / (4 * math.sqrt(1 / (share * people) + 1 / ((1 - share) * people)))
    power = stats.nct.sf(stats.t.ppf(0.975, people - 2), people - 2, shift)
    assert power == pytest.approx(0.8, abs=0.002)


@pytest.mark.parametrize("gain", [0, -0.1, math.nan])
def test_without_a_gain_there_is_no_size(gain):
    assert pilot_size(gain, 0.5) is None


def test_simulated_power_is_the_exact_binomial_sum():
    counts = np.arange(101)
    usual, plan = np.meshgrid(counts / 100, counts / 100, indexing="ij")
    confirmed = plan - usual > 1.959964 * np.sqrt((usual * (1 - usual) + plan * (1 - plan)) / 100)
    exact = stats.binom.pmf(counts, 100, 0.3) @ confirmed @ stats.binom.pmf(counts, 100, 0.45)
    assert simulated_power(0.3, 0.15, people=200, seed=1, pilots=40_000) == pytest.approx(exact, abs=0.01)
