"""Reads a cost matrix and capacities from whatever array-like they were given as."""

import numpy as np
from numpy.typing import ArrayLike

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.limits import MAX_MARKET_SIZE, MAX_PAIRS
from matching_core.errors import InputError

MAX_CAPACITY = 100 * MAX_MARKET_SIZE


def read_matrix(values: ArrayLike, name: str = "cost") -> Floats:
    """A float64 matrix with no NaN and no -inf. It is not copied if it is one already."""
    shape: tuple[int, ...] = getattr(values, "shape", ())
    if len(shape) == 2 and shape[0] * shape[1] > MAX_PAIRS:
        raise InputError(
            f"{name} has {shape[0]:,} x {shape[1]:,} cells, past the limit of {MAX_PAIRS:,}. "
            "Split the market into groups."
        )
    matrix = _read_numbers(values, name)
    if matrix.ndim != 2 or matrix.size == 0:
        raise InputError(
            f"{name} must be a matrix with a row for each person and a column for each provider, "
            f"and not empty; got shape {matrix.shape}."
        )
    if not matrix.min() > -np.inf:
        row, column = np.argwhere(~(matrix > -np.inf))[0]
        raise InputError(
            f"{name}[{row}, {column}] is {'NaN' if np.isnan(matrix[row, column]) else '-inf'}. "
            "Give a number, or inf to forbid the pair."
        )
    return matrix


def read_base(base: ArrayLike | None, shape: tuple[int, ...], name: str = "base") -> Floats | None:
    """A finite matrix of the cost's shape with no negative entry, or None for random matching."""
    if base is None:
        return None
    matrix = _read_numbers(base, name)
    if matrix.shape != shape:
        raise InputError(f"{name} must have the cost's shape, {shape}; got {matrix.shape}.")
    if not (matrix.min() >= 0 and matrix.max() < np.inf):
        row, column = np.argwhere(~((matrix >= 0) & (matrix < np.inf)))[0]
        raise InputError(
            f"{name}[{row}, {column}] is {matrix[row, column]:g}. "
            "Give a finite number above 0, or 0 to forbid the pair."
        )
    return matrix


def read_baseline_cost(values: ArrayLike | None, people: int) -> Floats | None:
    """A number for each person, or inf to leave them without a cap."""
    if values is None:
        return None
    costs = _read_numbers(values, "baseline_cost")
    if costs.shape != (people,):
        raise InputError(f"baseline_cost needs a number for each of {people} rows; got shape {costs.shape}.")
    if (bad := np.flatnonzero(~(costs > -np.inf))).size:
        raise InputError(f"baseline_cost[{bad[0]}] is {costs[bad[0]]:g}. Give a number, or inf for no cap.")
    return costs


def read_capacity(capacity: ArrayLike | None, columns: int) -> Ints:
    """Each column's places: one by default, and the same for all if a single number is given."""
    if capacity is None:
        return np.ones(columns, dtype=np.int64)
    places = _read_numbers(capacity, "capacity")
    if places.shape not in ((), (columns,)):
        raise InputError(f"capacity needs a number for each of {columns} columns; got shape {places.shape}.")
    places = without_residue(np.broadcast_to(places, columns))
    bad = np.flatnonzero(~((places >= 0) & (places <= MAX_CAPACITY) & (places == np.floor(places))))
    if bad.size:
        raise InputError(
            f"capacity[{bad[0]}] must be a whole number from 0 to {MAX_CAPACITY:,}; got {places[bad[0]]:g}."
        )
    if not places.any():
        raise InputError("Every capacity is 0, so nobody can be matched. Give some column a place.")
    return places.astype(np.int64)


def without_residue(places: Floats) -> Floats:
    """Whole numbers, where only rounding error kept them from being so.

    >>> without_residue(np.array([1.1 * 50, 2.5])).tolist()
    [55.0, 2.5]
    """
    whole = np.round(places)
    return np.where(np.isclose(places, whole, rtol=1e-12, atol=1e-9), whole, places)


def _read_numbers(values: ArrayLike, name: str) -> Floats:
    try:
        if isinstance(values, np.ma.MaskedArray):
            values = np.ma.filled(values.astype(float), np.nan)
        array = np.asarray(values)
        if array.dtype.kind in "cmM":
            raise TypeError(f"got {array.dtype}")
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold only real numbers, in rows of equal length: {error}.") from None
