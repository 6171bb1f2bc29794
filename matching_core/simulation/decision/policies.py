"""A director's options: two simple rules, three learned plans and the best, over the same histories."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core.simulation.effort import estimated_seconds
from matching_core.simulation.repeats import (
    NO_CHANGE,
    Gains,
    Repeats,
    ShowProgress,
    quick_count,
    run_together,
)
from matching_core.simulation.results import USUAL_CAP, Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import POLICIES
from matching_core.transport import solve
from matching_core.transport.blocks import block_means
from matching_core.welfare.equity import Winners
from matching_core.welfare.staff import Staff

LABELS = POLICIES | {"best": "Best possible"}
BANDS = {"two_bands": 2, "four_bands": 4}

HISTORIES = 20
"""Enough to see whether four in five agree, and for a standard error under a quarter of their s.d.."""

SECONDS_FOR_THE_OPTIONS = 16.0
"""It allows all the histories up to 50,000 past matches. The verdict needs about a tenth of this time."""

CAPPED_PLANS, OTHER_PLANS = 8, 4
"""The time for a capped plan, and for all other policies together, as multiples of one uncapped plan's."""


def count_of_histories(scenario: Scenario) -> int:
    """How many a decision rests on. Neither gamma, eta nor the policy that is priced changes it."""
    seconds_each = estimated_seconds(scenario, plans=CAPPED_PLANS + OTHER_PLANS, holds_out=True)
    return quick_count(seconds_each, most=HISTORIES, seconds=SECONDS_FOR_THE_OPTIONS)


@dataclass(frozen=True)
class BandRule:
    """Each side is cut into equal bands by rank. People of band k go, at random, to band `partners[k]`.

    Bands count from 0, the lowest. `is_supported` is False where the estimate favours no pairing of the
    bands over another, so that this one was drawn by lot.
    """

    partners: tuple[int, ...]
    is_supported: bool

    @classmethod
    def learned_from(cls, estimate: Floats, bands: int, seed: int) -> "BandRule":
        """The pairing of bands with the least estimated cost. Rows and columns are in order of rank.

        >>> BandRule.learned_from(np.outer([1, 2, 3, 4], [1, 2, 3, 4]), bands=2, seed=0)
        BandRule(partners=(1, 0), is_supported=True)
        """
        band_costs = block_means(block_means(estimate, bands).T, bands).T
        pairing = solve(band_costs, math.inf, seed=seed)
        promised = band_costs.mean() - pairing.expected(band_costs)
        return cls(tuple(pairing.draw(seed).tolist()), bool(promised > NO_CHANGE))

    def chances(self, size: int) -> Floats:
        """Each person's chance of each provider. Anyone on a boundary is shared between the two bands.

        >>> BandRule((1, 0), is_supported=True).chances(3).round(2)
        array([[0.  , 0.33, 0.67],
               [0.33, 0.33, 0.33],
               [0.67, 0.33, 0.  ]])
        """
        bands = len(self.partners)
        weights_in_band = block_means(np.eye(size), bands)
        share_in_band = weights_in_band * (size / bands)
        return share_in_band.T @ weights_in_band[list(self.partners)]


@dataclass(frozen=True, eq=False, kw_only=True)
class PolicyScore:
    """A policy as learned from one history, judged by the true cost against the baseline."""

    gain: float
    winners: Winners
    fifths: Staff
    """Of the providers, the weakest first."""
    eta: float
    rule: BandRule | None


@dataclass(frozen=True)
class Policy:
    """A way from a history to everyone's chance of each provider.

    It is a `Measure`: called on a history, it learns from that and is scored on the true cost.
    """

    id: str
    priority: float = 1.0
    max_loss: float = math.inf

    @classmethod
    def named(cls, name: str, priority: float, max_loss: float) -> "Policy":
        """Each learned plan takes the reader's priority. The capped one takes their cap, or the usual."""
        if name == "capped":
            return cls(name, priority, USUAL_CAP if max_loss == math.inf else max_loss)
        return cls(name, priority) if name in ("learned", "tuned") else cls(name)

    @property
    def label(self) -> str:
        return LABELS[self.id]

    @property
    def is_rule(self) -> bool:
        return self.id in BANDS

    def seconds(self, scenario: Scenario) -> float:
        """Roughly, for one history."""
        plans = CAPPED_PLANS if self.id == "capped" else 1
        return estimated_seconds(scenario, plans=plans, holds_out=self.id == "tuned")

    def repeated(self, results: Results, count: int) -> Repeats[PolicyScore]:
        """The best possible plan learns nothing, so one history is as good as any."""
        return Repeats(results, 1 if self.id == "best" else count, self)

    def __call__(self, history: Results) -> PolicyScore:
        rule, eta = None, math.inf
        if self.is_rule:
            rule = BandRule.learned_from(history.estimate, BANDS[self.id], history.scenario.seed)
            chances = rule.chances(history.scenario.market_size)
        elif self.id == "best":
            chances = history.plan("oracle", math.inf).chances
        else:
            planner = history.changed(eta="auto") if self.id == "tuned" else history
            plan = planner.fair_plan(self.priority, self.max_loss)
            chances, eta = plan.chances, plan.eta
        cost, practice = history.cost, history.practice
        return PolicyScore(
            gain=history.reference_costs.gain(float(np.einsum("ij,ij->", chances, cost)) / len(cost)),
            winners=Winners.under(chances, cost, practice),
            fifths=Staff.of(chances, cost, practice).in_bands(5),
            eta=eta,
            rule=rule,
        )


@dataclass(frozen=True, eq=False)
class Option(Gains):
    """A policy's outcome on each history. Every figure is a mean over them, but those of `own`."""

    policy: Policy
    outcomes: Sequence[PolicyScore]

    @property
    def own(self) -> PolicyScore:
        """On the scenario's own history."""
        return self.outcomes[0]

    @property
    def share_gaining(self) -> float:
        return float(np.mean([outcome.winners.share_gaining for outcome in self.outcomes]))

    @property
    def share_losing(self) -> float:
        return float(np.mean([outcome.winners.share_losing for outcome in self.outcomes]))

    @property
    def worst_loss(self) -> float:
        return float(np.mean([outcome.winners.worst_loss for outcome in self.outcomes]))

    @property
    def winners(self) -> Winners:
        """Each person's mean change. Every history is for the same roster."""
        changes = np.mean([outcome.winners.changes for outcome in self.outcomes], axis=0)
        return Winners(self.own.winners.prospects, changes)

    @property
    def success_by_fifth(self) -> Floats:
        """The share of each fifth of providers' clients who succeed, the weakest fifth first."""
        return np.mean([outcome.fifths.success_after for outcome in self.outcomes], axis=0)

    @property
    def typical_eta(self) -> float:
        return float(np.median([outcome.eta for outcome in self.outcomes]))

    @property
    def figures(self) -> dict[str, str | float]:
        """By the names that they have in CSV and JSON. Those without a prefix are of the own history."""
        return {
            "id": self.policy.id,
            "mean_gain_pp": 100 * self.mean,
            "least_gain_pp": 100 * self.least,
            "most_gain_pp": 100 * self.most,
            "mean_share_losing": self.share_losing,
            "mean_worst_loss_pp": 100 * self.worst_loss,
            "gain_pp": 100 * self.own.gain,
            "share_losing": self.own.winners.share_losing,
            "worst_loss_pp": 100 * self.own.winners.worst_loss,
            "weakest_fifth_success": float(self.own.fifths.success_after[0]),
            "strongest_fifth_success": float(self.own.fifths.success_after[-1]),
        }


def score_policies(batch: Sequence[Repeats[PolicyScore]], track: ShowProgress = iter) -> list[Option]:
    """Run each of these, whose measure is a `Policy`."""
    options = []
    for repeats, outcomes in zip(batch, run_together(batch, track), strict=True):
        assert isinstance(repeats.measure, Policy)
        gains = np.array([outcome.gain for outcome in outcomes])
        options.append(Option(repeats.results.scenario, gains, repeats.measure, outcomes))
    return options


def better_rule(options: Mapping[str, Option]) -> Option:
    return max((options[name] for name in BANDS), key=lambda option: option.mean)


def better_plan(options: Mapping[str, Option]) -> Option:
    """Of the two without a cap, since a rule has none either."""
    return max(options["learned"], options["tuned"], key=lambda option: option.mean)
