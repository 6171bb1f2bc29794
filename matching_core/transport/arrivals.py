"""Places the people at hand while keeping the right places for those still to come.

One plan is solved, on the places that are left, for the people at hand together with a weighted sample
who stand for the rest. Its potentials are prices for the places. Only the people at hand are drawn.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.checks import check_count, check_eta, check_max_loss, check_seed
from matching_core._utils.codes import counts_of
from matching_core._utils.limits import MAX_TRAIN_SIZE
from matching_core._utils.threads import one_blas_thread
from matching_core.errors import InputError
from matching_core.transport.cap.constraint import expected_costs
from matching_core.transport.forbidden import NoPlanError, forbidden_pairs
from matching_core.transport.inputs import read_base, read_baseline_cost, read_capacity, read_matrix
from matching_core.transport.plan import Plan
from matching_core.transport.planner import TOL, Planner
from matching_core.transport.problem import balance

LEAST_WEIGHT = 8
"""Weights are whole units. A row of the sample gets this many or more, so that they are nearly equal."""

SOFT_RULE_WEIGHT = 1e-9
"""Where the sample's rules cannot be kept, a pair that breaks one gets this share of its row's base."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Placement:
    """The plan for the people at hand alone, and the `seed` of the draw from it."""

    plan: Plan
    seed: int
    kept_for: int
    """How many of those to come there were places for."""
    squeezed: bool
    """Whether the places left cannot keep the rules, or the cap, of those to come."""

    @cached_property
    def drawn(self) -> Ints:
        """Each one's column, or -1."""
        return self.plan.draw(self.seed)

    @property
    def chances(self) -> Floats:
        return self.plan.chances

    @property
    def places_left(self) -> Ints:
        capacity = self.plan.capacity
        return capacity - counts_of(self.drawn, capacity.size)


def place_arrivals(
    cost: ArrayLike,
    sample_cost: ArrayLike,
    still_to_come: int,
    capacity: ArrayLike,
    eta: float,
    *,
    share_evenly: bool = False,
    base: ArrayLike | None = None,
    sample_base: ArrayLike | None = None,
    max_loss: float | None = None,
    baseline_cost: ArrayLike | None = None,
    seed: int = 0,
    weights: Ints | None = None,
) -> Placement:
    """Place the rows of `cost`, when `still_to_come` people like the rows of `sample_cost` will follow.

    `capacity` is the places that are left, and inf in either cost forbids a pair. The other arguments are
    those of `solve`; `baseline_cost` is for the people at hand. They come first: nobody is turned away to
    keep a place for someone who may not come, and only their own rules and caps can raise `NoPlanError`.

    The draw depends on the places left as well as on `seed`, so one seed serves every batch of a period.
    With `weights`, each row of `cost` stands for so many people, and the plan cannot be drawn from.

    Column 0 is better for everyone, but those to come need it more:

    >>> place_arrivals([[0, 1]], [[0, 5]], still_to_come=1, capacity=1, eta=float("inf")).drawn
    array([1])
    """
    eta, seed, max_loss = check_eta(eta), check_seed(seed), check_max_loss(max_loss)
    batch_cost, sample = read_matrix(cost), read_matrix(sample_cost, "sample_cost")
    if sample.shape[1] != batch_cost.shape[1]:
        raise InputError(
            f"sample_cost must have the cost's {batch_cost.shape[1]} columns; got {sample.shape[1]}."
        )
    if (base is None) != (sample_base is None):
        raise InputError("Give both base and sample_base, or neither.")
    places = read_capacity(capacity, batch_cost.shape[1])
    expected = check_count("still_to_come", still_to_come, 0, MAX_TRAIN_SIZE)
    weights = np.ones(len(batch_cost), dtype=np.int64) if weights is None else weights
    kept_for = min(expected, max(int(places.sum() - weights.sum()), 0))
    batch_base, later_base = (
        read_base(base, batch_cost.shape),
        read_base(sample_base, sample.shape, "sample_base"),
    )
    batch = _Batch(
        cost=batch_cost,
        weights=weights,
        base=batch_base,
        capacity=places,
        share_evenly=share_evenly,
        eta=eta,
        max_loss=max_loss,
        baseline_cost=read_baseline_cost(baseline_cost, len(batch_cost)),
        seed=seed,
    )
    squeezed = False
    if not kept_for:
        plan = batch.alone()
    else:
        try:
            plan = batch.beside(sample, later_base, kept_for, capped=True)
        except NoPlanError:
            plan, squeezed = batch.beside_with_soft_rules(sample, later_base, kept_for), True
    stream = np.random.SeedSequence([seed, *places.tolist()])
    return Placement(plan=plan, seed=int(stream.generate_state(1)[0]), kept_for=kept_for, squeezed=squeezed)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Batch:
    """The people at hand, and how they are to be placed."""

    cost: Floats
    weights: Ints
    base: Floats | None
    capacity: Ints
    share_evenly: bool
    eta: float
    max_loss: float | None
    baseline_cost: Floats | None
    seed: int

    def alone(self) -> Plan:
        problem = balance(self.cost, self.capacity, self.share_evenly, self.base, self.weights)
        return Planner(
            problem, TOL, self.seed, max_loss=self.max_loss, baseline_cost=self.baseline_cost
        ).plan(self.eta)

    def beside(self, sample: Floats, sample_base: Floats | None, count: int, capped: bool) -> Plan:
        """Their part of the plan for them and `count` people like the sample, who may have a cap too."""
        n, unit = len(self.cost), -(-LEAST_WEIGHT * len(sample) // count)
        weights = np.concatenate(
            [self.weights * unit, np.diff(np.arange(len(sample) + 1) * count * unit // len(sample))]
        )
        base = None if self.base is None or sample_base is None else np.vstack([self.base, sample_base])
        problem = balance(
            np.vstack([self.cost, sample]), self.capacity * unit, self.share_evenly, base, weights
        )
        ceilings = None
        if self.max_loss is not None and (self.baseline_cost is not None or not capped):
            with one_blas_thread():
                ceilings = expected_costs(problem.baseline_plan().matrix, problem.cost)[: problem.people]
            if self.baseline_cost is not None:
                ceilings[:n] = self.baseline_cost
            if not capped:
                ceilings[n:] = np.inf
        plan = Planner(problem, TOL, self.seed, max_loss=self.max_loss, baseline_cost=ceilings).plan(self.eta)
        sums = plan.matrix[:n].sum(axis=1, keepdims=True)
        matrix = plan.matrix[:n] * self.weights[:, None] / (self.weights.sum() * sums)
        return replace(plan, matrix=matrix, f=None, capacity=self.capacity, _based=None)

    def beside_with_soft_rules(self, sample: Floats, sample_base: Floats | None, count: int) -> Plan:
        """The same where the sample has no cap, and breaks its rules only as far as it must."""
        n, costs = len(self.cost), np.vstack([self.cost, sample])
        if self.base is None or sample_base is None:
            base = np.tile(self.capacity.astype(float), (len(costs), 1))
        else:
            base = np.vstack([self.base, sample_base])
        forbidden = forbidden_pairs(costs)
        barred = base == 0 if forbidden is None else forbidden | (base == 0)
        ordinary = costs[~barred] if not barred.all() else np.zeros(1)
        penalised = np.where(barred[n:], ordinary.max() + 3 * (np.ptp(ordinary) or 1), sample)
        largest = base[n:].max(axis=1, keepdims=True)
        softened = np.where(barred[n:], SOFT_RULE_WEIGHT * np.where(largest > 0, largest, 1), base[n:])
        try:
            return replace(self, base=base[:n]).beside(penalised, softened, count, capped=False)
        except NoPlanError:
            # Even loads cannot be kept. If the people at hand do not fit at all, the error names them alone.
            return replace(self, share_evenly=False).alone()
