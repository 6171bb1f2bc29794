"""Choose the terms of a smooth model, and fit each in turn to what the others leave."""

import math
from dataclasses import dataclass, replace
from functools import reduce
from itertools import product

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core._utils.words import listed
from matching_core.learners.bins import sample_rows
from matching_core.learners.description import Feature
from matching_core.learners.features import Side
from matching_core.learners.history import History
from matching_core.learners.smooth.tables import SideTables, Tables, padded
from matching_core.learners.smooth.terms import LONG_HISTORY, Term, Variable, screening_score
from matching_core.learners.surface import mean_square, standardised

_FEW_VALUES = 10
"""An outcome with no more values than this, such as a rating, is not winsorised."""

_SHORTLIST = 8
"""A search ends once this many pairs in a row, taken in order of their screening score, are turned down."""

_MOST_NEW_TERMS = 16
"""Interactions that one sweep may add."""

_LEAST_CHANCE = 0.05
"""A new interaction is kept only if it is at least this likely to be real."""

_REPEAT_LOG_ODDS = -3.0
"""Against a second term for one pair, such as a threshold on top of a trend."""


@dataclass(frozen=True, eq=False)
class SmoothFit:
    """The model, and for each row its interactions and its residual, winsorised.

    `complexity` and `effective_dof` sum those of the interactions.
    """

    tables: Tables
    interactions: Floats
    residuals: Floats
    complexity: float
    effective_dof: float

    @property
    def optimism(self) -> float:
        """Effective parameters. A chosen threshold has one coefficient, but the choice fits noise too."""
        return max(self.effective_dof, 0.6 * self.complexity)


class Smoother:
    """A history's features in bins, ready for fits to one target or to several."""

    def __init__(self, history: History, seed: int) -> None:
        self.sample = sample_rows(len(history), seed)
        self.sides = [
            self._variables(history.person_side, history.people),
            self._variables(history.provider_side, history.providers),
        ]
        self.widths = history.people.shape[1], history.providers.shape[1]
        self.may_have_outliers = np.unique(history.costs[self.sample]).size > _FEW_VALUES

    def fit(self, target: Floats) -> SmoothFit:
        return _Backfit(self, target).run()

    def _variables(self, side: Side, values: Floats) -> list[Variable]:
        features = [f if side.named else replace(f, name=f"column {j}") for j, f in enumerate(side.features)]
        variables = (Variable.of(j, feature, values[:, j], self.sample) for j, feature in enumerate(features))
        return [variable for variable in variables if variable is not None]


class _Backfit:
    """The state of one fit, in standard deviations of its target."""

    def __init__(self, smoother: Smoother, target: Floats) -> None:
        self._smoother = smoother
        self._residuals, self._centre, self._spread = standardised(target)
        self._outliers: Floats | float = 0.0
        self._sides = [list(side) for side in smoother.sides]
        self._mains = [[Term(variable, None, 0.0) for variable in side] for side in self._sides]
        self._index_effects: list[dict[int, Floats]] = [{}, {}]
        self._pairs: list[Term] = []
        self._noise = 1.0

    def run(self) -> SmoothFit:
        """Main effects first, then searches for interactions between sweeps over every term."""
        self._sweep()
        if len(self._terms) > 2:
            self._sweep()
            self._add_indices()
        searching = True
        searches, sweeps = (2, 3) if self._residuals.size > LONG_HISTORY else (3, 6)
        for sweep in range(sweeps):
            searching = searching and sweep < searches and self._search(first=sweep == 0)
            if self._sweep() and not searching:
                break
        return self._result()

    @property
    def _terms(self) -> list[Term]:
        return [*self._mains[0], *self._mains[1], *self._pairs]

    def _sweep(self) -> bool:
        """Update every term once. True if no term moved by more than a standard error."""
        self._winsorise()
        moves = [self._update(term) for term in self._terms]
        return max(moves, default=0) * self._residuals.size < self._noise

    def _update(self, term: Term) -> float:
        move = term.update(self._residuals, self._noise)
        if move > 1e-3 * self._noise:
            self._measure_noise()
        return move

    def _measure_noise(self) -> None:
        used = sum(term.effective_dof for term in self._terms) / self._residuals.size
        self._noise = max(mean_square(self._residuals) / max(1 - used, 0.25), 1e-12)

    def _winsorise(self) -> None:
        """Huber's rule, with a limit that recedes as rows accrue, so that the mean is still the target."""
        if self._smoother.may_have_outliers:
            whole = self._residuals + self._outliers
            rank = whole.size - 1 - math.isqrt(whole.size)
            middle = float(np.median(whole[self._smoother.sample]))
            limit = 1.5 * np.partition(np.abs(whole - middle), rank)[rank] or np.inf
            self._residuals = np.clip(whole, middle - limit, middle + limit)
            self._residuals -= self._residuals.mean()
            self._outliers = whole - self._residuals
        self._measure_noise()

    def _add_indices(self) -> None:
        """Offer the sum of a side's main effects as a feature: the able may gain most from the able."""
        for side, (terms, width) in enumerate(zip(self._mains, self._smoother.widths, strict=True)):
            if sum(term.chance > 0.9 for term in terms) > 1:
                total = reduce(np.add, (term.fitted() for term in terms))
                index = Variable.of(width, Feature("overall level"), total, self._smoother.sample)
                if index is not None:
                    self._sides[side].append(index)
                    self._index_effects[side] = _effects(terms, 1.0)

    def _search(self, first: bool) -> bool:
        """Add the interactions that the residuals support. True if a further search is worth making.

        At first an index is paired only with the other index. With a feature, it would stand in
        roughly for one of its own parts, and hide that part's exact shape.
        """
        pairs = list(product(self._sides[0], self._sides[1]))
        log_odds = -math.log(len(pairs) - 1) if len(pairs) > 1 else math.inf
        postponed = first and any(self._index_effects)
        if postponed:
            p, q = self._smoother.widths
            pairs = [(x, w) for x, w in pairs if (x.column == p) == (w.column == q)]
        if len(pairs) > 1:
            pairs.sort(key=lambda pair: -screening_score(pair[0], pair[1], self._residuals, self._noise))
        present = {(term.first, term.second) for term in self._pairs}
        before, refused = len(self._pairs), 0
        for pair in pairs:
            term = Term(*pair, min(log_odds, _REPEAT_LOG_ODDS) if pair in present else log_odds)
            self._update(term)
            if term.chance > (0.5 if pair in present else _LEAST_CHANCE):
                self._pairs.append(term)
                refused = 0
            else:
                self._residuals += term.fitted()
                refused += 1
            if refused == _SHORTLIST or len(self._pairs) - before == _MOST_NEW_TERMS:
                break
        return postponed or any(term.chance > 0.5 for term in self._pairs[before:])

    def _result(self) -> SmoothFit:
        interactions: dict[tuple[int, int], Floats] = {}
        clear_pairs: dict[str, None] = {}
        for term in sorted(self._pairs, key=lambda term: -term.variance):
            assert term.second is not None
            first, second = term.first.shapes.axis, term.second.shapes.axis
            key = term.first.column, term.second.column
            interactions[key] = interactions.get(key, 0) + padded(term.table * self._spread, first, second)
            if term.chance > 0.9 and term.log_odds < math.inf:
                clear_pairs[f"{first.name} × {second.name}"] = None
        people, providers = (
            SideTables({v.column: v.shapes.axis for v in variables}, _effects(terms, self._spread), index)
            for variables, terms, index in zip(self._sides, self._mains, self._index_effects, strict=True)
        )
        shift = float(np.mean(self._residuals + self._outliers))
        description = "A smooth model"
        if clear_pairs:
            description += f" (interactions: {listed(clear_pairs, 3, quoted=False)})"
        return SmoothFit(
            Tables(self._centre + self._spread * shift, people, providers, interactions, description),
            sum((term.fitted() for term in self._pairs), np.zeros(self._residuals.size)) * self._spread,
            (self._residuals - self._residuals.mean()) * self._spread,
            sum(term.complexity for term in self._pairs),
            sum(term.effective_dof for term in self._pairs),
        )


def fit_smooth(history: History, seed: int, interactions: bool | None = None) -> Tables:
    """Fit the smooth model. It always has interactions."""
    return Smoother(history, seed).fit(history.costs).tables


def _effects(terms: list[Term], scale: float) -> dict[int, Floats]:
    return {term.first.column: padded(scale * term.table[:, 0], term.first.shapes.axis) for term in terms}
