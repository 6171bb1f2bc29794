"""A held-out gain, and the words that say which policy it belongs to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Gain:
    """The fall in average cost against random matching, with its 95% interval from `low` to `high`.

    `policy` says whose gain it is. `rows_scored` matches were scored in markets of at most
    `block_size`, and `etas` has the eta of each fold's plans. `truth` is the true gain of those very
    plans, if `true_cost` was given. Without `enough_data` nothing was scored: the interval is as wide as
    the outcomes allow, and `note` says why.
    """

    estimate: float
    low: float
    high: float
    policy: str
    rows_scored: int = 0
    block_size: int = 0
    etas: tuple[float, ...] = ()
    truth: float | None = None
    enough_data: bool = True
    note: str = ""


def describe_policy(
    etas: Sequence[float],
    chosen: bool,
    block_sizes: Sequence[int],
    train_sizes: Sequence[int],
    rows_scored: int,
    grouped: bool,
    providers_apart: bool | None,
) -> str:
    """Two sentences. `providers_apart` is None where providers have no ids."""
    plan = "the exact plan" if etas[0] == math.inf else f"the plan at eta = {_span(etas, '.3g')}"
    if chosen:
        plan += " (chosen from earlier matches only)"
    sizes = _span(block_sizes, ",")
    markets = f"random markets of up to {sizes} people"
    if grouped:
        markets += " from one group"
    if providers_apart is not None:
        markets += ", with every provider's caseload kept"
    others = {
        None: "other matches",
        True: "matches of other providers",
        False: "other matches of the same providers",
    }
    return (
        f"This is the gain over random matching of {plan}, when {rows_scored:,} held-out matches are made "
        f"again in {markets}. Each plan comes from a model fitted on {_span(train_sizes, ',')} "
        f"{others[providers_apart]}, not from the final model on a full roster."
    )


def _span(values: Sequence[float], style: str) -> str:
    low, high = (
        f"{float(f'{end:{style}}'):,g}" if "g" in style else f"{end:{style}}"
        for end in (min(values), max(values))
    )
    return low if low == high else f"{low} to {high}"
