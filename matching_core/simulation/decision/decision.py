"""The decision, as one value. Its parts rest on the same histories, and each is computed when first read."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from matching_core._utils.stages import cached_property
from matching_core._utils.vocabulary import Words
from matching_core.markets.french import MEASURED_GAMMA
from matching_core.simulation.decision import sensitivity
from matching_core.simulation.decision.answer import Answer, BreakEven, Pilot, break_even, pilot_for
from matching_core.simulation.decision.policies import (
    LABELS,
    Option,
    Policy,
    count_of_histories,
    score_policies,
)
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.repeats import Repeats, ShowProgress, differs_from_zero
from matching_core.simulation.results import Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import POLICY_KEYS, SETTINGS, STAKES_KEYS

MUCH_OF_THE_GAIN = 0.1
"""A share of the gain that is worth a word if the scenario's eta leaves it unused. Less would hardly show in
a count of people that is read to two figures."""


@dataclass(frozen=True)
class Tuning:
    """A plan at the scenario's eta, the same with eta chosen from each history, and the setting to change."""

    as_set: Option
    tuned: Option
    change: dict[str, str]

    @property
    def is_sharper(self) -> bool:
        return self.tuned.typical_eta > self.as_set.typical_eta


@dataclass(frozen=True, eq=False)
class Decision:
    """Whether a policy is worth adopting. `track` wraps the histories that a part has still to run."""

    results: Results
    stakes: Stakes = field(default_factory=Stakes)
    policy: str = ""
    """The id of the one that is priced, or nothing for the `usual_policy`."""
    priority: float = 1.0
    max_loss: float = math.inf
    track: ShowProgress = iter

    def __post_init__(self) -> None:
        for key in POLICY_KEYS:
            object.__setattr__(self, key, SETTINGS[key].checked(key, getattr(self, key)))

    @classmethod
    def of(cls, results: Results, settings: Mapping[str, Any], track: ShowProgress = iter) -> "Decision":
        """From the settings of a visitor or of the command."""
        stakes = Stakes(**{key: settings[key] for key in STAKES_KEYS})
        return cls(results, stakes, **{key: settings[key] for key in POLICY_KEYS}, track=track)

    @property
    def scenario(self) -> Scenario:
        return self.results.scenario

    @property
    def words(self) -> Words:
        return self.results.words

    @property
    def inputs(self) -> Hashable:
        """All that it depends on."""
        return self.scenario, self.stakes, self.priced, self.priority, self.max_loss

    # The policies

    @property
    def usual_policy(self) -> str:
        return "learned" if self.max_loss == math.inf else "capped"

    @cached_property
    def policies(self) -> dict[str, Policy]:
        """By id, from the simplest to the best possible."""
        return {name: Policy.named(name, self.priority, self.max_loss) for name in LABELS}

    @property
    def priced(self) -> Policy:
        return self.policies[self.policy or self.usual_policy]

    @property
    def histories(self) -> int:
        return count_of_histories(self.scenario)

    def judged(self, policy: Policy, **settings: Any) -> Option:
        """Any policy on the decision's histories, with some of the scenario's `settings` changed."""
        return score_policies(
            [policy.repeated(self.results.changed(**settings), self.histories)], self.track
        )[0]

    def is_known(self, policies: Iterable[Policy], **settings: Any) -> bool:
        """Whether these could be `judged` at once."""
        results = self.results.changed(**settings)
        return all(policy.repeated(results, self.histories).is_known for policy in policies)

    @cached_property
    def chosen(self) -> Option:
        """The priced policy. It is far quicker than all the `options`."""
        return self.judged(self.priced)

    @cached_property
    def options(self) -> dict[str, Option]:
        batch = [policy.repeated(self.results, self.histories) for policy in self.policies.values()]
        return dict(zip(self.policies, score_policies(batch, self.track), strict=True))

    @cached_property
    def first_look(self) -> dict[str, Option]:
        """The options on the scenario's own history alone, without the two that take longest."""
        policies = {name: policy for name, policy in self.policies.items() if name not in ("tuned", "capped")}
        batch = [Repeats(self.results, 1, policy) for policy in policies.values()]
        return dict(zip(policies, score_policies(batch), strict=True))

    @cached_property
    def tuning(self) -> Tuning | None:
        """What choosing eta from the history would add, or None unless that is much, and more than luck."""
        if self.scenario.eta == "auto" or self.priced.id == "tuned":
            return None
        if self.priced.id == "capped":
            # The tuned plan would drop the cap.
            tuning = Tuning(self.chosen, self.judged(self.priced, eta="auto"), {"eta": "auto"})
        else:
            tuning = Tuning(self.options["learned"], self.options["tuned"], {"policy": "tuned"})
        unused, whole = tuning.tuned.values - tuning.as_set.values, tuning.tuned.mean
        if whole > 0 and unused.mean() >= MUCH_OF_THE_GAIN * whole and differs_from_zero(unused):
            return tuning
        return None

    # What the priced policy is worth

    @property
    def answer(self) -> Answer:
        return Answer(self.stakes, self.chosen)

    @cached_property
    def pilot(self) -> Pilot | None:
        return pilot_for(self.results, self.stakes, self.chosen)

    # What that assumes

    @property
    def assumes_another_gamma(self) -> bool:
        """Whether gamma has been measured for this market, and the scenario's is not that one."""
        return self.scenario.is_french and self.scenario.gamma != MEASURED_GAMMA

    @cached_property
    def as_measured(self) -> Option | None:
        """The priced policy at the measured gamma, where the scenario assumes another."""
        return self.judged(self.priced, gamma=MEASURED_GAMMA) if self.assumes_another_gamma else None

    @cached_property
    def pilot_as_measured(self) -> Pilot | None:
        if self.as_measured is None:
            return None
        return pilot_for(self.results.changed(gamma=MEASURED_GAMMA), self.stakes, self.as_measured)

    @cached_property
    def curve(self) -> list[Option]:
        """The priced policy at each of several gammas. A market without a gamma has one point."""
        return score_policies(sensitivity.curve_points(self.results, self.priced), self.track)

    @property
    def break_even(self) -> BreakEven | None:
        return break_even(self.curve, self.stakes, near=self.scenario.gamma)

    @property
    def seconds_for_longer(self) -> float:
        """Roughly how long the `longer_curve` takes."""
        return sensitivity.seconds_for(sensitivity.longer_points(self.results, self.priced))

    def longer_curve(self, *, however_slow: bool = False) -> list[Option]:
        """The same for longer histories. It is empty where those would try a reader's patience."""
        if self.seconds_for_longer > sensitivity.PATIENCE and not however_slow:
            return []
        return score_policies(sensitivity.longer_points(self.results, self.priced), self.track)
