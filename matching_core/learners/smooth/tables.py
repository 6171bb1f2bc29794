"""A fitted smooth model: a sum of small tables, read by linear interpolation."""

from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core.learners.smooth.axes import Axis
from matching_core.learners.surface import Surface

Location = tuple[Ints, Floats]


@dataclass(frozen=True, eq=False)
class SideTables:
    """One side's axes, by column, and its main effects.

    The column after the features is the index: the sum of the main effects `index_effects`.
    """

    axes: dict[int, Axis]
    effects: dict[int, Floats]
    index_effects: dict[int, Floats]

    def read(self, values: Floats) -> tuple[dict[int, Location], Floats]:
        """Each row's place on each axis, and the sum of its main effects."""
        width = values.shape[1]
        places = {j: axis.locate(values[:, j]) for j, axis in self.axes.items() if j < width}
        if width in self.axes:
            places[width] = self.axes[width].locate(_total(self.index_effects, places, len(values)))
        return places, _total(self.effects, places, len(values))


@dataclass(frozen=True, eq=False)
class Tables(Surface):
    """`interactions` maps a person's column and a provider's to their table, in the units of the costs."""

    level: float
    people: SideTables
    providers: SideTables
    interactions: dict[tuple[int, int], Floats]
    description: str

    def paired(self, people: Floats, providers: Floats) -> Floats:
        (rows, costs), (columns, effects) = self.people.read(people), self.providers.read(providers)
        costs += effects + self.level
        for (j, k), table in self.interactions.items():
            (row, down), (column, across) = rows[j], columns[k]
            corner, flat = row * table.shape[1] + column, table.ravel()
            upper, lower = (_interpolate(flat, (corner + step, across)) for step in (0, table.shape[1]))
            costs += upper + down * (lower - upper)
        return costs

    def crossed(self, people: Floats, providers: Floats) -> Floats:
        (blocks, n, p), (_, m, q) = people.shape, providers.shape
        rows, person_effects = self.people.read(people.reshape(-1, p))
        columns, provider_effects = self.providers.read(providers.reshape(-1, q))
        costs = person_effects.reshape(blocks, n, 1) + (provider_effects + self.level).reshape(blocks, 1, m)
        for k in sorted({k for _, k in self.interactions}):
            # Each person's costs along the provider's axis, then each provider's place on that axis.
            curves = sum(
                _interpolate(table, rows[j]) for (j, c), table in self.interactions.items() if c == k
            )
            curves = np.reshape(curves, (blocks, n, -1))
            (column, across), weights = columns[k], np.zeros((blocks * m, curves.shape[2]))
            weights[np.arange(blocks * m), column] = 1 - across
            weights[np.arange(blocks * m), column + 1] = across
            costs += curves @ weights.reshape(blocks, m, -1).mT
        return costs


def padded(table: Floats, *axes: Axis) -> Floats:
    """`table` with zeros after each axis's nodes, for missing values and the node after them."""
    result = np.zeros([axis.nodes.size + 2 for axis in axes])
    result[tuple(slice(size) for size in table.shape)] = table
    return result


def _interpolate(table: Floats, location: Location) -> Floats:
    below, onward = location
    low = table[below]
    return low + onward.reshape(-1, *[1] * (table.ndim - 1)) * (table[below + 1] - low)


def _total(effects: dict[int, Floats], places: dict[int, Location], rows: int) -> Floats:
    return sum((_interpolate(table, places[j]) for j, table in effects.items()), np.zeros(rows))
