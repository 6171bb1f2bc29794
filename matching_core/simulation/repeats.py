"""A scenario run again on other histories, with something measured on each.

A history is one training sample of past matches, so these are Monte Carlo replications. History k has the
scenario's seed plus k, whatever the other settings. With these common random numbers, the difference between
two scenarios is known far better than either is alone. A longer history extends a shorter one.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from scipy import special

from matching_core._utils.arrays import Floats
from matching_core.simulation.results import Measure, Results
from matching_core.simulation.scenario import Scenario

T = TypeVar("T")

ShowProgress = Callable[[list[Results]], Iterable[Results]]
"""Wraps the list of histories that are still to be run, for instance to show progress."""

FEWEST_HISTORIES = 3
"""However slow they are. Two would say next to nothing of the spread."""

NO_CHANGE = 5e-5
"""A gain or a loss below this reads as 0.00 points, and counts as neither."""

CURVE_SIZES = (200, 500, 2_000, 5_000, 20_000, 50_000, 500_000, 5_000_000)
CURVE_REACH = 50_000
"""A learning curve goes this far, or to the scenario's own N if that is larger."""


@dataclass(frozen=True)
class Repeats(Generic[T]):
    """`measure`, on the scenario's own history and the next ones, `count` in all.

    >>> small = Results(Scenario(market_size=10, train_size=200, learner="linear"))
    >>> repeats = Repeats(small, 3, learned_gain)
    >>> repeats.is_known, repeats.values()[0].gain == small.outcome().gain, repeats.is_known
    (False, True, True)
    """

    results: Results
    count: int
    measure: Measure[T]

    def history(self, step: int) -> Results:
        return self.results.changed(seed=self.results.scenario.fresh_sample(step).seed)

    @property
    def histories(self) -> list[Results]:
        return [self.history(step) for step in range(self.count)]

    @property
    def is_known(self) -> bool:
        """Whether `values` would return at once."""
        return all(history.has_measured(self.measure) for history in self.histories)

    def values(self, track: ShowProgress = iter) -> list[T]:
        return run_together([self], track)[0]


def run_together(batch: Sequence[Repeats[T]], track: ShowProgress = iter) -> list[list[T]]:
    """The values of each, under one `track`. Measures of the same history share its estimate and plans."""
    wanted: dict[Scenario, tuple[Results, list[Measure[Any]]]] = {}
    for repeats in batch:
        for history in repeats.histories:
            if not history.has_measured(repeats.measure):
                wanted.setdefault(history.scenario, (history, []))[1].append(repeats.measure)
    if wanted:
        for history in track([history for history, _ in wanted.values()]):
            history.measured(*wanted[history.scenario][1])
    return [[history.measured(repeats.measure)[0] for history in repeats.histories] for repeats in batch]


class Rounds:
    """A batch that is run a step at a time: the first history of each, in order, then the second, and so on.

    So it can be left off at any point, and its means so far share their seeds. Two threads may step at once.

    >>> small = Results(Scenario(market_size=10, train_size=200, learner="linear"))
    >>> rounds = Rounds({eta: Repeats(small.changed(eta=eta), 2, learned_gain) for eta in (10, 100)})
    >>> for _ in range(3):
    ...     rounds.step()
    >>> rounds.histories_of([10]), rounds.histories_of([10, 100]), rounds.done, rounds.total
    (2, 1, 3, 4)
    """

    def __init__(self, batch: Mapping[Any, Repeats[Any]]) -> None:
        self._batch = batch
        self.count = max((repeats.count for repeats in batch.values()), default=0)
        self._steps = [(key, step) for step in range(self.count) for key in batch if step < batch[key].count]
        self._values: dict[tuple[Hashable, int], Any] = {}
        self.total = len(self._steps)

    @property
    def done(self) -> int:
        return len(self._values)

    def step(self, *, only_if_known: bool = False) -> None:
        """Measure the next history, if there is one."""
        for key, step in self._steps[self.done :][:1]:
            history, measure = self._batch[key].history(step), self._batch[key].measure
            if not only_if_known or history.has_measured(measure):
                (self._values[key, step],) = history.measured(measure)

    def catch_up(self) -> None:
        """Take the steps that need no work, as the cache has their values."""
        before = -1
        while self.done > before:
            before = self.done
            self.step(only_if_known=True)

    def values_of(self, key: Hashable) -> list[Any]:
        """Those measured so far."""
        return [self._values[key, step] for step in range(self.count) if (key, step) in self._values]

    def histories_of(self, keys: Iterable[Hashable]) -> int:
        """How many have been measured for every one of these."""
        return min((len(self.values_of(key)) for key in keys), default=self.count)


def quick_count(seconds_each: float, *, most: int, seconds: float) -> int:
    """As many histories as fit in `seconds`, given the `estimated_seconds` of each.

    >>> [quick_count(each, most=20, seconds=3) for each in (0.1, 0.5, 9)]
    [20, 6, 3]
    """
    return min(most, max(int(seconds / seconds_each), FEWEST_HISTORIES))


def differs_from_zero(values: Floats) -> bool:
    """Whether the mean passes `NO_CHANGE`, and its 95% interval by Student's t leaves out 0.

    >>> differs_from_zero(np.array([0.010, 0.011, 0.012])), differs_from_zero(np.array([0.01, 0.02, -0.01]))
    (True, False)
    """
    count = len(values)
    if count < 2:
        return False
    margin = special.stdtrit(count - 1, 0.975) * values.std(ddof=1) / math.sqrt(count)
    return bool(abs(values.mean()) > max(margin, NO_CHANGE))


@dataclass(frozen=True, eq=False)
class Gains:
    """One scenario's true gain on each of several histories, its own first."""

    scenario: Scenario
    values: Floats

    @property
    def count(self) -> int:
        return len(self.values)

    @property
    def mean(self) -> float:
        return float(self.values.mean())

    @property
    def least(self) -> float:
        return float(self.values.min())

    @property
    def most(self) -> float:
        return float(self.values.max())

    @property
    def losses(self) -> int:
        """On how many histories the plan does worse than the baseline."""
        return int(np.sum(self.values < -NO_CHANGE))

    @property
    def is_clear(self) -> bool:
        """Whether the mean can be told from zero."""
        return differs_from_zero(self.values)


class LearnedGain(NamedTuple):
    eta: float
    gain: float
    relative_gain: float | None


def learned_gain(history: Results) -> LearnedGain:
    outcome = history.outcome()
    return LearnedGain(history.eta, outcome.gain, outcome.relative_gain)


def fresh_samples(
    results: Results, samples: int = 20, track: ShowProgress = iter, *, with_rival: bool = True
) -> pd.DataFrame:
    """The gain on the scenario's history and the next ones, for its learner and for default XGBoost."""
    return _table_of_gains(results, [results.scenario.train_size], samples, track, with_rival=with_rival)


def learning_curve(results: Results, samples: int = 5, track: ShowProgress = iter) -> pd.DataFrame:
    """The same for histories of growing length."""
    reach = max(results.scenario.train_size, CURVE_REACH)
    sizes = [size for size in CURVE_SIZES if size < reach] + [reach]
    return _table_of_gains(results, sizes, samples, track, with_rival=True)


def _table_of_gains(
    results: Results, sizes: list[int], samples: int, track: ShowProgress, *, with_rival: bool
) -> pd.DataFrame:
    learners = [results.scenario.learner]
    if with_rival and "xgboost" not in learners:
        learners.append("xgboost")
    batch = [
        Repeats(results.changed(train_size=size, learner=learner), samples, learned_gain)
        for learner in learners
        for size in sizes
    ]
    return pd.DataFrame(
        {
            **{name: getattr(history.scenario, name) for name in ("learner", "train_size", "seed")},
            "eta": value.eta,
            "gain_pp": 100 * value.gain,
            "relative_gain": value.relative_gain,
        }
        for repeats, values in zip(batch, run_together(batch, track), strict=True)
        for history, value in zip(repeats.histories, values, strict=True)
    )
