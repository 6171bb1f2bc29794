"""A held-out gain, and the words that say which policy it belongs to."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean, pvariance
from typing import Literal

from scipy import special

from matching_core.welfare.held_out.folds import Fold, stacks_of
from matching_core.welfare.held_out.labels import Labels

Baseline = Literal["random", "practice"]

BASELINES: dict[str, str] = {"random": "random matching", "practice": "current practice"}
"""What a gain is measured against, and what a plan stays near, in words."""

_CREDITED, _MOST_CREDITED = 0.7, 0.25
"""Averaging over splits removes variance. This share of it is credited, up to this share of the whole, so
that the interval narrows by 13% at most.
"""


@dataclass(frozen=True)
class Gain:
    """What a learned plan gains on held-out matches. Made by `evaluate` and `analyse`.

    Attributes
    ----------
    estimate, low, high : float
        The fall in average cost against the `baseline`, and its 95% interval.
    p_value : float
        For the hypothesis of no gain. It is below 0.05 exactly when `low` is above zero.
    baseline : str
        What the gain is measured against: "random" matching, or current "practice".
    policy : str
        Whose gain it is, in plain words.
    rows_scored, block_size : int
        So many matches were scored, in markets of at most this size.
    etas : tuple of float
        The eta of each fold's plans.
    truth : float or None
        The true gain of those very plans, if `true_cost` was given.
    enough_data : bool
        If false, nothing was scored, and the interval is as wide as the outcomes allow.
    note : str
        Why nothing was scored, or why the interval cannot be trusted. Empty otherwise.

    Examples
    --------
    >>> gain = Gain(0.02, 0.01, 0.03, "A plan.")
    >>> gain.low > 0, gain.p_value < 0.05
    (True, True)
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
    baseline: str = "random"
    effective_dof: float = math.inf

    @property
    def p_value(self) -> float:
        """Twice the one-sided p-value, and at most 1, so that a loss is no evidence of a gain."""
        if self.estimate <= 0 or self.high == self.estimate:
            return float(self.estimate <= 0)
        statistic = special.stdtrit(self.effective_dof, 0.975) * self.estimate / (self.high - self.estimate)
        return 2 * float(special.stdtr(self.effective_dof, -statistic))


def averaged(gains: Sequence[Gain]) -> Gain:
    """The mean over several splits of one history.

    Averaging removes the part of the variance that comes from the split. The interval is narrowed for at
    most a part of that, since the splits' plans, and so their true gains, differ a little too.
    """
    if len(gains) == 1:
        return gains[0]
    estimate, margin = fmean(x.estimate for x in gains), fmean(x.high - x.estimate for x in gains)
    removed = pvariance([x.estimate for x in gains]) / (margin / 2) ** 2 if margin else 0.0
    margin *= math.sqrt(1 - min(removed * _CREDITED, _MOST_CREDITED))
    truths = [gain.truth for gain in gains if gain.truth is not None]
    return replace(
        gains[0],
        estimate=estimate,
        low=estimate - margin,
        high=estimate + margin,
        policy=f"{gains[0].policy} The call was close, so {len(gains)} splits of the history were averaged.",
        etas=tuple(eta for gain in gains for eta in gain.etas),
        truth=fmean(truths) if truths else None,
    )


def describe_policy(
    folds: Sequence[Fold], etas: Sequence[float], chosen: bool, labels: Labels, providers_apart: bool
) -> str:
    """Two sentences on the plans that were scored in these folds."""
    baseline, plan = BASELINES["practice" if folds[0].against_practice else "random"], "the exact plan"
    if etas[0] < math.inf:
        rounded = [float(f"{eta:.3g}") for eta in etas]
        plan = f"the plan at eta = {_span(etas if len(set(etas)) == 1 and not chosen else rounded)}"
    if chosen:
        plan += " (chosen from earlier matches only)"
    sizes = [stack.rows.shape[1] for stack in stacks_of(folds)]
    markets, sources = f"markets of {_span(sizes)} people", "other matches"
    if labels.groups is not None:
        markets += " from one group"
    if labels.providers is not None:
        markets += ", with every provider's caseload kept"
        sources = "matches of other providers" if providers_apart else "other matches of the same providers"
    if labels.clusters is not None:
        sources += ", none from the same person or cluster"
    return (
        f"This is the gain over {baseline} of {plan}, if {sum(fold.size for fold in folds):,} held-out "
        f"matches were made again in {markets}. The plans come from models fitted on "
        f"{_span([fold.train_size for fold in folds])} {sources}, not from the final model on a full roster."
    )


def _span(values: Sequence[float]) -> str:
    low, high = (f"{end:,}" if isinstance(end, int) else f"{end:,.6g}" for end in (min(values), max(values)))
    return low if low == high else f"{low} to {high}"
