"""A matching plan: the chance of every pair, and what follows from it."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from matching_core._utils.alignment import check_order, labels_of
from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.checks import check_seed
from matching_core._utils.threads import one_blas_thread
from matching_core.errors import InputError
from matching_core.transport.entropic.stages import EntropicSolver
from matching_core.transport.inputs import read_matrix
from matching_core.transport.lottery.birkhoff import decompose
from matching_core.transport.lottery.draw import draw_assignment
from matching_core.transport.problem import Problem

LOTTERY_TOL = 1e-8
"""A plan with a larger marginal error is rescaled before it is turned into assignments."""


@dataclass(frozen=True, eq=False)
class Plan:
    """The chance of every pair, for n people and m providers. Made by `solve` and `sweep`.

    Attributes
    ----------
    matrix : ndarray of shape (n, m)
        The paper's plan. `chances` is n times this.
    eta : float
        The eta that it was solved at.
    f, g : ndarray of shapes (n,) and (m,), or None
        The potentials of (11), with g summing to 0 as in (10). None at eta = 0, at infinity, and where
        a cap binds. With a base, `matrix` is base * exp(eta (f + g - cost)).
    converged : bool
        Whether `marginal_error` is within the `tol` that was asked for.
    marginal_error : float
        The L1 distance from both marginals, or the largest relative excess over `max_loss` if that is more.
    capacity : ndarray of shape (m,)
        Each column's places.
    errors : tuple of float
        The marginal error at each step of the solver.

    Examples
    --------
    >>> import matching_core as mc
    >>> cost = [[0, 1], [1, 0]]
    >>> plan = mc.solve(cost, eta=2)
    >>> plan.chances.round(2)
    array([[0.88, 0.12],
           [0.12, 0.88]])
    >>> round(plan.expected(cost), 2), plan.matches, plan.converged
    (0.12, 2, True)
    """

    matrix: Floats = field(repr=False)
    eta: float
    f: Floats | None = field(repr=False)
    g: Floats | None = field(repr=False)
    converged: bool
    marginal_error: float
    capacity: Ints = field(repr=False)
    errors: tuple[float, ...] = field(default=(), repr=False)
    _based: Problem | None = field(default=None, repr=False)
    """The problem, if it has a base. Only `kl` needs the base scaled, so that waits until it is asked for."""
    _labels: tuple[pd.Index, pd.Index] | None = field(default=None, repr=False)
    """The rows' and the columns' labels, if it was solved on a DataFrame."""

    @property
    def chances(self) -> Floats:
        """The chance that each row gets each column."""
        return len(self.matrix) * self.matrix

    @property
    def matches(self) -> int:
        """How many matches the plan makes."""
        return min(len(self.matrix), int(self.capacity.sum()))

    @property
    def kl(self) -> float:
        """The Kullback-Leibler divergence from random matching, as in (8), or from the scaled base."""
        if self._based is not None:
            return _divergence_from_base(self.matrix, self._based)
        share = self.capacity / self.capacity.sum()
        ratio = self.matrix * (len(self.matrix) ** 2 / self.matches / np.where(share > 0, share, 1))
        terms = np.log(np.maximum(ratio, np.finfo(float).tiny))
        terms *= ratio
        # Adding 1 - ratio, whose mean is 0, leaves no term negative: a small divergence keeps its digits.
        terms += np.subtract(1, ratio, out=ratio)
        return max(float(terms.mean(axis=0) @ share), 0.0)

    def expected(self, cost: ArrayLike) -> float:
        """The average cost of a match under this plan.

        Parameters
        ----------
        cost : array-like of shape (n, m)
            It need not be the cost that the plan was solved on. Pairs that never happen may cost inf.

        Returns
        -------
        float
        """
        matrix = read_matrix(cost)
        if matrix.shape != self.matrix.shape:
            raise InputError(f"cost must have the plan's shape, {self.matrix.shape}; got {matrix.shape}.")
        for axis, labels in zip(("index", "columns"), self._labels or (), strict=False):
            check_order({f"the {axis} that the plan was solved on": labels}, labels_of("cost", cost, axis))
        if matrix.max() == np.inf:
            matrix = np.where(self.matrix > 0, matrix, 0.0)
        return float(np.einsum("ij,ij->", self.matrix, matrix) / self.matrix.sum())

    def draw(self, seed: int = 0) -> Ints:
        """Draw one assignment, with the plan's chances and within its capacities.

        Parameters
        ----------
        seed : int, default 0

        Returns
        -------
        ndarray of shape (n,)
            Each row's column, or -1 where it has none.
        """
        rng = np.random.default_rng(check_seed(seed))
        return draw_assignment(self._lottery_chances(), self.capacity, self.matches, rng)

    def birkhoff(self) -> tuple[Floats, Ints]:
        """The plan as a lottery over k assignments. For small plans; `draw` does not need it.

        Returns
        -------
        weights : ndarray of shape (k,)
            They sum to 1, largest first.
        assignments : ndarray of shape (k, n)
            Each as `draw` gives one.
        """
        return decompose(self._lottery_chances(), self.capacity)

    def _lottery_chances(self) -> Floats:
        if not self.converged:
            raise InputError(
                f"This plan has not converged (marginal error {self.marginal_error:.1e}), so no lottery "
                "has its chances. Solve again with a larger max_iter."
            )
        if self.marginal_error <= LOTTERY_TOL:
            return self.chances
        return _rescaled_to_marginals(self.chances, self.capacity, self.matches)


def _divergence_from_base(matrix: Floats, problem: Problem) -> float:
    with one_blas_thread():
        baseline = problem.real_plan(problem.baseline_plan().matrix)
    baseline = np.maximum(baseline / baseline.sum(), np.finfo(float).tiny)
    return max(float(special.kl_div(matrix / matrix.sum(), baseline).sum()), 0.0)


def _rescaled_to_marginals(chances: Floats, capacity: Ints, matches: int) -> Floats:
    """Chances on the same pairs, as near as may be, that make `matches` matches within capacity."""
    a = _capped(chances.sum(axis=1), np.ones(len(chances)), matches)
    b = _capped(chances.sum(axis=0), capacity.astype(float), matches)
    live = np.ix_(a > 0, b > 0)
    with np.errstate(divide="ignore"):
        cost = -np.log(chances[live])
    tight = np.zeros_like(chances)
    tight[live] = EntropicSolver(cost, a[a > 0], b[b > 0]).solve(1.0, LOTTERY_TOL / 10, 10_000).matrix
    return tight * matches


def _capped(sums: Floats, ceilings: Floats, total: int) -> Floats:
    """Cut sums down to their ceilings, and spread what is then missing over the room left."""
    sums = np.minimum(sums * total / sums.sum(), ceilings)
    room = np.where(sums > 0, ceilings - sums, 0)
    return sums + room * (total - sums.sum()) / room.sum() if room.any() else sums
