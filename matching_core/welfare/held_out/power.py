"""How large a gain a history could have shown, and how many matches would show a smaller one.

An interaction whose exact plan gains g has a spread of about g. With n matches that could have gone to
another provider, and noise s, a test that knew its shape would find it g sqrt(n) / s standard errors from
zero. The held-out test has to learn the shape first, and needs more, the more shapes there could be.
"""

import math
from dataclasses import dataclass

_NEEDED = 3.7
"""Standard errors at which the gain is found four times in five, with one feature a side."""

_FOR_A_SEARCH, _FOR_IDS = 2.6, 7.0
"""What is added to its square: times the log of the pairs of features, or the root of the providers.

All three were set by simulation, in which `benchmarks/verdict.py` checks them.
"""

_WORTH_KNOWING = 0.05
"""A gain, in standard deviations of the noise, that more matches should at least be able to show."""


@dataclass(frozen=True)
class Power:
    """These matches show a gain of `detectable` four times in five; `matches` would show one of `target`."""

    detectable: float
    target: float
    matches: int


def power_of(
    noise: float, matches: int, movable: float, person_features: int, provider_features: int, ids: int
) -> Power:
    """`ids` counts the providers, and matters only if they have no features."""
    square = _NEEDED**2 + _FOR_A_SEARCH * math.log(person_features * max(provider_features, 1))
    if not provider_features:
        square += _FOR_IDS * (math.sqrt(max(ids - 1, 1)) - 1)
    detectable = noise * math.sqrt(square / movable)
    target = min(detectable / 2, _WORTH_KNOWING * noise)
    needed = matches * (detectable / target) ** 2
    return Power(detectable, target, int(round(needed, 1 - int(math.log10(needed)))))
