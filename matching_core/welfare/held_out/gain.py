"""A held-out gain, and the words that say which policy it belongs to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from matching_core.welfare.held_out.folds import Fold
from matching_core.welfare.held_out.labels import Labels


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
    folds: Sequence[Fold], etas: Sequence[float], chosen: bool, labels: Labels, providers_apart: bool
) -> str:
    """Two sentences on the plans that were scored in these folds."""
    plan = "the exact plan"
    if etas[0] < math.inf:
        plan = f"the plan at eta = {_span([float(f'{eta:.3g}') for eta in etas] if chosen else etas)}"
    if chosen:
        plan += " (chosen from earlier matches only)"
    sizes = [stack.rows.shape[1] for fold in folds for stack in fold.stacks]
    markets, sources = f"markets of {_span(sizes)} people", "other matches"
    if labels.groups is not None:
        markets += " from one group"
    if labels.providers is not None:
        markets += ", with every provider's caseload kept"
        sources = "matches of other providers" if providers_apart else "other matches of the same providers"
    return (
        f"This is the gain over random matching of {plan}, if {sum(fold.size for fold in folds):,} held-out "
        f"matches were made again in {markets}. The plans come from models fitted on "
        f"{_span([fold.train_size for fold in folds])} {sources}, not from the final model on a full roster."
    )


def _span(values: Sequence[float]) -> str:
    low, high = (f"{end:,}" if isinstance(end, int) else f"{end:,.6g}" for end in (min(values), max(values)))
    return low if low == high else f"{low} to {high}"
