"""The rate of convergence: how the learned plan's mean regret falls as N grows, in figures and in words."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from matching_core._utils.arrays import Floats, Mask
from matching_core._utils.words import eta_text, signed
from matching_core.simulation.effort import estimated_seconds
from matching_core.simulation.repeats import FEWEST_HISTORIES, NO_CHANGE, Repeats, Rounds, quick_count
from matching_core.simulation.results import Results

SIZES = (500, 2_000, 5_000, 20_000, 50_000, 200_000)

FEWEST_SIZES = 3
"""A slow scenario goes without the longest histories, but a slope needs these."""

HISTORIES, SECONDS = 20, 30.0
"""The most histories, and the most that they may take by `estimated_seconds`."""

NO_REGRET = 1e-9
"""Below this a regret is rounding error, and its logarithm means nothing."""

NEAR_THE_BIAS = 0.1
"""Regret has levelled off once it stays within this share of the bias."""


class Slope(NamedTuple):
    """Of log mean regret on log N, from the `first` N to the `last`, with the margin of its 95% interval."""

    value: float
    margin: float
    first: int
    last: int

    def __str__(self) -> str:
        return f"{signed(self.value)}\xa0±\xa0{self.margin:.2f}"


@dataclass(frozen=True, eq=False)
class Curve:
    """One plan's regrets, with a row for each history and a column for each of `sizes`."""

    eta: float | Literal["auto"]
    sizes: tuple[int, ...]
    regrets: Floats

    @property
    def label(self) -> str:
        if self.eta == "auto":
            return "η from the data"
        return "Exact plan" if self.eta == math.inf else f"η = {eta_text(self.eta)}"

    @property
    def means(self) -> Floats:
        return self.regrets.mean(axis=0)

    @property
    def standard_errors(self) -> Floats:
        return self.regrets.std(axis=0, ddof=1) / math.sqrt(len(self.regrets))

    @property
    def has_regret(self) -> Mask:
        """For each size, whether two histories or more have any. One says nothing of a slope's error."""
        return np.count_nonzero(self.regrets > NO_REGRET, axis=0) >= 2

    def slope(self, part: slice = slice(None)) -> Slope | None:
        """By least squares, over those of the sizes that have regret. None if there are not two.

        A longer history extends a shorter one, so the means are not independent, but the histories are. The
        margin is the jackknife's, which leaves out one history at a time.
        """
        kept = [column for column in range(len(self.sizes))[part] if self.has_regret[column]]
        if len(kept) < 2:
            return None
        log_sizes, regrets, count = np.log(self.sizes)[kept], self.regrets[:, kept], len(self.regrets)
        weights = (log_sizes - log_sizes.mean()) / (len(kept) * log_sizes.var())
        jackknife_slopes = np.log((regrets.sum(axis=0) - regrets) / (count - 1)) @ weights
        return Slope(
            value=float(np.log(regrets.mean(axis=0)) @ weights),
            margin=float(special.stdtrit(count - 1, 0.975) * jackknife_slopes.std() * math.sqrt(count - 1)),
            first=self.sizes[kept[0]],
            last=self.sizes[kept[-1]],
        )


@dataclass(frozen=True, eq=False)
class Rate:
    curves: list[Curve]
    """At the scenario's eta, and then the exact plan's if that is another."""
    bias: float
    """The regret of the oracle's plan at that eta. 0 if it is too slight to print, or if eta is not fixed."""

    @property
    def sizes(self) -> tuple[int, ...]:
        return self.curves[0].sizes

    @property
    def histories(self) -> int:
        return len(self.curves[0].regrets)

    @property
    def levels_off_from(self) -> int | None:
        """The first N from which every mean regret is near the bias."""
        is_near = np.abs(self.curves[0].means - self.bias) < NEAR_THE_BIAS * self.bias
        return next((size for column, size in enumerate(self.sizes) if is_near[column:].all()), None)

    @property
    def table(self) -> pd.DataFrame:
        table = pd.DataFrame({"train_size": self.sizes, "histories": self.histories})
        for curve in self.curves:
            name = "exact_regret" if curve.eta == math.inf else "regret"
            table[f"{name}_pp"], table[f"{name}_se_pp"] = 100 * curve.means, 100 * curve.standard_errors
        return table


def _plan_costs(history: Results) -> list[float]:
    return [history.plan(eta=eta).expected(history.cost) for eta in (history.eta, math.inf)]


class RateRuns:
    """The reruns for a `Rate`, at `sizes` or at as many of them as fit in `seconds`."""

    def __init__(self, results: Results, sizes: tuple[int, ...] = SIZES, seconds: float = SECONDS) -> None:
        by_size = [results.keeping_only_measures().changed(train_size=size) for size in sizes]
        seconds_each = [estimated_seconds(sized.scenario, plans=4) for sized in by_size]
        while len(seconds_each) > FEWEST_SIZES and FEWEST_HISTORIES * sum(seconds_each) > seconds:
            seconds_each.pop()
        count = quick_count(sum(seconds_each), most=HISTORIES, seconds=seconds)
        self._results, self._sizes = results, sizes[: len(seconds_each)]
        self.rounds = Rounds(
            {
                size: Repeats(sized, count, _plan_costs)
                for size, sized in zip(self._sizes, by_size, strict=False)
            }
        )

    @property
    def first_steps(self) -> int:
        """How many steps of `rounds` it takes before `rate` gives a result."""
        return FEWEST_HISTORIES * len(self._sizes)

    def rate(self) -> Rate | None:
        """On the histories that every N has so far, or None while they are too few."""
        count = self.rounds.histories_of(self._sizes)
        if count < FEWEST_HISTORIES:
            return None
        eta, least = self._results.scenario.eta, self._results.reference_costs.least
        costs = np.array([self.rounds.values_of(size)[:count] for size in self._sizes])
        own, exact = (costs - least).clip(0).T
        curves = [Curve(eta, self._sizes, own)]
        if eta != math.inf:
            curves.append(Curve(math.inf, self._sizes, exact))
        bias = 0.0 if eta == "auto" else self._results.outcome("oracle").score.cost - least
        return Rate(curves, bias if bias > NO_CHANGE else 0.0)


def _points(regret: float) -> str:
    """With two digits that count, however slight it is.

    >>> _points(0.0042), _points(0.000012), _points(0)
    ('0.42', '0.0012', '0')
    """
    if regret <= NO_REGRET:
        return "0"
    return f"{100 * regret:.{max(2, 1 - math.floor(math.log10(100 * regret)))}f}"


def _subject(curve: Curve) -> str:
    return "For the exact plan" if curve.eta == math.inf else f"With {curve.label}"


def rate_finding(rate: Rate) -> str:
    curve, bias = rate.curves[0], f"the bias, {_points(rate.bias)} points"
    if rate.levels_off_from == rate.sizes[0]:
        return f"{_subject(curve)}, regret is level at {bias}, from the shortest history on"
    if rate.levels_off_from:
        return f"{_subject(curve)}, regret levels off at {bias}, from {rate.levels_off_from:,} past matches"
    first, last = _points(curve.means[0]), _points(curve.means[-1])
    change = (
        f"{_subject(curve)}, regret is {first} points at {rate.sizes[0]:,} past matches, "
        f"and {last} at {rate.sizes[-1]:,}"
    )
    return f"{change}: it has not levelled off at {bias}" if rate.bias else change


def slope_text(curve: Curve) -> str:
    """One slope, and those of its two halves where their intervals lie apart."""
    slope, middle = curve.slope(), len(curve.sizes) // 2
    if slope is None:
        return f"{_subject(curve)}, there is too little regret to have a slope."
    text = f"{_subject(curve)}, the slope is {slope}"
    if not curve.has_regret.all():
        text += ", leaving out each N at which hardly any history has regret"
    early, late = curve.slope(slice(middle + 1)), curve.slope(slice(middle, None))
    if early and late and abs(early.value - late.value) > max(early.margin + late.margin, 0.01):
        return (
            f"{text}, but the line bends: it is {early} up to {early.last:,} past matches, and {late} beyond."
        )
    return f"{text}."


def rate_method(rate: Rate) -> str:
    """How to read the slopes, and the lines beside them."""
    text = (
        f"Points are means over {rate.histories} histories, with bars of one standard error. A slope is of "
        "log regret on log N, with an approximate 95% interval. The floor's tends to −0.5. "
        "The paper's rate, log n / log N, is for a bound with η growing as log N, so only its shape is "
        "drawn, from the first point."
    )
    if not rate.bias:
        return text
    return (
        f"{text} The bias here is the regret of a plan at this η that knows every true chance. The bias term "
        "above adds the penalty to it."
    )
