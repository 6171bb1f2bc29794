"""The computations behind the lessons, on markets small enough to see whole."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.stages import cached_property
from matching_core.markets import french_market
from matching_core.simulation.arrivals import Period
from matching_core.simulation.results import Results
from matching_core.simulation.settings import SHORT_PERIOD
from matching_core.transport import sinkhorn_step, solve

SETTLED = 0.01
"""Marginals count as settled once their L1 error is below this."""

LONG_PERIOD = (6, 25)
"""Caseworkers, and the places of each."""


def small_cost(size: int) -> Floats:
    """The French market with strong complementarity, and `size` people a side."""
    market = french_market(gamma=0.1)
    return market.cost(*market.roster(size))


@dataclass(frozen=True, eq=False)
class Pairing:
    """One way to pair a small market, beside the best way. Rates are shares who find work."""

    chances: Floats
    columns: tuple[int, ...]

    @classmethod
    def of(cls, columns: tuple[int, ...]) -> "Pairing":
        return cls(1 - small_cost(len(columns)), columns)

    @classmethod
    def read(cls, text: str) -> "Pairing":
        """From each job seeker's caseworker, numbered from 1."""
        return cls.of(tuple(int(digit) - 1 for digit in text))

    @property
    def text(self) -> str:
        return "".join(str(column + 1) for column in self.columns)

    def with_pair(self, person: int, provider: int) -> "Pairing":
        """Whoever had that caseworker gets this person's old one, so the pairing stays one to one.

        >>> Pairing.read("123").with_pair(0, 2).text
        '321'
        """
        columns = list(self.columns)
        columns[columns.index(provider)], columns[person] = columns[person], provider
        return Pairing(self.chances, tuple(columns))

    @property
    def rate(self) -> float:
        return float(self.chances[range(len(self.columns)), self.columns].mean())

    @property
    def random_rate(self) -> float:
        return float(self.chances.mean())

    @property
    def best(self) -> "Pairing":
        return Pairing(self.chances, tuple(solve(1 - self.chances, math.inf).draw().tolist()))

    @property
    def place(self) -> tuple[int, int]:
        """Its place among all pairings, the best being first, and their number."""
        rates = [Pairing(self.chances, order).rate for order in itertools.permutations(self.columns)]
        return 1 + sum(rate > self.rate for rate in rates), len(rates)


def best_caseworkers_match(results: Results) -> tuple[int, float]:
    """Whom the exact oracle plan gives the best caseworker: their place by employability, and their x."""
    person = int(results.plan("oracle", math.inf).matrix[:, -1].argmax())
    return results.scenario.market_size - person, float(results.roster[0][person])


@dataclass(frozen=True, eq=False)
class SinkhornRun:
    """The matrix before any step and after each. Odd steps rescale the rows, even ones the columns."""

    eta: float
    cost: Floats
    matrices: Floats

    @classmethod
    def of(cls, eta: float, size: int = 12, steps: int = 200) -> "SinkhornRun":
        cost = small_cost(size)
        kernel = np.exp(-eta * cost)
        matrices = [kernel / kernel.sum()]
        for step in range(1, steps + 1):
            matrices.append(sinkhorn_step(matrices[-1], axis=step % 2))
        return cls(eta, cost, np.array(matrices))

    @cached_property
    def potentials(self) -> tuple[Floats, Floats]:
        """The f and g from which the paper's (11) gives each matrix. As in (10), each step's g sums to 0."""
        f_plus_g = self.cost + np.log(self.cost.size * self.matrices) / self.eta
        f = f_plus_g.mean(axis=2)
        return f, f_plus_g.mean(axis=1) - f.mean(axis=1, keepdims=True)

    @property
    def prices(self) -> tuple[Floats, Floats]:
        """What each job seeker and each caseworker is worth, as a chance, against the mean of their side.

        A potential is a cost, so a price has the other sign.
        """
        f, g = self.potentials
        return f.mean(axis=1, keepdims=True) - f, -g

    @property
    def errors(self) -> Floats:
        """The L1 distance from both marginals, after each step."""
        share = 1 / self.matrices.shape[1]
        rows, columns = (np.abs(self.matrices.sum(axis=axis) - share).sum(axis=1) for axis in (2, 1))
        return rows + columns

    @property
    def steps_to_settle(self) -> float:
        """Infinite if the run was too short."""
        settled = np.flatnonzero(self.errors < SETTLED)
        return float(settled[0]) if settled.size else math.inf


@dataclass(frozen=True, eq=False)
class Lottery:
    """A small plan as its Birkhoff decomposition: each ticket is a permutation, drawn with its weight."""

    chances: Floats
    weights: Floats
    tickets: Ints

    @classmethod
    def of(cls, eta: float, size: int = 4) -> "Lottery":
        plan = solve(small_cost(size), eta, tol=1e-14)
        return cls(plan.chances, *plan.birkhoff())

    def frequencies(self, draws: int, seed: int) -> Floats:
        """How often each pair is made in so many draws of a ticket."""
        counts = np.random.default_rng(seed).multinomial(draws, self.weights)
        return np.tensordot(counts / draws, np.eye(len(self.chances))[self.tickets], axes=1)


@dataclass(frozen=True)
class TwoPlans:
    """Gains over random matching: of current practice, of an oracle plan near each baseline, and at best."""

    practice: float
    near_random: float
    near_practice: float
    best: float

    @classmethod
    def of(cls, results: Results) -> "TwoPlans":
        practice, unsorted = -results.at_random.gain, results.changed(sorting=0)
        near_practice = practice + results.outcome("oracle").gain
        return cls(
            practice, unsorted.outcome("oracle").gain, near_practice, unsorted.reference_costs.attainable
        )

    @property
    def verdict(self) -> int:
        """1 if the plan near random does better than practice, -1 if worse, 0 if no printed digit differs."""
        return int(np.sign(round(100 * (self.near_random - self.practice), 2)))


@dataclass(frozen=True, eq=False)
class ArrivalGame:
    """A short period, and the caseworkers whom the player has given its first arrivals."""

    period: Period
    placed: Ints

    @classmethod
    def read(cls, text: str, seed: int) -> "ArrivalGame":
        """From the caseworkers chosen so far, numbered from 1, or "0" for none yet."""
        period = Period.of(french_market(gamma=0.1), *SHORT_PERIOD, seed)
        return cls(period, np.array([int(digit) - 1 for digit in text.lstrip("0")], dtype=np.int64))

    def text_after(self, provider: int) -> str:
        """
        >>> ArrivalGame.read("0", seed=0).text_after(3), ArrivalGame.read("41", seed=0).text_after(0)
        ('4', '411')
        """
        return "".join(str(each + 1) for each in (*self.placed, provider))

    @property
    def places_left(self) -> Ints:
        return self.period.places_left(self.placed)

    @property
    def is_over(self) -> bool:
        return not self.places_left.any()


def long_period_gains(periods: int = 3) -> dict[str, float]:
    """Each way of placing arrivals, and its mean gain."""
    runs = [Period.of(french_market(gamma=0.1), *LONG_PERIOD, seed).gains() for seed in range(periods)]
    return {name: float(np.mean([run[name] for run in runs])) for name in runs[0]}
