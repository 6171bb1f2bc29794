"""The one path from a history to a verdict, which `evaluate`, `choose_eta` and `analyse` all take."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from matching_core.learners import CostModel
from matching_core.welfare.held_out.caution import cautious_choice
from matching_core.welfare.held_out.checks import Checks, against_practice, run_checks, with_missing
from matching_core.welfare.held_out.checks.missing import MissingByPair
from matching_core.welfare.held_out.choice import EtaChoice
from matching_core.welfare.held_out.fitted import HeldOut, TrueCost
from matching_core.welfare.held_out.forecast import (
    Forecast,
    Forecaster,
    predicted_on_history,
    with_shrunk_learner,
)
from matching_core.welfare.held_out.gain import Gain
from matching_core.welfare.held_out.protocol import Protocol

_MOST_LEVELS = 100
"""The levels of more providers than this are pooled, or follow from features, and so are no less sure."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Verdict:
    """A held-out gain with the checks that it rests on.

    `protocol` has the baseline that was used, and `held_out` is the first split, with its slope.
    """

    protocol: Protocol
    held_out: HeldOut
    checks: Checks
    gain: Gain

    @property
    def shows_gain(self) -> bool:
        """Whether the interval lies above zero, and can be trusted."""
        return self.checks.passed and self.gain.enough_data and self.gain.low > 0

    @cached_property
    def model(self) -> CostModel:
        """The final model, which is fitted when it is first asked for."""
        return self.protocol.final_model()

    @cached_property
    def forecaster(self) -> Forecaster:
        """For a learner whose estimates are not shrunk, this fits the automatic one too."""
        other = with_shrunk_learner(self.protocol)
        return Forecaster(
            shrunk_model=self.model if other is None else other.final_model(),
            held_out=self.held_out if other is None else other.hold_out(),
            matches=len(self.protocol.history),
            providers=min(int(self.protocol.labels.provider_codes.max()) + 1, _MOST_LEVELS),
        )

    def forecast(self, eta: float) -> Forecast | None:
        """For the final model's plan at `eta`, with people and providers like the history's."""
        predicted = predicted_on_history(self.protocol, self.model, self.forecaster.shrunk_model, eta)
        return self.forecaster.forecast(predicted)

    def cautious_choice(self) -> EtaChoice:
        """How far to follow the final model, if the checks passed."""
        confirmed = self.gain.enough_data and self.gain.low > 0
        return cautious_choice(self.held_out, self.protocol.history, self.model, confirmed)


def reach_verdict(
    protocol: Protocol,
    eta: float | Literal["auto"],
    *,
    practice_if_sorted: bool = False,
    missing: MissingByPair | None = None,
    true_cost: TrueCost | None = None,
) -> Verdict:
    """Check the history, settle the baseline, fit the folds, and score their plans.

    With `practice_if_sorted`, a history that does not pass for random is measured against current practice.
    `missing` is what was found among the matches without an outcome, which the protocol does not hold.
    """
    history, labels, seed = protocol.history, protocol.labels, protocol.seed
    checks = run_checks(history, labels, seed, protocol.keeps_providers_apart)
    if missing is not None:
        checks = with_missing(checks, missing, seed)
    if practice_if_sorted and not checks.random:
        protocol = replace(protocol, baseline="practice")
    held_out = protocol.hold_out()
    if protocol.baseline == "practice":
        checks = against_practice(checks, history, labels, held_out, seed)
    if checks.passed:
        gain = protocol.gain(held_out, eta, true_cost)
    else:
        # Further splits settle a close call, and there is none to settle.
        gain = held_out.gain(eta, true_cost=true_cost)
    return Verdict(protocol=protocol, held_out=held_out, checks=checks, gain=gain)
