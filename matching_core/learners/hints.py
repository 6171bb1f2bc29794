"""Products of three features, offered to trees as columns.

A greedy tree cannot find an interaction that shows in no single split, such as two features that are
complements for some people and substitutes for the rest. A scan of all triples can.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core.learners.columns import Columns
from matching_core.learners.history import History

_MOST_HINTS = 8
"""Products of three features that are handed to the trees."""

_MOST_FACTORS = 24
"""A side. The scan's time grows as the cube of this."""

_RAREST_LABEL = 0.08
"""A label with a smaller share of the rows is no factor of a product."""

_KNOTS = np.linspace(0, 1, 17)


@dataclass(frozen=True, eq=False)
class Factor:
    """A function of one column with mean near 0: a centred rank, or the indicator of a label."""

    column: int
    knots: Floats
    values: Floats

    def read(self, matrix: np.ndarray) -> Floats:
        """The value in each row; 0 where the column is missing."""
        return np.nan_to_num(np.interp(matrix[:, self.column], self.knots, self.values), copy=False)


@dataclass(frozen=True, eq=False)
class Hinted:
    """The features, then the product of each triple."""

    columns: Columns
    triples: tuple[tuple[Factor, Factor, Factor], ...]

    @classmethod
    def of(cls, history: History, residuals: Floats) -> "Hinted":
        """Keep the triples, not all on one side, whose product clearly goes with `residuals`."""
        columns = Columns.of(history, interactions=False)
        matrix, p = columns.matrix(history.people, history.providers), history.people.shape[1]
        people, providers = (
            [factor for j in side for factor in _factors(j, matrix[:, j], columns.levels[j])][:_MOST_FACTORS]
            for side in (range(p), range(p, matrix.shape[1]))
        )
        values = {factor: factor.read(matrix).astype(np.float32) for factor in people + providers}
        scores: list[float] = []
        triples: list[tuple[Factor, Factor, Factor]] = []
        for side, other in (people, providers), (providers, people):
            pairs = [(a, b) for a, b in combinations(side, 2) if a.column != b.column]
            if pairs and other:
                products = np.array([values[a] * values[b] for a, b in pairs])
                weighted = np.array([values[c] * residuals for c in other], dtype=np.float32).T
                squares = (products @ weighted) ** 2 / np.maximum(products**2 @ weighted**2, 1e-12)
                scores += squares.ravel().tolist()
                triples += [(a, b, c) for a, b in pairs for c in other]
        # The largest of k squared standard normals is rarely much above 2 log k.
        bar = 2 * np.log(len(scores) + 1) + 4
        best = np.argsort(scores, kind="stable")[::-1][:_MOST_HINTS]
        return cls(columns, tuple(triples[k] for k in best if scores[k] > bar))

    @property
    def kinds(self) -> list[str]:
        return self.columns.kinds + ["q"] * len(self.triples)

    def matrix(self, people: Floats, providers: Floats) -> np.ndarray:
        matrix = self.columns.matrix(people, providers)
        if not self.triples:
            return matrix
        values = {factor: factor.read(matrix) for factor in set().union(*self.triples)}
        products = [values[a] * values[b] * values[c] for a, b, c in self.triples]
        return np.concatenate([matrix, np.transpose(products)], axis=1, dtype=np.float32)


def _factors(column: int, values: np.ndarray, levels: int | None) -> list[Factor]:
    known = np.sort(values[~np.isnan(values)])
    if not known.size or known[0] == known[-1]:
        return []
    if levels is not None and levels > 2:
        shares = np.bincount(known.astype(np.int64)) / known.size
        return [
            Factor(column, code + np.array([-1.0, 0, 1]), np.array([0, 1, 0]) - shares[code])
            for code in np.flatnonzero(shares >= _RAREST_LABEL)
        ]
    knots = np.unique(known[(_KNOTS * (known.size - 1)).astype(np.int64)])
    middles = (known.searchsorted(knots) + known.searchsorted(knots, side="right")) / 2
    return [Factor(column, knots.astype(np.float64), middles / known.size - 0.5)]
