"""Checks of scalar arguments, with errors that give the argument, its range and the value passed."""

import math
from numbers import Integral, Real

from matching_core.errors import InputError

MAX_SEED = 2**32 - 1


def check_number(
    name: str, value: object, low: float = -math.inf, high: float = math.inf, *, strict: bool = False
) -> float:
    """Return `value` as a finite float in [low, high], or in (low, high) if `strict`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and (low < number < high if strict else low <= number <= high):
            return number
    words = ("above", "below") if strict else ("at least", "at most")
    bounds = [f" {word} {end:g}" for word, end in zip(words, (low, high), strict=True) if math.isfinite(end)]
    raise InputError(f"{name} must be a finite number{' and'.join(bounds)}; got {value!r}.")


def check_count(name: str, value: object, low: int, high: int) -> int:
    """Return `value` as an int in [low, high]. A whole float such as 5e6 is accepted."""
    whole = isinstance(value, Integral) or (isinstance(value, Real) and float(value).is_integer())
    if whole and not isinstance(value, bool):
        count = int(value)  # type: ignore[call-overload]
        if low <= count <= high:
            return count
    raise InputError(f"{name} must be a whole number from {low:,} to the limit of {high:,}; got {value!r}.")


def check_seed(seed: object) -> int:
    """Return `seed` as an int that every random generator in use accepts."""
    return check_count("seed", seed, 0, MAX_SEED)


def check_eta(eta: object) -> float:
    """Return `eta` as a float in [0, inf]."""
    if isinstance(eta, Real) and not isinstance(eta, bool) and float(eta) >= 0:
        return float(eta)
    raise InputError(
        f"eta must be a number from 0 (random matching) to math.inf (the exact plan); got {eta!r}."
    )


def check_max_loss(max_loss: object) -> float | None:
    """Return `max_loss` as a float of 0 or more, or None for no cap, which inf means too."""
    return (
        None
        if max_loss is None or (isinstance(max_loss, Real) and max_loss == math.inf)
        else check_number("max_loss", max_loss, 0)
    )
