"""The map: what the learned plan gains over a grid of two settings, as means over histories.

The grid does not follow the scenario. So a move along either axis needs no new cell, and visitors share them.
"""

import math
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core._utils.stages import cached_property
from matching_core.errors import InputError
from matching_core.markets.french import ALPHA, BETA
from matching_core.simulation.effort import SWEEP, estimated_seconds
from matching_core.simulation.repeats import FEWEST_HISTORIES, NO_CHANGE, Repeats, Rounds
from matching_core.simulation.results import Measure, Results
from matching_core.simulation.scenario import Scenario
from matching_core.simulation.settings import DEFAULTS, ETAS, MAP_AXES
from matching_core.welfare.gains import ROUNDING, ReferenceCosts

STOPS: dict[str, tuple[float, ...]] = {
    "gamma": (-0.1, -0.04, 0.0, 0.01, 0.02, 0.04, 0.06, 0.1, 0.2),
    "train_size": (500, 1_000, 2_000, 5_000, 10_000, 20_000, 50_000),
    "eta": (5.0, 20.0, 50.0, 100.0, 200.0, 500.0, math.inf),
    "alpha": (0.5, 1.0, 2.0, ALPHA, 6.0, 10.0, 20.0),
    "beta": (0.5, 1.0, 2.0, 4.0, BETA, 14.0, 20.0),
    "mean": (-2.0, -1.0, -0.5, 0.0, 0.5, 1.0, 2.0),
    "sd": (0.1, 0.3, 0.5, 1.0, 1.5, 2.0, 3.0),
    "sorting": (-0.9, -0.6, -0.3, 0.0, 0.3, 0.6, 0.9),
}
"""The grid's values along each axis: the default, and as many others as a phone can label.

The fine map takes them all (a stride of 1), and the coarse map every other one (a stride of 2)."""

HISTORIES = 8
"""Each takes the default map a few seconds, and twice as many would cut its errors by under a third."""

SECONDS = 40.0
"""The most that a map may take, by `estimated_seconds`."""

EXACT_PLAN = 3
"""Finding a market's best plan takes about as long as this many regularised ones."""

Cell = tuple[int, int]
"""Its indices into the `STOPS` of the two axes: across, and then up."""


def usable_axes(scenario: Scenario) -> list[str]:
    return [key for key in MAP_AXES if key in scenario.settings_in_use]


def chosen_axes(scenario: Scenario, across: str, up: str) -> tuple[str, str]:
    """Those asked for. One that the market lacks, or that is taken, gives way to the first that is free.

    >>> chosen_axes(Scenario(), "sd", "sd")
    ('sd', 'gamma')
    >>> chosen_axes(Scenario(market="assortative"), "gamma", "train_size")
    ('eta', 'train_size')
    """
    usable = usable_axes(scenario)
    free = (key for key in usable if key not in (across, up))
    if across not in usable:
        across = next(free)
    if up not in usable or up == across:
        up = next(free)
    return across, up


def _reference_costs(truth: Results) -> ReferenceCosts:
    return truth.reference_costs


@dataclass(frozen=True)
class _PlanCosts:
    """The true cost of the learned plan at each eta, where None is the scenario's own.

    One history from which no plan comes leaves its cell blank, and does not stop the map.
    """

    etas: tuple[float | None, ...]

    def __call__(self, history: Results) -> Floats:
        try:
            if self.etas == ETAS:
                return np.array([outcome.score.cost for outcome in history.path()])
            return np.array([history.plan(eta=eta).expected(history.cost) for eta in self.etas])
        except InputError:
            return np.full(len(self.etas), np.nan)


class _Task(NamedTuple):
    """One thing to measure for a cell.

    Settings that it does not read are at their defaults, so cells that differ in those alone share it.
    """

    scenario: Scenario
    measure: Measure[Any]

    @property
    def seconds(self) -> float:
        if not isinstance(self.measure, _PlanCosts):
            return estimated_seconds(self.scenario, plans=EXACT_PLAN, refits=False)
        return estimated_seconds(self.scenario, plans=min(len(self.measure.etas), SWEEP))


@dataclass(frozen=True, kw_only=True, eq=False)
class MapValues:
    """A map as far as it is known. `values` has a row for each of `rows`, and is NaN where there is none."""

    of: str
    """What the cells hold: a key of `MAP_FIGURES`."""
    across: str
    up: str
    columns: list[int]
    rows: list[int]
    values: Floats
    """Gains and regrets are chances, and not points."""
    histories: int
    largest_error: float | None = None
    """The largest standard error of a cell that is a mean gain or regret, given a few histories."""

    @property
    def column_stops(self) -> list[float]:
        return [STOPS[self.across][place] for place in self.columns]

    @property
    def row_stops(self) -> list[float]:
        return [STOPS[self.up][place] for place in self.rows]


class GainMap:
    """Its `rounds` make a coarse map of one history, then a fine one, and then add histories.

    A slow scenario gets fewer histories, or the coarse map alone, or none: all within `seconds`.
    """

    def __init__(self, results: Results, of: str, across: str, up: str, seconds: float = SECONDS) -> None:
        self.of, self.across, self.up = of, across, up
        self._results = results.keeping_only_measures()
        self._strides, count = [2, 1], self._histories_within(1, seconds)
        if count < FEWEST_HISTORIES:
            self._strides, count = [2], self._histories_within(2, seconds)
        if not count:
            self._strides = []
        self.rounds = Rounds(
            {
                task: Repeats(
                    self._results.changed(**task.scenario.untyped),
                    1 if task.measure is _reference_costs else count,
                    task.measure,
                )
                for stride in self._strides
                for task in self._tasks_of(stride)
            }
        )

    @property
    def is_too_slow(self) -> bool:
        return not self._strides

    @property
    def coarse_steps(self) -> int:
        return len(self._tasks_of(2))

    @property
    def coarse_seconds(self) -> float:
        return sum(task.seconds for task in self._tasks_of(2))

    def _histories_within(self, stride: int, seconds: float) -> int:
        tasks = self._tasks_of(stride)
        seconds_once = sum(task.seconds for task in tasks if task.measure is _reference_costs)
        seconds_each = sum(task.seconds for task in tasks if task.measure is not _reference_costs)
        if seconds_once + seconds_each > seconds:
            return 0
        return min(HISTORIES, int((seconds - seconds_once) / seconds_each)) if seconds_each else HISTORIES

    def _stop_indices(self, stride: int) -> list[list[int]]:
        return [list(range(0, len(STOPS[key]), stride)) for key in (self.across, self.up)]

    def _tasks_of(self, stride: int) -> list[_Task]:
        cells = product(*self._stop_indices(stride))
        return list(dict.fromkeys(task for x, y in cells for task in self._tasks.get((x, y), ())))

    def _settings_at(self, cell: Cell) -> dict[str, float]:
        return {key: STOPS[key][place] for key, place in zip((self.across, self.up), cell, strict=True)}

    @cached_property
    def _tasks(self) -> dict[Cell, list[_Task]]:
        """For each cell whose market exists: its reference costs, and then its plans if they are needed."""
        etas: tuple[float | None, ...] = (None,)
        if self.of == "best_eta":
            etas = ETAS
        elif "eta" in (self.across, self.up):
            etas = STOPS["eta"]
        learning_defaults = {key: DEFAULTS[key] for key in ("train_size", "eta", "learner", "seed")}
        tasks = {}
        for x, y in product(*self._stop_indices(1)):
            settings: dict[str, Any] = self._results.scenario.untyped | self._settings_at((x, y))
            if etas != (None,):
                settings["eta"] = DEFAULTS["eta"]
            truth = Scenario(**settings | learning_defaults)
            if truth.can_have():
                tasks[x, y] = [_Task(truth, _reference_costs)]
                if self.of != "best":
                    tasks[x, y].append(_Task(Scenario(**settings), _PlanCosts(etas)))
        return tasks

    def cells(self) -> MapValues | None:
        """The finest map whose cells have all been measured, on the histories that they all have."""
        for stride in reversed(self._strides):
            tasks = self._tasks_of(stride)
            if self.rounds.histories_of(tasks):
                count = self.rounds.histories_of(
                    task for task in tasks if task.measure is not _reference_costs
                )
                columns, rows = self._stop_indices(stride)
                return MapValues(
                    of=self.of,
                    across=self.across,
                    up=self.up,
                    columns=columns,
                    rows=rows,
                    values=np.array([[self._value((x, y), count) for x in columns] for y in rows]),
                    histories=count,
                    largest_error=self._largest_error(tasks, count),
                )
        return None

    def _largest_error(self, tasks: list[_Task], count: int) -> float | None:
        if self.of not in ("gain", "regret") or count < FEWEST_HISTORIES:
            return None
        costs = [
            self.rounds.values_of(task)[:count] for task in tasks if task.measure is not _reference_costs
        ]
        spreads = [np.std(each, axis=0, ddof=1) for each in costs]
        return float(np.nanmax(spreads, initial=0)) / math.sqrt(count)

    def _value(self, cell: Cell, count: int) -> float:
        if cell not in self._tasks:
            return math.nan
        (reference,), *plans = map(self.rounds.values_of, self._tasks[cell])
        if self.of == "best":
            return reference.attainable
        gains = np.array([reference.gain(cost) for cost in np.mean(plans[0][:count], axis=0)])
        if self.of == "best_eta":
            if not gains.max() > NO_CHANGE:
                return math.nan
            return ETAS[np.argmax(gains >= gains.max() - ROUNDING)]
        eta = self._settings_at(cell).get("eta")
        gain = gains[0 if eta is None else STOPS["eta"].index(eta)]
        if self.of == "share":
            return gain / reference.attainable if reference.attainable > NO_CHANGE else math.nan
        return gain if self.of == "gain" else reference.attainable - gain
