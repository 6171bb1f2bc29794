"""Changes in the outcome, as figures in its own units."""

import math

from matching_core._utils.words import signed
from matching_core.empirical.history.outcome import Outcome
from matching_core.welfare.held_out import Forecast, Gain


def scale(outcome: Outcome) -> int:
    """Changes in a yes-or-no outcome are shown in percentage points."""
    return 100 if outcome.is_binary else 1


def unit(outcome: Outcome) -> str:
    return " points" if outcome.is_binary else ""


def amount(outcome: Outcome, gain: Gain | Forecast, value: float) -> str:
    """An end of the interval or its middle, with enough digits that no end is rounded to zero."""
    factor = scale(outcome)
    digits = _digits(factor * (gain.high - gain.low) / 2)
    for end in gain.low, gain.high:
        digits = max(digits, min(_digits(factor * abs(end)) - 1, digits + 4) if end else 0)
    return signed(factor * value, digits)


def with_interval(outcome: Outcome, gain: Gain, remark: str = "") -> str:
    estimate, low, high = (amount(outcome, gain, value) for value in (gain.estimate, gain.low, gain.high))
    return f"{estimate}{unit(outcome)} (95% interval {low} to {high}{remark})"


def size(outcome: Outcome, value: float, *, sign: bool = False) -> str:
    """Any other change in the outcome, to two figures and with its unit."""
    value *= scale(outcome)
    text = signed(value, _digits(abs(value)))
    return (text if sign else text.lstrip("+−")) + unit(outcome)


def _digits(value: float) -> int:
    return min(max(1 - math.floor(math.log10(value)), 0), 12) if value > 0 else 2
