"""Trees for what a model of pairs leaves: interactions of three features or more.

Trees are kept only if held-out rows confirm their cross-side part. A better fit alone is not enough:
it may come from one side's features, while the trees add nothing but noise to the plan.
"""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from matching_core.arrays import Floats
from matching_core.learners.boosting import boost_until_no_better, settings, split_rows, to_dmatrix
from matching_core.learners.columns import Columns
from matching_core.learners.history import History
from matching_core.learners.surface import mean_square, standardised
from matching_core.learners.trees import Trees

_MIN_ROWS = 1_000
_ALWAYS_ALL_ROWS = 50_000
"""Past this, a tenth of the rows are used if that is more, to keep `auto` faster than plain XGBoost."""

_DEPTH, _LEARNING_RATE, _MAX_ROUNDS, _PATIENCE = 4, 0.2, 100, 10
_MOST_HINTS = 6
_MOST_HINTED_FEATURES = 30
_HINT_ROWS = 20_000
_SHUFFLES = 4
_KNOTS = np.linspace(0, 1, 33)


@dataclass(frozen=True, eq=False)
class Hinted:
    """The features, then products of the centred ranks of three of them.

    A greedy tree cannot find an interaction that shows in no single split, unless it is given one.
    """

    columns: Columns
    quantiles: dict[int, tuple[Floats, Floats]]
    triples: tuple[tuple[int, int, int], ...] = ()

    @property
    def kinds(self) -> list[str]:
        return self.columns.kinds + ["q"] * len(self.triples)

    def ranks(self, matrix: np.ndarray, column: int) -> Floats:
        """From -1/2 to 1/2, and 0 where missing."""
        return np.nan_to_num(np.interp(matrix[:, column], *self.quantiles[column]), copy=False)

    def matrix(self, people: Floats, providers: Floats) -> np.ndarray:
        matrix = self.columns.matrix(people, providers)
        if not self.triples:
            return matrix
        ranks = {j: self.ranks(matrix, j) for j in set().union(*self.triples)}
        products = [ranks[a] * ranks[b] * ranks[c] for a, b, c in self.triples]
        return np.concatenate([matrix, np.transpose(products)], axis=1, dtype=np.float32)


def boost_leftovers(history: History, residuals: Floats, seed: int) -> Trees | None:
    """Trees fitted to `residuals`, or None if they would not improve a plan."""
    if history.people.shape[1] + history.providers.shape[1] < 3 or len(history) < _MIN_ROWS:
        return None
    rng = np.random.default_rng(seed)
    rows = rng.choice(
        len(history), min(len(history), max(_ALWAYS_ALL_ROWS, len(history) // 10)), replace=False
    )
    history = history.take(rows)
    target, _, spread = standardised(residuals[rows])
    held_out = split_rows(len(history), seed)
    layout = _hints(history.take(np.flatnonzero(~held_out)[:_HINT_ROWS]), target[~held_out][:_HINT_ROWS])
    matrix = layout.matrix(history.people, history.providers)
    train = to_dmatrix(matrix[~held_out], target[~held_out], layout.kinds)
    test = to_dmatrix(matrix[held_out], target[held_out], layout.kinds, train)
    parameters = settings(train, _DEPTH, _LEARNING_RATE, seed)
    booster, loss = boost_until_no_better(parameters, train, test, _MAX_ROUNDS, _PATIENCE)
    if loss >= mean_square(target[held_out]):
        return None
    trees = Trees(layout, booster, f"{booster.num_boosted_rounds()} trees for higher interactions")
    weight = _confirmed_share(trees, history.take(held_out), target[held_out])
    return replace(trees, spread=weight * spread) if weight else None


def _hints(history: History, target: Floats) -> Hinted:
    """Offer the triples of features, not all on one side, whose product clearly goes with `target`."""
    columns = Columns.of(history, interactions=False)
    matrix = columns.matrix(history.people, history.providers)
    quantiles, sides = {}, ([], [])  # type: ignore[var-annotated]
    for j, (column, levels) in enumerate(zip(matrix.T, columns.levels, strict=True)):
        side, known = sides[j >= history.people.shape[1]], np.sort(column[~np.isnan(column)])
        if (levels or 0) <= 2 and known.size and known[0] < known[-1] and len(side) < _MOST_HINTED_FEATURES:
            knots = np.unique(known[(_KNOTS * (known.size - 1)).astype(int)])
            middles = (known.searchsorted(knots) + known.searchsorted(knots, side="right")) / 2
            quantiles[j] = knots.astype(np.float64), middles / known.size - 0.5
            side.append(j)
    layout = Hinted(columns, quantiles)
    ranks = {j: layout.ranks(matrix, j) for j in quantiles}
    scored = []
    for own, other in sides, sides[::-1]:
        if other:
            weighted = np.array([ranks[c] * target for c in other])
            squared = weighted**2
            for a, b in combinations(own, 2):
                product = ranks[a] * ranks[b]
                scores = (weighted @ product) ** 2 / np.maximum(squared @ product**2, 1e-12)
                scored += [(score, (a, b, c)) for score, c in zip(scores, other, strict=True)]
    # The largest of k squared standard normals is rarely much above 2 log k.
    bar = 2 * np.log(len(scored) + 1) + 4
    best = sorted(scored, reverse=True)[:_MOST_HINTS]
    return replace(layout, triples=tuple(triple for score, triple in best if score > bar))


def _confirmed_share(trees: Trees, held_out: History, target: Floats) -> float:
    """The slope of held-out residuals on the trees' cross-side part, at most 1, or 0 if it is in doubt."""
    x, w = held_out.people, held_out.providers
    predicted = trees.paired(x, w)
    # t(x, w) - t(x, w') - t(x', w) + t(x', w') is free of main effects. The rows are in random order.
    differences = []
    for shift in range(1, _SHUFFLES + 1):
        swapped = trees.paired(x, np.roll(w, shift, axis=0))
        back = trees.paired(np.roll(x, shift, axis=0), w)
        differences.append(predicted - swapped - back + np.roll(predicted, shift))
    cross, variance = np.mean(differences, axis=0), mean_square(np.ravel(differences)) / 4
    if variance < 1e-12:
        return 0.0
    products = (target - predicted) * cross / variance
    slope, error = 1 + float(products.mean()), float(products.std()) / products.size**0.5
    return min(slope, 1.0) if slope > max(2 * error, 0.4) else 0.0
