"""A fitted model, as its users see it."""

from __future__ import annotations

import pickle
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from matching_core._utils.alignment import check_rows
from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.limits import MAX_PAIRS
from matching_core._utils.threads import one_blas_thread
from matching_core.errors import InputError
from matching_core.learners.cell_slopes import CellSlopes
from matching_core.learners.features import Side, TableLike
from matching_core.learners.history import History
from matching_core.learners.surface import CHUNK, Surface

FORMAT_VERSION = 3
"""Of a pickled model.

Format 2 had no slopes of groups. Format 1 also had no such number, no levels of groups and no providers' ids.
"""


@dataclass(frozen=True, eq=False, repr=False)
class CostModel:
    """The estimated cost of matching any person with any provider. Made by `fit_cost`.

    It keeps no training rows. It can be pickled, and used from several threads at once.

    Attributes
    ----------
    description : str
        What was fitted, in plain words.
    rows_used, rows_dropped : int
        Past matches with an outcome, and without one.

    Examples
    --------
    >>> import matching_core as mc
    >>> x, w = np.random.default_rng(0).random((2, 2_000))
    >>> model = mc.fit_cost(x, w, 1 - x * w)
    >>> model.cost([0.25, 0.75], [0.4, 0.8, 1.0]).shape, model.paired([0.25, 0.75], [0.4, 0.8]).round(1)
    ((2, 3), array([0.9, 0.4]))
    """

    _surface: Surface
    _person_side: Side
    _provider_side: Side
    _in_unit_interval: bool
    rows_used: int
    rows_dropped: int
    _cell_levels: Floats | None = None
    _cell_slopes: CellSlopes | None = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"format_version": FORMAT_VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        version = state.pop("format_version", 1)
        if version > FORMAT_VERSION:
            raise InputError(f"This model has format version {version}, and needs a newer release.")
        self.__dict__.update({"_cell_levels": None, "_cell_slopes": None} | state)

    def __repr__(self) -> str:
        return f"CostModel({self.description!r}, rows_used={self.rows_used})"

    @property
    def description(self) -> str:
        """What was fitted, in plain words."""
        return self._surface.description

    @cached_property
    def nbytes(self) -> int:
        """Roughly the memory that the model holds: its size when pickled."""
        return len(pickle.dumps((self._surface, self._person_side, self._provider_side, self._cell_slopes)))

    def cost(self, people: TableLike, providers: TableLike) -> Floats:
        """The cost of every pair, shape (len(people), len(providers))."""
        x, w = self._person_side.encode(people), self._provider_side.encode(providers)
        if len(x) * len(w) > MAX_PAIRS:
            raise InputError(
                f"{len(x):,} x {len(w):,} pairs pass the limit of {MAX_PAIRS:,}. Use smaller rosters."
            )
        return self.encoded_costs(x[None], w[None])[0]

    def paired(self, people: TableLike, providers: TableLike) -> Floats:
        """The cost of row k of `people` with row k of `providers`, shape (len(people),)."""
        x, w = self._person_side.encode(people), self._provider_side.encode(providers)
        if len(x) != len(w):
            raise InputError(
                f"people has {len(x):,} rows and providers {len(w):,}. Give one row in each for every "
                "pair, or call cost() for all pairs."
            )
        check_rows(people=people, providers=providers)
        return self.encoded_paired(x, w)

    def block_costs(self, history: History, blocks: Ints) -> Floats:
        """Shape (B, k) to (B, k, k): the person of row blocks[b, i] with the provider of blocks[b, j].

        `history` must come from the same `read_history` call as the rows that were fitted.
        """
        if (history.person_side, history.provider_side) != (self._person_side, self._provider_side):
            raise InputError("history is not encoded as the model's was. Take both from one read_history().")
        levels = None if history.cells is None else self.levels_of(history.cells[blocks[:, 0]])
        if history.cells is not None and self._cell_slopes is not None:
            rows = blocks.ravel()
            tilts = self._cell_slopes.effects(history.people[rows], history.cells[rows]).reshape(blocks.shape)
            levels = tilts if levels is None else levels[:, None] + tilts
        return self.encoded_costs(history.people[blocks], history.providers[blocks], levels)

    def costs_within(self, people: Floats, providers: Floats, cells: Ints | None) -> Floats:
        """Encoded rows of shapes (n, p) and (m, q) to (n, m), on average over the history's `cells`."""
        levels = np.zeros(len(people))
        if cells is not None and cells.size:
            if (of_cells := self.levels_of(cells)) is not None:
                levels += of_cells.mean()
            if self._cell_slopes is not None:
                levels += self._cell_slopes.mean_effects(people, cells)
        return self.encoded_costs(people[None], providers[None], levels[None])[0]

    def levels_of(self, cells: Ints) -> Floats | None:
        """What these cells of the history add to a cost; None if the model knows of no such levels."""
        if self._cell_levels is None:
            return None
        return np.append(self._cell_levels, 0)[np.minimum(cells, self._cell_levels.size)]

    @one_blas_thread()
    def encoded_costs(self, people: Floats, providers: Floats, levels: Floats | None = None) -> Floats:
        """Encoded rows of shapes (B, n, p) and (B, m, q) to (B, n, m): every pair within each block.

        `levels` has what each block's cell adds: shape (B,), or (B, n) where that differs by person.
        """
        (blocks, n, _), m = people.shape, providers.shape[1]
        costs = np.empty((blocks, n, m))
        rows = CHUNK // 8
        step = max(1, rows // max(n, m, 1))
        for b in range(0, blocks if costs.size else 0, step):
            for i in range(0, n, rows):
                for j in range(0, m, rows):
                    costs[b : b + step, i : i + rows, j : j + rows] = self._surface.crossed(
                        people[b : b + step, i : i + rows], providers[b : b + step, j : j + rows]
                    )
        if levels is not None:
            costs += (levels[:, None] if levels.ndim == 1 else levels)[:, :, None]
        return self._clipped(costs)

    @one_blas_thread()
    def encoded_paired(self, people: Floats, providers: Floats) -> Floats:
        """Encoded rows of shapes (n, p) and (n, q) to (n,): row k with row k."""
        costs = np.empty(len(people))
        for start in range(0, len(people), CHUNK):
            chunk = slice(start, start + CHUNK)
            costs[chunk] = self._surface.paired(people[chunk], providers[chunk])
        return self._clipped(costs)

    def _clipped(self, costs: Floats) -> Floats:
        return np.clip(costs, 0, 1, out=costs) if self._in_unit_interval else costs
