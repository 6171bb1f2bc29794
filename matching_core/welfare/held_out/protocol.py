"""How a history is tested: split it, fit each fold's model, and split it again while the call is close."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.streams import Stream
from matching_core._utils.words import listed
from matching_core.learners import CostModel, History, fit_history
from matching_core.learners.practice import Practice, fit_practice
from matching_core.welfare.held_out.fitted import HeldOut, TrueCost
from matching_core.welfare.held_out.folds import Fold, base_of, fit_folds
from matching_core.welfare.held_out.gain import Baseline, Gain, averaged
from matching_core.welfare.held_out.labels import Labels
from matching_core.welfare.held_out.shortage import FEWEST_ROWS, shortage
from matching_core.welfare.held_out.split import split_history

MAX_ROWS = 200_000

_SPLIT_NOISE = 0.3
"""The standard deviation of an estimate over splits of one history, as a share of the interval's margin.

Measured in the French market at gamma = 0.06, with 2,000 matches.
"""

_FEWEST_MATCHES = 5
"""With smaller caseloads than this on average, nothing can be learned of who is sent to each provider."""

_MOST_SPLITS = 25
_MOST_ROWS_SPLIT = 50_000
"""Summed over the splits, which bounds the time that a close call takes."""


@dataclass(frozen=True, eq=False)
class Protocol:
    """A history with the terms of its test.

    With `new_providers`, each provider's matches are kept in one fold, if there are enough providers.
    """

    history: History
    labels: Labels
    learner: Any = "auto"
    seed: int = 0
    interactions: bool | None = None
    max_rows: int = MAX_ROWS
    new_providers: bool = True
    baseline: Baseline = "random"

    def __post_init__(self) -> None:
        """The labels own the cells and clusters. A learner is handed them in its history, only from here."""
        labels = self.labels.knowing_providers(self.history)
        history = replace(self.history, cells=labels.groups, clusters=labels.clusters)
        object.__setattr__(self, "labels", labels)
        object.__setattr__(self, "history", history)

    @cached_property
    def providers(self) -> Ints | None:
        """Who each row's provider was, by their id, or by their features where those repeat often."""
        codes = self.labels.provider_codes
        return codes if codes.max() < codes.size / _FEWEST_MATCHES else None

    @cached_property
    def practice(self) -> Practice:
        """It sees no outcome, so it is fitted once, on every fold."""
        return fit_practice(self.history, self.providers, self.seed)

    @cached_property
    def _gaps(self) -> dict[str, Mask]:
        """For each feature that practice sorts by, and that has gaps: the rows without it."""
        if self.baseline != "practice":
            return {}
        history, gaps = self.history, {}
        for j, k in self.practice.drivers:
            gaps[history.person_side.features[j].source] = np.isnan(history.people[:, j])
            # An id records who the provider was, whatever else is unknown of them.
            if k is not None and self.labels.providers is None:
                gaps[history.provider_side.features[k].source] = np.isnan(history.providers[:, k])
        return {name: rows for name, rows in gaps.items() if rows.any()}

    @cached_property
    def unexplained(self) -> Mask | None:
        """Matches that were sorted by a value which is not on record, unless hardly any others are left.

        Their provider hints at that value, and so at the outcome. A model would take that for a match effect,
        and held-out matches would agree with it.
        """
        rows = np.any(list(self._gaps.values()), axis=0)
        return rows if self._gaps and np.count_nonzero(~rows) >= FEWEST_ROWS else None

    @property
    def note_on_gaps(self) -> str:
        if self.unexplained is None:
            return ""
        return (
            f"Practice sorts by {listed(list(self._gaps))}, and {self.unexplained.sum():,} of "
            f"{len(self.history):,} matches have a gap there. Whoever made them may have known more, which "
            "would look like a gain. So they show what practice is, but the model and the gain rest on the "
            "others. If nobody knew more, fill the gaps with a label or a value."
        )

    @property
    def keeps_providers_apart(self) -> bool:
        if not self.new_providers or self.labels.providers is None:
            return False
        return split_history(self.labels, Stream.SPLIT.of(self.seed)).providers_apart

    def log_affinities(self, rows: Ints) -> Floats:
        ids = None if self.providers is None else self.providers[rows]
        return self.practice.log_affinities(self.history.people[rows], self.history.providers[rows], ids)

    def base_in(self, blocks: Ints) -> np.ndarray | None:
        """Practice in these blocks, as `Blocks.base` has it. None where the baseline is random matching."""
        return base_of(self.log_affinities(blocks)) if self.baseline == "practice" else None

    def fit(self, history: History) -> CostModel:
        return fit_history(history, self.learner, self.seed, self.interactions)

    def final_model(self) -> CostModel:
        aside = self.unexplained
        return self.fit(self.history if aside is None else self.history.take(np.flatnonzero(~aside)))

    def hold_out(self, repeat: int = 0) -> HeldOut:
        """One split, with its models fitted. Each `repeat` is another split."""
        history, labels, rng = self.history, self.labels, Stream.SPLIT.of(self.seed, repeat)
        split = split_history(labels, rng, self.new_providers)
        if self.unexplained is not None:
            split = split.setting_aside(self.unexplained)
        scored = split.to_score(self.max_rows, rng)
        outcome_range = float(np.ptp(history.costs))
        # Dividing first keeps the squares of very small outcomes from underflowing.
        scale = outcome_range * float((history.costs / outcome_range).std()) if outcome_range else 1.0
        lack = shortage(history, labels, [rows for stacks in scored.values() for rows in stacks])
        folds: tuple[Fold, ...] = ()
        if not lack:
            folds = fit_folds(history, labels.providers, split, scored, self.fit, scale, self.base_in)
        return HeldOut.of(folds, labels, split, scale, outcome_range, self.seed, lack, self.baseline)

    def gain(self, first: HeldOut, eta: float | Literal["auto"], true_cost: TrueCost | None = None) -> Gain:
        """The gain on the split `first`. With `eta="auto"`, a close call is averaged over further splits.

        That keeps the verdict from hanging on the seed.
        """
        gains = [first.gain(eta, true_cost=true_cost)]
        most = min(_MOST_SPLITS, _MOST_ROWS_SPLIT // len(self.history)) if eta == "auto" else 1
        for repeat in range(1, most if gains[0].enough_data else 1):
            gain = averaged(gains)
            if abs(gain.low) >= 2 * _SPLIT_NOISE * (gain.high - gain.estimate) / math.sqrt(repeat):
                break
            further = self.hold_out(repeat).gain(eta, true_cost=true_cost)
            if further.enough_data:
                gains.append(further)
        return averaged(gains)
