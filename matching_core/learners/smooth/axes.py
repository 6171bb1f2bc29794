"""A feature cut into a few bins: the rows or the columns of a table."""

from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core.learners.bins import Binner, Codes, quantile_edges
from matching_core.learners.description import Feature

MAX_BINS = 64
"""A feature's bins grow with the root of the rows, up to this many."""

MAX_LEVELS = 255
"""A category's commonest labels get a bin each. The others count as missing."""


@dataclass(frozen=True, eq=False)
class Axis:
    """`nodes` holds each bin's mean value, or its label's code for a category.

    Missing and unknown values come after the last node. If the history had none, tables are zero
    there, which is their average.
    """

    name: str
    nodes: Floats
    labels: tuple[str, ...] | None = None

    def locate(self, values: Floats) -> tuple[Ints, Floats]:
        """The node at or below each value, and how far the value lies towards the next, from 0 to 1."""
        count = self.nodes.size
        if self.labels is not None or count < 2:
            below = np.searchsorted(self.nodes, values)
            below[np.append(self.nodes, np.nan)[below] != values] = count
            return below, np.zeros(values.size)
        position = np.interp(values, self.nodes, np.arange(count))
        position[np.isnan(values)] = count
        below = position.astype(np.int64)
        return below, position - below


def cut(feature: Feature, values: Floats, sample: Ints | slice) -> tuple[Axis, Codes]:
    """The axis for a feature, and each row's bin on it. Quantiles are taken from the rows `sample`."""
    if feature.levels is not None:
        codes = np.nan_to_num(values, nan=len(feature.levels)).astype(np.int64)
        counts = np.bincount(codes, minlength=len(feature.levels) + 1)[:-1]
        common = np.sort(np.argsort(-counts, kind="stable")[: min(MAX_LEVELS, int(np.count_nonzero(counts)))])
        bins = np.full(counts.size + 1, common.size, dtype=np.int16)
        bins[common] = np.arange(common.size)
        labels = tuple(feature.key(feature.levels[code]) for code in common)
        return Axis(feature.name, common.astype(np.float64), labels), bins[codes]
    count = int(np.clip(0.7 * np.sqrt(values.size), 4, MAX_BINS))
    even = np.arange(1, count) / count
    # Bins hold fewer rows towards the tails, where values lie further apart.
    shares = even - 0.6 * np.sin(2 * np.pi * even) / (2 * np.pi)
    edges = quantile_edges(values[sample], shares, most_distinct=min(2 * count, MAX_BINS))
    binned = Binner(edges)(values)
    counts = np.bincount(binned, minlength=edges.size + 2)[:-1]
    if not counts.all():
        return Axis(feature.name, np.empty(0)), np.zeros_like(binned)
    means = np.bincount(binned, values)[: counts.size] / counts
    # A mean can round to just outside its bin, and so out of order.
    nodes = np.clip(means, np.append(-np.inf, edges), np.append(np.nextafter(edges, -np.inf), np.inf))
    return Axis(feature.name, nodes), binned
