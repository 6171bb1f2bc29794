"""What a study runs: grids of settings, and the tasks that they come to."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from matching_core._utils.checks import check_count, check_eta
from matching_core._utils.limits import MAX_STUDY_ROWS
from matching_core.errors import InputError
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import SCENARIO_KEYS

PAPER_ETAS = (20.0, 100.0, 500.0, math.inf)
"""The paper's 1/eta of 0.05, 0.01, 0.002 and 0."""

_DEFAULT = Scenario()


@dataclass(frozen=True)
class Task:
    """One history, and every learner and eta to try on it. It holds a seed, never data."""

    scenario: Scenario
    repetition: int
    learners: tuple[str, ...]
    etas: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Grid:
    """Every combination of these settings in one market, repeated on fresh histories.

    A list of settings may be a single value. Lists are sorted and lose their repeats, so the same
    study spelled another way is equal. Only the French market and one's own read `gammas` and the
    marginals.

    Parameters
    ----------
    market : str, default "french"
        Or "own", "assortative", "substitutes", "like_with_like" or "no_complementarity".
    gammas : sequence of float, default (0.06,)
        Complementarities, as in `french_market`.
    train_sizes : sequence of int, default (500, 5000)
        Numbers of past matches.
    learners : sequence of str, default ("xgboost", "auto")
        Ids, as in `fit_cost`.
    etas : sequence of float, default (20, 100, 500, inf)
        The default is the paper's.
    repetitions : int, default 30
        Histories for each combination.
    market_size : int, optional
        People a side. By default the paper's: 100 in the assortative market, and otherwise 200.
    alpha, beta, mean, sd : float
        The marginals, as in `french_market`.
    seed : int, default 0
        Each repetition's seed follows from this.
    sorting : float, default 0
        The rank correlation of past matches, as in a market's `sample`. Off 0, plans stay near that
        practice, and gains are measured against it.
    effect : float, default 0.02
        As in `own_market`. No other market reads it.

    Examples
    --------
    >>> import matching_core as mc
    >>> grid = mc.Grid(gammas=[0.1, 0.02], train_sizes=500, repetitions=10)
    >>> grid.gammas, grid.rows
    ((0.02, 0.1), 160)
    """

    market: str = _DEFAULT.market
    gammas: Sequence[float] = (_DEFAULT.gamma,)
    train_sizes: Sequence[int] = (500, 5_000)
    learners: Sequence[str] = ("xgboost", "auto")
    etas: Sequence[float] = PAPER_ETAS
    repetitions: int = 30
    market_size: int | None = None
    alpha: float = _DEFAULT.alpha
    beta: float = _DEFAULT.beta
    mean: float = _DEFAULT.mean
    sd: float = _DEFAULT.sd
    seed: int = 0
    sorting: float = _DEFAULT.sorting
    effect: float = _DEFAULT.effect

    def __post_init__(self) -> None:
        if self.market_size is None:
            object.__setattr__(self, "market_size", Scenario(market=self.market).kind.study_size)
        base = self._base()

        def checked(name: str, setting: str) -> list[Any]:
            values = _as_list(name, getattr(self, name))
            return sorted({getattr(replace(base, **{setting: value}), setting) for value in values})

        # Sorted and without repeats, so that the same study spelled another way is the same study.
        tidy = {
            "gammas": tuple(checked("gammas", "gamma")) if base.has_gamma else (_DEFAULT.gamma,),
            "effect": base.market_arguments.get("effect", _DEFAULT.effect),
            "train_sizes": tuple(checked("train_sizes", "train_size")),
            "learners": tuple(checked("learners", "learner")),
            "etas": tuple(sorted(set(map(check_eta, _as_list("etas", self.etas))))),
            "repetitions": check_count("repetitions", self.repetitions, 1, MAX_STUDY_ROWS),
            **{name: getattr(base, name) for name in ("market_size", "seed", "sorting")},
        }
        for name, value in tidy.items():
            object.__setattr__(self, name, value)
        for gamma in self.gammas:
            replace(base, gamma=gamma).build_market()  # It refuses a chance outside 0 to 1.

    def _base(self) -> Scenario:
        return Scenario(**{name: getattr(self, name) for name in SHARED_SETTINGS})

    @property
    def rows(self) -> int:
        """How many rows of results it comes to."""
        return self.repetitions * math.prod(
            map(len, (self.gammas, self.train_sizes, self.learners, self.etas))
        )

    def tasks(self) -> list[Task]:
        """A task for each history."""
        base = self._base()
        return [
            Task(
                replace(base, gamma=gamma, train_size=size, seed=repetition_seed(self.seed, repetition)),
                repetition,
                tuple(self.learners),
                tuple(self.etas),
            )
            for repetition, gamma, size in itertools.product(
                range(self.repetitions), self.gammas, self.train_sizes
            )
        ]


SHARED_SETTINGS = tuple(column.name for column in fields(Grid) if column.name in SCENARIO_KEYS)
"""The settings of which a grid has one value: its fields that have the same name in a scenario."""


def _as_list(name: str, values: Any) -> list[Any]:
    listed = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    if not listed:
        raise InputError(f"{name} is empty. Give at least one value.")
    return listed


def repetition_seed(seed: int, repetition: int) -> int:
    """The seed of a repetition's histories. All its settings share it, so that comparisons are paired."""
    return int(np.random.SeedSequence([seed, repetition]).generate_state(1)[0])


def tasks_of(grids: Sequence[Grid]) -> list[Task]:
    """All tasks, a repetition at a time, so that a study cut short is still balanced."""
    if not grids or len({grid.market for grid in grids}) < len(grids):
        raise InputError("A study needs one grid for each of its markets, and at least one.")
    if (rows := sum(grid.rows for grid in grids)) > MAX_STUDY_ROWS:
        raise InputError(f"This study has {rows:,} rows, past the limit of {MAX_STUDY_ROWS:,}. Split it.")
    return sorted((task for grid in grids for task in grid.tasks()), key=lambda task: task.repetition)


PAPER_STUDY = (
    Grid(market="assortative", train_sizes=(500, 5_000, 50_000, 500_000), repetitions=30),
    Grid(gammas=(0.02, 0.06, 0.1), train_sizes=(500, 5_000, 50_000, 500_000, 5_000_000), repetitions=200),
)
"""The paper's sections 5.1 and 5.2, for default XGBoost and for the automatic learner."""
