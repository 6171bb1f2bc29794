"""The units of randomisation: single rows, or a cluster's rows with one provider."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import centred_within, crossed, summing_matrix
from matching_core.learners import History
from matching_core.learners.description import Feature
from matching_core.welfare.held_out.labels import Labels

_MAX_UNITS, _MAX_ROWS = 100_000, 500_000
_MAX_LEVELS = 8


@dataclass(frozen=True, eq=False)
class Units:
    """The history's `rows` lie in the units `of_row`. The other arrays have an entry for each unit."""

    rows: Ints
    of_row: Ints
    first_rows: Ints
    cells: Ints
    providers: Ints

    @classmethod
    def of(cls, history: History, labels: Labels, rng: np.random.Generator) -> "Units":
        """A long history is sampled. A unit that spans cells was dealt once, so one of its cells counts."""
        providers, cells = labels.provider_codes, labels.cells
        units = np.arange(len(history)) if labels.clusters is None else crossed(labels.clusters, providers)
        firsts = np.unique(units, return_index=True)[1]
        most = min(_MAX_UNITS, max(_MAX_ROWS * firsts.size // units.size, 1))
        chosen = np.zeros(firsts.size, dtype=bool)
        chosen[rng.permutation(firsts.size)[:most]] = True
        rows = np.flatnonzero(chosen[units] & (cells == cells[firsts][units]))
        firsts = firsts[chosen]
        of_row = (np.cumsum(chosen) - 1)[units[rows]]
        return cls(rows, of_row, firsts, crossed(cells[firsts]), crossed(providers[firsts]))

    def person_scores(self, history: History) -> dict[str, Floats]:
        """Each feature's scores, centred within cells, such that large and small units vary alike."""
        return self._scores(history.person_side.features, history.people, 0.5)

    def provider_scores(self, history: History) -> dict[str, Floats]:
        return self._scores(history.provider_side.features, history.providers, 1.0)

    def totals(self, values: Floats, power: float) -> Floats:
        """Each unit's sum of the `rows`' values over a power of its size, all centred within cells."""
        values = centred_within(self.cells[self.of_row], values)
        if self.rows.size == self.cells.size:
            return values[np.argsort(self.of_row, kind="stable")]
        weights = np.bincount(self.of_row)[self.of_row].astype(np.float64) ** -power
        return centred_within(self.cells, summing_matrix(self.of_row, self.cells.size, weights) @ values)

    def _scores(self, features: tuple[Feature, ...], values: Floats, power: float) -> dict[str, Floats]:
        # An indicator needs sqrt(5 n) of n units, so that any two of them expect to meet five times.
        fewest = self.rows.size * np.sqrt(5 / self.cells.size)
        return {
            feature.name: self.totals(
                (_of_numbers if feature.levels is None else _of_labels)(column[self.rows], fewest), power
            )
            for feature, column in zip(features, values.T, strict=True)
        }


def _of_labels(column: Floats, fewest: float) -> Floats:
    """An indicator for each class of labels."""
    codes = np.nan_to_num(column, nan=-1).astype(np.int64) + 1
    counts = np.bincount(codes)
    wanted = fewest if np.count_nonzero(counts) <= _MAX_LEVELS else max(fewest, codes.size / _MAX_LEVELS)
    classes, number, held = np.zeros(counts.size, dtype=np.int64), 0, 0
    for level in np.argsort(counts, kind="stable"):
        classes[level], held = number, held + counts[level]
        if held >= wanted:
            number, held = number + 1, 0
    return (classes[codes][:, None] == np.arange(max(number, 1))).astype(float)


def _of_numbers(values: Floats, fewest: float) -> Floats:
    """The rank, its square, and whether the number is missing."""
    column, missing = pd.Series(values), np.isnan(values)
    counts = column.value_counts(dropna=False)
    if counts.iloc[0] > values.size - fewest:
        return np.zeros((values.size, 1))
    ranks = (column.rank(pct=True) - 0.5).fillna(0).to_numpy()
    scores = [ranks]
    if counts.size - missing.any() > 2:
        scores.append(np.where(missing, np.mean(ranks**2), ranks**2))
    if missing.sum() >= fewest:
        scores.append(missing)
    return np.column_stack(scores).astype(float)
