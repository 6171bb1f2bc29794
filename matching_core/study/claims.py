"""What the paper's section 5 says in words, each claim with a test that the results pass or fail.

Claims about learned plans are judged on default XGBoost, the nearest thing to the paper's learner.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from matching_core._utils.words import percent, signed
from matching_core.simulation.results import Results
from matching_core.study.design import PAPER_ETAS
from matching_core.study.rows import plan_distance, rank_gaps

GAMMAS = (0.02, 0.06, 0.1)
SMALL_SIZES = (500, 5_000)
LARGEST_SIZE = 5_000_000


class Claim(NamedTuple):
    section: str
    claim: str
    verdict: str
    figure: str


@dataclass(frozen=True, eq=False)
class Evidence:
    """The study's rows, and the default scenario's results, from which oracle plans are computed."""

    rows: pd.DataFrame
    default: Results

    def french(self, gamma: float = 0.06) -> Results:
        return self.default.changed(gamma=gamma)

    @property
    def assortative(self) -> Results:
        return self.default.changed(market="assortative", market_size=100)

    def learned(self, value: str, gamma: float | None, train_size: int) -> pd.DataFrame:
        """XGBoost's `value`: a row for each repetition, a column for each eta. No gamma means section 5.1."""
        rows = self.rows[(self.rows["learner"] == "xgboost") & (self.rows["train_size"] == train_size)]
        rows = rows[rows["gamma"].isna() if gamma is None else rows["gamma"] == gamma]
        return rows.pivot(index="repetition", columns="eta", values=value)

    def benefit(self, gamma: float | None, train_size: int, eta: float) -> tuple[float, float]:
        """What `eta` adds to the relative gain of no regularisation, and the paired standard error."""
        gains = self.learned("relative_gain", gamma, train_size)
        difference = gains[eta] - gains[math.inf]
        return float(difference.mean()), float(difference.sem())


Finding = tuple[Iterable[bool], str]
"""Whether each part of a claim held, and our figure for it."""


def _percents(shares: Iterable[float | None]) -> str:
    return ", ".join(map(percent, shares))


def _oracle_shares(results: Results) -> list[float]:
    return [results.outcome("oracle", eta).relative_gain or 0.0 for eta in PAPER_ETAS]


def _assortative_is_best(evidence: Evidence) -> Finding:
    share = float(evidence.assortative.plan("oracle", math.inf).matrix.trace())
    return [share > 0.999], f"{percent(share)} of the exact plan's pairs have equal ranks."


def _oracle_approaches_exact(evidence: Evidence) -> Finding:
    shares = _oracle_shares(evidence.assortative)[:-1]
    return [
        *(np.diff(shares) > 0),
        shares[-1] > 0.9,
    ], f"It captures {_percents(shares)} at 1/η = 0.05, 0.01, 0.002."


def _regularisation_helps(evidence: Evidence) -> Finding:
    benefits = [evidence.benefit(None, size, PAPER_ETAS[0]) for size in SMALL_SIZES]
    figures = " and ".join(f"{signed(mean, 3)} ± {error:.3f}" for mean, error in benefits)
    text = f"1/η = 0.05 adds {figures} of relative gain at N = 500 and 5,000."
    return [mean > 2 * error for mean, error in benefits], text


def _beta_is_calibrated(evidence: Evidence) -> Finding:
    halves = evidence.french().roster[0].reshape(2, -1).mean(axis=1)
    return np.abs(halves - [0.2, 0.4]) < 0.005, f"The two means are {halves[0]:.3f} and {halves[1]:.3f}."


def _regularisation_costs_more(evidence: Evidence) -> Finding:
    lost = np.array([1 - np.array(_oracle_shares(evidence.french(gamma))[:-1]) for gamma in GAMMAS])
    in_points = [
        100 * evidence.french(gamma).reference_costs.attainable * row[1]
        for gamma, row in zip(GAMMAS, lost, strict=True)
    ]
    text = (
        f"1/η = 0.01 gives up {_percents(lost[:, 1])} of the gain at γ = 0.02, 0.06, 0.10. "
        f"In points, it gives up {', '.join(f'{value:.2f}' for value in in_points)}."
    )
    return (np.diff(lost, axis=0) > 0).ravel(), text


def _one_point_at_low_gamma(evidence: Evidence) -> Finding:
    gain = 100 * evidence.french(GAMMAS[0]).reference_costs.attainable
    return [abs(gain - 1) < 0.2], f"The exact plan gains {gain:.2f} points."


def _mass_on_diagonal(evidence: Evidence) -> Finding:
    results = evidence.french()
    near = rank_gaps(results.scenario.market_size) <= 20
    random, *shares = (float(results.plan("oracle", eta).matrix[near].sum()) for eta in (0, *PAPER_ETAS))
    text = f"Within 20 ranks: {_percents(shares)} as 1/η falls to 0; {percent(random)} at random."
    return [share > 0.5 for share in shares], text


def _complements_for_most(evidence: Evidence) -> Finding:
    share = float((np.diff(np.diff(evidence.french().cost, axis=0), axis=1) < 0).mean())
    return [share > 0.5], f"It does for {percent(share)} of pairs."


def _not_purely_assortative(evidence: Evidence) -> Finding:
    results = evidence.french()
    x, matrix = results.roster[0], results.plan("oracle", math.inf).matrix
    chosen = x[matrix[:, -1].argmax()]
    text = f"The best caseworker gets x = {chosen:.2f}; the highest x is {x[-1]:.2f}."
    return [chosen < x[-1], abs(chosen - 0.5) < 0.05], text


def _learned_plans_resemble_oracle(evidence: Evidence) -> Finding:
    distances, results = evidence.learned("plan_distance", 0.06, LARGEST_SIZE).mean(), evidence.french()
    at_random = [plan_distance(results.outcome("oracle", eta).picture, np.ones(1)) for eta in PAPER_ETAS]
    text = (
        f"Between tenths, {_percents(distances)} of matches differ as 1/η falls from 0.05 to 0. "
        f"Similar means under half of random matching's {_percents(at_random)}."
    )
    return distances.to_numpy() < np.array(at_random) / 2, text


def _exact_plan_is_noisier(evidence: Evidence) -> Finding:
    gaps, results = evidence.learned("rank_gap", 0.06, LARGEST_SIZE).mean(), evidence.french()
    oracle = results.plan("oracle", math.inf).expected(rank_gaps(results.scenario.market_size))
    learned, regularised = gaps[math.inf], gaps[500]
    text = (
        f"Its pairs are {learned:.1f} ranks apart on average; the oracle's {oracle:.1f}; "
        f"the learned plan's at 1/η = 0.002, {regularised:.1f}."
    )
    return [learned > oracle, learned > regularised / 2], text


def _no_pattern_in_small_samples(evidence: Evidence) -> Finding:
    benefits = [evidence.benefit(gamma, size, PAPER_ETAS[0]) for gamma in GAMMAS for size in SMALL_SIZES]
    helps, harms = (sum(sign * mean > 2 * error for mean, error in benefits) for sign in (1, -1))
    text = (
        f"1/η = 0.05 clearly helps in {helps} and harms in {harms} of {len(benefits)} cases up to N = 5,000."
    )
    return [max(helps, harms) <= len(benefits) / 2], text


def _some_regularisation_is_free(evidence: Evidence) -> Finding:
    benefits = [evidence.benefit(gamma, SMALL_SIZES[0], PAPER_ETAS[1]) for gamma in GAMMAS]
    figures = ", ".join(f"{signed(mean, 3)} ± {error:.3f}" for mean, error in benefits)
    text = f"At N = 500, 1/η = 0.01 changes the relative gain by {figures} for the three γ."
    return [mean > -2 * error for mean, error in benefits], text


def _large_samples_approach_oracle(evidence: Evidence) -> Finding:
    shares = [
        float(evidence.learned("relative_gain", gamma, LARGEST_SIZE)[math.inf].mean()) for gamma in GAMMAS
    ]
    text = f"At N = 5,000,000 it captures {_percents(shares)} for the three γ. We ask for 80%."
    return [share >= 0.8 for share in shares], text


CLAIMS: list[tuple[str, str, Callable[[Evidence], Finding]]] = [
    ("5.1", "The best plan is positive assortative matching.", _assortative_is_best),
    ("5.1", "As regularisation fades, the oracle's gain nears the exact plan's.", _oracle_approaches_exact),
    ("5.1", "In the two smallest samples, stronger regularisation helps.", _regularisation_helps),
    ("5.2", "Job seekers below and above the median average 0.20 and 0.40.", _beta_is_calibrated),
    ("5.2", "Regularisation costs more, in relative terms, as γ grows.", _regularisation_costs_more),
    ("5.2", "Even at γ = 0.02, about one point can be gained.", _one_point_at_low_gamma),
    ("5.2", "Oracle plans put most of their mass on the diagonal.", _mass_on_diagonal),
    ("5.2", "A caseworker's effect rises with x over most of its range.", _complements_for_most),
    ("5.2", "The exact plan is not purely assortative: the best go to x near 0.5.", _not_purely_assortative),
    ("5.2", "With 5,000,000 matches, learned plans resemble the oracle's.", _learned_plans_resemble_oracle),
    ("5.2", "The learned exact plan is noisier, and spreads like a regularised one.", _exact_plan_is_noisier),
    ("5.2", "In small samples, regularisation shows no clear pattern.", _no_pattern_in_small_samples),
    ("5.2", "In the smallest samples, some regularisation costs nothing.", _some_regularisation_is_free),
    ("5.2", "In large samples, the learned gain nears the oracle's.", _large_samples_approach_oracle),
]


def judge_claims(evidence: Evidence) -> list[Claim]:
    judged = []
    for section, claim, test in CLAIMS:
        parts, figure = test(evidence)
        held = list(parts)
        judged.append(
            Claim(
                section,
                claim,
                "Held" if all(held) else "Held in part" if any(held) else "Did not hold",
                figure,
            )
        )
    return judged


def headline_finding(claims: Sequence[Claim]) -> str:
    verdicts = Counter(claim.verdict for claim in claims)
    return (
        f"Of the paper's {len(claims)} claims, {verdicts['Held']} held, {verdicts['Held in part']} held in "
        f"part, and {verdicts['Did not hold']} did not"
    )
