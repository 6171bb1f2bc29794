"""Regret, the two terms of (14), Theorem 1's bound, and a sharper one.

Write D = estimate - cost, and F(plan) = plan(cost) + KL(plan) / eta. The oracle plan is the one
solved on the true cost at the same eta. Then regret <= E + B, where

    E = F(learned plan) - F(oracle plan)      is due to estimation, and
    B = F(oracle plan) - least cost           is due to regularisation.

All of this needs the true cost, so it belongs to simulations.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from matching_core._utils.alignment import check_order, labels_of
from matching_core._utils.arrays import Floats
from matching_core._utils.centring import double_centred
from matching_core._utils.checks import check_eta, check_number
from matching_core.errors import InputError
from matching_core.transport import Plan, solve
from matching_core.transport.inputs import read_matrix
from matching_core.welfare.gains import assignment_spread


@dataclass(frozen=True)
class Score:
    """A plan as the true cost sees it."""

    eta: float
    cost: float
    kl: float

    @classmethod
    def of(cls, plan: Plan, cost: Floats) -> Score:
        return cls(plan.eta, plan.expected(cost), plan.kl)

    @property
    def penalised(self) -> float:
        """F. At eta = 0 the plan is the baseline, and the penalty's limit is 0."""
        return self.cost + (self.kl / self.eta if self.eta else 0.0)


@dataclass(frozen=True)
class Bounds:
    """The size of the estimate's error, and the bounds on regret as functions of eta."""

    market_size: int
    cost_bound: float
    l1_error: float
    l2_error: float
    assignment_spread: float
    interaction_range: float
    random_base: bool = True
    """Theorem 1, and Lemma 1 behind it, are stated for plans that stay near random matching."""

    @classmethod
    def of(cls, cost: Floats, estimate: Floats, cost_bound: float = 1.0, random_base: bool = True) -> Bounds:
        """Measure the error of `estimate`."""
        error = estimate - cost
        l1, l2 = error_norms(error)
        return cls(
            len(cost),
            cost_bound,
            l1,
            l2,
            assignment_spread(error),
            float(np.ptp(double_centred(error))),
            random_base,
        )

    def log_variance_term(self, eta: float) -> float:
        """The logarithm of exp(2 eta cost_bound) (L1 + L2²), which overflows on the paper's own grid."""
        error = self.l1_error + self.l2_error**2
        return 2 * eta * self.cost_bound + math.log(error) if error else -math.inf

    def log_bias_term(self, eta: float) -> float:
        """The logarithm of log(n) / eta."""
        if eta == 0:
            return math.inf
        return math.log(math.log(self.market_size)) - math.log(eta) if self.market_size > 1 else -math.inf

    def log_theorem_bound(self, eta: float) -> float:
        """The natural logarithm of (31), which says nothing at eta = 0 or infinity, or of another base."""
        if eta in (0, math.inf) or not self.random_base:
            return math.inf
        return float(np.logaddexp(self.log_variance_term(eta), self.log_bias_term(eta)))

    @property
    def theorem_minimiser(self) -> float:
        """The eta at which (31) is least. It is far too small to be the eta to use."""
        error = self.l1_error + self.l2_error**2
        if not error:
            return math.inf
        root = math.sqrt(self.cost_bound * math.log(self.market_size) / (2 * error))
        return float(special.lambertw(root).real) / self.cost_bound

    def estimation_bound(self, eta: float) -> float:
        """The least of three bounds on the estimation term. `docs/method.md` derives each."""
        curvature = eta * self.interaction_range**2 / 8 if self.interaction_range else 0.0
        log_density = 2 * eta * self.cost_bound if self.random_base else math.inf
        density = math.exp(min(log_density, math.log(self.market_size)))
        return min(self.assignment_spread, curvature, density * self.l1_error)


@dataclass(frozen=True)
class Regret:
    """How much more the learned plan costs than the best one, and what bounds that. Made by `regret`.

    Attributes
    ----------
    eta : float
        The eta of the learned plan.
    realised : float
        Its true average cost less the least possible one: (13) in the paper.
    estimation_term, bias_term : float
        The two terms of (14), due to the estimate's error and to regularisation. Their sum is at least
        `realised`, and at most `sharp_bound`.
    bounds : Bounds
        The norms of the estimate's error, and the bounds as functions of eta.

    Examples
    --------
    >>> import matching_core as mc
    >>> cost = [[0, 1], [1, 0]]
    >>> perfect = mc.regret(cost, cost, eta=2)
    >>> round(perfect.realised, 3), perfect.estimation_term, round(perfect.bias_term, 3)
    (0.119, 0.0, 0.283)
    """

    eta: float
    realised: float
    estimation_term: float
    bias_term: float
    bounds: Bounds

    @classmethod
    def of(cls, learned: Score, oracle: Score, least_cost: float, bounds: Bounds) -> Regret:
        """The regret of a learned plan, from its score and the oracle plan's."""
        # None of the three can be negative but by rounding.
        return cls(
            learned.eta,
            realised=max(learned.cost - least_cost, 0.0),
            estimation_term=max(learned.penalised - oracle.penalised, 0.0),
            bias_term=max(oracle.penalised - least_cost, 0.0),
            bounds=bounds,
        )

    @property
    def log_theorem_bound(self) -> float:
        """The natural logarithm of Theorem 1's bound."""
        return self.bounds.log_theorem_bound(self.eta)

    @property
    def log_variance_term(self) -> float:
        """The natural logarithm of the first term of Theorem 1's bound, due to the estimate's error."""
        return self.bounds.log_variance_term(self.eta)

    @property
    def log_bias_term(self) -> float:
        """The natural logarithm of the second term of Theorem 1's bound, due to regularisation."""
        return self.bounds.log_bias_term(self.eta)

    @property
    def sharp_bound(self) -> float:
        """`bias_term` plus a bound on `estimation_term`. It is always finite, and at most Theorem 1's."""
        return self.bias_term + self.bounds.estimation_bound(self.eta)


def error_norms(error: Floats) -> tuple[float, float]:
    """The L1 and L2 norms of (6) and (7), over the roster."""
    return float(np.abs(error).mean()), math.sqrt(np.square(error).mean())


def regret(
    cost: ArrayLike, estimate: ArrayLike, eta: float, cost_bound: float = 1.0, seed: int = 0
) -> Regret:
    """The regret of the plan that is solved on an estimate, judged by the true cost.

    Parameters
    ----------
    cost : array-like of shape (n, n)
        The true cost of every pair.
    estimate : array-like of shape (n, n)
        What the plan is solved on.
    eta : float
        From 0, random matching, to `math.inf`, the exact plan.
    cost_bound : float, default 1
        Every entry of both matrices must lie from 0 to this: the paper's Assumption 1.
    seed : int, default 0
        Breaks the exact plan's ties.

    Returns
    -------
    Regret
        The realised regret, its two terms and its bounds, in the cost's units.

    Examples
    --------
    >>> import math
    >>> import matching_core as mc
    >>> result = mc.regret([[0, 1], [1, 0]], [[0.4, 0.6], [0.6, 0.4]], eta=5 * math.log(3))
    >>> round(result.realised, 3), result.realised <= result.sharp_bound
    (0.25, True)
    """
    eta, cost_bound = check_eta(eta), check_number("cost_bound", cost_bound, 0, strict=True)
    truth, guess = _bounded(cost, "cost", cost_bound), _bounded(estimate, "estimate", cost_bound)
    if truth.shape != guess.shape or truth.shape[0] != truth.shape[1]:
        raise InputError(f"cost and estimate must be square and alike; got {truth.shape} and {guess.shape}.")
    for axis in "index", "columns":
        check_order(labels_of("cost", cost, axis), labels_of("estimate", estimate, axis))
    learned, oracle = (Score.of(solve(matrix, eta, tol=1e-11, seed=seed), truth) for matrix in (guess, truth))
    least = solve(truth, math.inf).expected(truth)
    return Regret.of(learned, oracle, least, Bounds.of(truth, guess, cost_bound))


def _bounded(values: ArrayLike, name: str, cost_bound: float) -> Floats:
    matrix = read_matrix(values, name)
    if matrix.min() < 0 or matrix.max() > cost_bound:
        row, column = np.argwhere((matrix < 0) | (matrix > cost_bound))[0]
        raise InputError(
            f"{name}[{row}, {column}] is {matrix[row, column]:g}, but the bounds need every entry between 0 "
            f"and cost_bound = {cost_bound:g}. Shift or clip the costs, or raise cost_bound."
        )
    return matrix
