"""Basis functions of one side's features: of single columns, and the indicators of a small tree's nodes."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats
from matching_core.learners.features import Side

_KNOTS = special.ndtr(np.linspace(-3.2, 3.2, 65))
"""The quantiles at which a function is stored: evenly spaced in normal scores, so that tails are covered."""

_MOST_LABELS = 60
"""Of one feature. The commonest get an indicator."""

_FEWEST_ROWS = 15
"""A label, a gap or a leaf with fewer rows gets no function."""

_TREE_ROWS, _TREE_DEPTH = 20_000, 3
"""The tree only proposes rules of up to three conditions, for which a sample is enough."""


Condition = tuple[int, float, bool]
"""A plain function's position, a threshold, and whether the function must be above it."""


@dataclass(frozen=True, eq=False)
class Plain:
    """A function of one column, by interpolation between `knots`, and `absent` where it is missing."""

    column: int
    knots: Floats
    values: Floats
    absent: float = 0.0
    is_bend: bool = False

    def read(self, values: Floats) -> Floats:
        column = values[:, self.column]
        return np.where(np.isnan(column), self.absent, np.interp(column, self.knots, self.values))


@dataclass(frozen=True, eq=False)
class Functions:
    """The `plain` functions, then for each of the `rules` whether all its conditions hold."""

    plain: tuple[Plain, ...]
    rules: tuple[tuple[Condition, ...], ...] = ()

    @classmethod
    def of(cls, side: Side, values: Floats, most_features: int = 100) -> "Functions":
        functions = []
        for j, feature in enumerate(side.features[:most_features]):
            if feature.kind != "id":
                functions += (_of_numbers if feature.levels is None else _of_labels)(j, values[:, j])
                if _FEWEST_ROWS <= np.isnan(values[:, j]).sum() < len(values):
                    functions.append(Plain(j, np.zeros(1), np.zeros(1), 1.0))
        return cls(tuple(functions))

    def read(self, values: Floats) -> Floats:
        """Shape (rows, functions)."""
        plain = [function.read(values) for function in self.plain]
        rules = [
            np.logical_and.reduce([(plain[k] > threshold) == above for k, threshold, above in rule])
            for rule in self.rules
        ]
        return np.array([*plain, *rules], dtype=np.float64).reshape(-1, len(values)).T

    def linear(self) -> "Functions":
        """Only each number's normal score, and the indicators of labels and of missing values."""
        return Functions(tuple(function for function in self.plain if not function.is_bend))

    def column_of(self, index: int) -> int:
        """The feature that a function reads, or that its rule asks of first."""
        plain = len(self.plain)
        return self.plain[index if index < plain else self.rules[index - plain][0][0]].column

    def with_rules_for(self, matrix: Floats, targets: Floats, seed: int) -> "Functions":
        """Add the nodes of a small tree that predicts `targets`: exact thresholds, and their conjunctions."""
        from sklearn.tree import DecisionTreeRegressor

        if not self.plain or not targets.shape[1]:
            return self
        rows, width = slice(_TREE_ROWS), targets.shape[1]
        # A split of noise alone explains about this much.
        by_noise = targets[rows].var(axis=0).mean() * (1 + 6 / width**0.5 + 12 / width) / len(targets[rows])
        tree = DecisionTreeRegressor(
            max_depth=_TREE_DEPTH,
            min_samples_leaf=_FEWEST_ROWS,
            min_impurity_decrease=by_noise,
            random_state=seed,
        )
        nodes = tree.fit(matrix[rows, : len(self.plain)], targets[rows]).tree_
        rules = dict.fromkeys(self.rules)
        waiting: list[tuple[int, tuple[Condition, ...]]] = [(0, ())]
        while waiting:
            node, path = waiting.pop()
            if nodes.children_left[node] >= 0:
                for child, above in (nodes.children_left[node], False), (nodes.children_right[node], True):
                    rule = (*path, (int(nodes.feature[node]), float(nodes.threshold[node]), above))
                    waiting.append((child, rule))
                    rules |= {rule: None} if path or above else {}
        return replace(self, rules=tuple(rules))


def _of_numbers(column: int, values: Floats) -> list[Plain]:
    """The normal score; and with more than two values, the value itself and three non-linear shapes."""
    known = np.sort(values[~np.isnan(values)])
    if not known.size or known[0] == known[-1]:
        return []
    knots = np.unique(known[(_KNOTS * known.size).astype(np.int64)])
    ranks = (known.searchsorted(knots) + known.searchsorted(knots, side="right")) / (2 * known.size)
    shapes = [special.ndtri(ranks)]
    if knots.size > 2:
        shapes += [(knots - known[known.size // 2]) / np.ptp(knots), np.cos(2 * np.pi * ranks)]
        shapes += [np.cos(3 * np.pi * ranks), shapes[0] ** 2]
    return [Plain(column, knots, shape, is_bend=rank > 0) for rank, shape in enumerate(shapes)]


def _of_labels(column: int, values: Floats) -> list[Plain]:
    counts = np.bincount(values[~np.isnan(values)].astype(np.int64), minlength=1)
    common = [code for code in np.argsort(-counts, kind="stable") if counts[code] >= _FEWEST_ROWS]
    step, peak = np.array([-1.0, 0, 1]), np.array([0.0, 1, 0])
    return [Plain(column, code + step, peak) for code in common[:_MOST_LABELS] if counts[code] < values.size]
