"""Choose the terms of a smooth model, and fit each in turn to what the others leave."""

import math
from collections import Counter
from itertools import product

import numpy as np

from matching_core.arrays import Floats
from matching_core.learners.bins import sample_rows
from matching_core.learners.features import Feature, Side
from matching_core.learners.history import History
from matching_core.learners.linear import Bilinear, Regressors
from matching_core.learners.smooth.tables import SideTables, Tables, padded
from matching_core.learners.smooth.terms import LinearTerm, TableTerm, Variable, promise
from matching_core.learners.surface import mean_square, standardised

_MAX_SWEEPS = 6
_MAX_SEARCHES = 3
_SHORTLIST = 8
"""A search ends once this many pairs in a row, taken in order of promise, have been turned down."""

_MOST_NEW_TERMS = 16
_LEAST_CHANCE = 0.05
_REPEAT_LOG_ODDS = -3.0
"""Against a second term for one pair, such as a threshold on top of a trend."""


class Backfit:
    """The state of a fit to standardised costs."""

    def __init__(self, history: History, seed: int) -> None:
        self._history, self._seed = history, seed
        self._sample = sample_rows(len(history), seed)
        self._residuals, self._centre, self._spread = standardised(history.costs)
        self._outliers: Floats | float = 0.0
        self._may_have_outliers = np.unique(history.costs[self._sample]).size > 10
        self._sides = [
            self._variables(history.person_side, history.people),
            self._variables(history.provider_side, history.providers),
        ]
        self._mains = [[TableTerm(variable, None, 0.0) for variable in side] for side in self._sides]
        self._index_effects: list[dict[int, Floats]] = [{}, {}]
        self._pairs: list[TableTerm] = []
        self._linear: list[LinearTerm] = []
        self._noise = 1.0

    def run(self) -> Tables:
        """Main effects first, then searches for interactions between sweeps over every term."""
        self._sweep()
        if len(self._terms) > 2:
            self._sweep()
            self._add_indices()
        searching = True
        for sweep in range(_MAX_SWEEPS):
            searching = searching and sweep < _MAX_SEARCHES and self._search()
            if sweep == 0 and all(self._sides) and len(self._sides[0]) * len(self._sides[1]) > 1:
                self._linear.append(LinearTerm(Regressors(self._history, self._seed, max_levels=0)))
            if self._sweep() and not searching:
                break
        return self._tables()

    @property
    def residuals(self) -> Floats:
        """What the model leaves, in the units of the costs, with outliers pulled in."""
        return (self._residuals - self._residuals.mean()) * self._spread

    @property
    def _terms(self) -> list[TableTerm | LinearTerm]:
        return [*self._mains[0], *self._mains[1], *self._pairs, *self._linear]

    def _variables(self, side: Side, values: Floats) -> list[Variable]:
        found = (
            Variable.of(j, feature, values[:, j], self._sample) for j, feature in enumerate(side.features)
        )
        return [variable for variable in found if variable is not None]

    def _sweep(self) -> bool:
        """Update every term once. True if no term moved by more than a standard error."""
        self._pull_in_outliers()
        moves = [self._update(term) for term in self._terms]
        return max(moves, default=0) * len(self._history) < self._noise

    def _update(self, term: TableTerm | LinearTerm) -> float:
        move = term.update(self._residuals, self._noise)
        if move > 1e-3 * self._noise:
            self._measure_noise()
        return move

    def _measure_noise(self) -> None:
        used = sum(term.freedom for term in self._terms) / len(self._history)
        self._noise = max(mean_square(self._residuals) / max(1 - used, 0.25), 1e-12)

    def _pull_in_outliers(self) -> None:
        """Huber's rule, with a limit that recedes as rows accrue, so that the mean is still the target."""
        if self._may_have_outliers:
            whole = self._residuals + self._outliers
            rank = whole.size - 1 - math.isqrt(whole.size)
            middle = float(np.median(whole[self._sample]))
            limit = 1.5 * np.partition(np.abs(whole - middle), rank)[rank] or np.inf
            self._residuals = np.clip(whole, middle - limit, middle + limit)
            self._residuals -= self._residuals.mean()
            self._outliers = whole - self._residuals
        self._measure_noise()

    def _add_indices(self) -> None:
        """Offer the sum of a side's main effects as a feature: the able may gain most from the able."""
        widths = self._history.people.shape[1], self._history.providers.shape[1]
        for side, (terms, width) in enumerate(zip(self._mains, widths, strict=True)):
            if sum(term.chance > 0.9 for term in terms) > 1:
                total = np.sum([term.table[:, 0].take(term.first.bins) for term in terms], axis=0)
                index = Variable.of(width, Feature("overall level"), total, self._sample)
                if index is not None:
                    self._sides[side].append(index)
                    self._index_effects[side] = _effects(terms, 1.0)

    def _search(self) -> bool:
        """Add the interactions that the residuals support. True if any of them is more likely than not."""
        pairs = list(product(*self._sides))
        log_odds = -math.log(len(pairs) - 1) if len(pairs) > 1 else math.inf
        if len(pairs) > 1:
            pairs.sort(key=lambda pair: -promise(*pair, self._residuals, self._noise))
        present = Counter((term.first, term.second) for term in self._pairs)
        before, refused = len(self._pairs), 0
        for pair in pairs:
            term = TableTerm(*pair, min(log_odds, _REPEAT_LOG_ODDS) if present[pair] else log_odds)
            self._update(term)
            if term.chance > (0.5 if present[pair] else _LEAST_CHANCE):
                self._pairs.append(term)
                refused = 0
            else:
                term.remove(self._residuals)
                refused += 1
            if refused == _SHORTLIST or len(self._pairs) - before == _MOST_NEW_TERMS:
                break
        return any(term.chance > 0.5 for term in self._pairs[before:])

    def _tables(self) -> Tables:
        interactions: dict[tuple[int, int], Floats] = {}
        for term in self._pairs:
            assert term.second is not None
            table = padded(term.table * self._spread, term.first.shapes.axis, term.second.shapes.axis)
            key = term.first.column, term.second.column
            interactions[key] = interactions.get(key, 0) + table
        people, providers = (
            SideTables({v.column: v.shapes.axis for v in variables}, _effects(terms, self._spread), index)
            for variables, terms, index in zip(self._sides, self._mains, self._index_effects, strict=True)
        )
        linear = None
        for block in self._linear:
            coefficients = block.regressors.coefficients(block.theta)
            linear = Bilinear(*block.regressors.designs, coefficients, 0.0, self._spread, False, "")
        level = self._centre + self._spread * float(np.mean(self._residuals + self._outliers))
        return Tables(level, people, providers, interactions, linear, self._description())

    def _description(self) -> str:
        ranked = sorted(self._pairs, key=lambda term: -mean_square(term.table.ravel()))
        names = dict.fromkeys(
            f"{term.first.shapes.axis.name} × {term.second.shapes.axis.name}"
            for term in ranked
            if term.second is not None and term.chance > 0.5
        )
        if not names or not (self._history.person_side.named and self._history.provider_side.named):
            return "A smooth model"
        more = f" and {len(names) - 3} more" if len(names) > 3 else ""
        return f"A smooth model (interactions: {', '.join(list(names)[:3])}{more})"


def fit_smooth(history: History, seed: int, interactions: bool | None = None) -> Tables:
    """Fit the smooth model. It always has interactions."""
    return Backfit(history, seed).run()


def _effects(terms: list[TableTerm], scale: float) -> dict[int, Floats]:
    return {term.first.column: padded(scale * term.table[:, 0], term.first.shapes.axis) for term in terms}
