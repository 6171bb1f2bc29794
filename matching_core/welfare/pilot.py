"""How many people a trial with a control arm needs, if it is to confirm a gain."""

import math

import numpy as np
from scipy import special

POWER = 0.8
"""The chance of confirming a gain that is real. Trials are usually planned for this."""

LEVEL = 0.05
"""The two-sided level of the test: a gain is confirmed when its 95% interval lies above 0."""

_CRITICAL_VALUE = float(special.ndtri(1 - LEVEL / 2))


def pilot_size(gain: float, spread: float, share: float = 0.5) -> int | None:
    """The people in both arms together, or None if there is no gain to confirm.

    `spread` is the standard deviation of one person's outcome, in the units of `gain`: for a chance p it
    is sqrt(p (1 - p)). `share` of the people are in the arm that gets the plan.

    >>> pilot_size(gain=0.01, spread=math.sqrt(0.3 * 0.7)), pilot_size(gain=-0.01, spread=0.5)
    (65931, None)
    """
    if not gain > 0:
        return None
    standard_errors = _CRITICAL_VALUE + float(special.ndtri(POWER))
    people = (standard_errors * spread / gain) ** 2 / (share * (1 - share))
    # An interval needs two people in each arm, however plain the gain.
    return max(math.ceil(people), math.ceil(2 / min(share, 1 - share)))


def simulated_power(chance: float, gain: float, people: int, seed: int, pilots: int) -> float:
    """The share of simulated `pilots` that confirm the gain, with `people` in two equal arms.

    People succeed with `chance` in the control arm, and with `chance + gain` in the other.

    >>> round(simulated_power(chance=0.3, gain=0.01, people=65_931, seed=0, pilots=20_000), 1)
    0.8
    """
    arm = max(people // 2, 1)
    rates = np.random.default_rng(seed).binomial(arm, [chance, chance + gain], size=(pilots, 2)) / arm
    standard_error = np.sqrt((rates * (1 - rates)).sum(axis=1) / arm)
    return float(np.mean(rates[:, 1] - rates[:, 0] > _CRITICAL_VALUE * standard_error))
