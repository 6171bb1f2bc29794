"""The options before a director: two simple rules, the learned plan with and without a cap, and the best."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core.simulation.decision.reruns import NO_CHANGE
from matching_core.simulation.results import USUAL_CAP, Results
from matching_core.transport import solve
from matching_core.transport.blocks import block_means
from matching_core.welfare.equity import Winners
from matching_core.welfare.staff import Staff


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
class Policy:
    """One option, judged by the true cost against the baseline."""

    id: str
    label: str
    gain: float
    winners: Winners
    staff: Staff

    @property
    def figures(self) -> dict[str, str | float]:
        """By the names that they have in CSV and JSON."""
        fifths = self.staff.in_bands(5)
        return {
            "id": self.id,
            "gain_pp": 100 * self.gain,
            "share_losing": self.winners.share_losing,
            "worst_loss_pp": 100 * self.winners.worst_loss,
            "weakest_fifth_success": float(fifths.success_after[0]),
            "strongest_fifth_success": float(fifths.success_after[-1]),
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class RulePolicy(Policy):
    """A policy that staff can follow from a postcard."""

    rule: BandRule


LABELS = {
    "two_bands": "Two bands",
    "four_bands": "Four bands",
    "learned": "Learned plan",
    "capped": "Capped plan",
    "best": "Best possible",
}

_BANDS = {"two_bands": 2, "four_bands": 4}


def cap_in_use(max_loss: float) -> float:
    """The capped plan's cap: the reader's own, or the usual one if they have chosen none."""
    return USUAL_CAP if max_loss == math.inf else max_loss


def compare_policies(results: Results, max_loss: float = math.inf) -> dict[str, Policy]:
    """Every policy, by id, from the simplest to the best. All but the best learn from the same history."""
    scenario = results.scenario
    policies: dict[str, Policy] = {}
    for name, bands in _BANDS.items():
        rule = BandRule.learned_from(results.estimate, bands, scenario.seed)
        judged = _judged(results, name, rule.chances(scenario.market_size))
        policies[name] = RulePolicy(**vars(judged), rule=rule)
    plans = {
        "learned": results.plan(),
        "capped": results.fair_plan(max_loss=cap_in_use(max_loss)),
        "best": results.plan("oracle", math.inf),
    }
    return policies | {name: _judged(results, name, plan.chances) for name, plan in plans.items()}


def _judged(results: Results, name: str, chances: Floats) -> Policy:
    cost, practice = results.cost, results.practice
    return Policy(
        id=name,
        label=LABELS[name],
        gain=results.baseline.gain(float(np.einsum("ij,ij->", chances, cost)) / len(cost)),
        winners=Winners.under(chances, cost, practice),
        staff=Staff.of(chances, cost, practice),
    )


def rules_among(policies: Mapping[str, Policy]) -> list[RulePolicy]:
    return [policy for policy in policies.values() if isinstance(policy, RulePolicy)]


def better_rule(policies: Mapping[str, Policy]) -> RulePolicy:
    return max(rules_among(policies), key=lambda policy: policy.gain)
