"""The shapes that a term may take, with their prior weights.

All functions of a feature here are vectors over its bins, with mean 0 and variance 1 in the history.
"""

from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core.learners.smooth.axes import Axis

_BENDS = 6
_WAVES = 20
_WAVE_CUTOFFS = np.array([1.5, 3.0, 7.0])
"""The orders of cosine past which a wavy function's prior fades: coarse, middling and fine."""

_RAREST_STEP = 0.03
"""A step or a label must set apart at least this share of the rows."""

_RIDGE_WIDTHS = (0.07, 0.15, 0.3)
"""How near two values must be to suit each other, in terms where like suits like."""


@dataclass(frozen=True, eq=False)
class Basis:
    """Uncorrelated functions in columns. Each row of `profiles` shares a prior variance among them."""

    functions: Floats
    profiles: Floats


@dataclass(frozen=True, eq=False)
class Shapes:
    """What one feature offers to a term.

    `trend` starts with the feature itself; its profiles are "straight" and "gently bent". `waves` holds
    cosines over the bins, which no skew or outlier upsets; its profiles run from broad to fine.
    `singles` holds functions that may act alone: the value, the rank, and a step at each threshold.
    A category has no trend, and its `waves` are contrasts between its labels.
    """

    axis: Axis
    shares: Floats
    trend: Basis | None
    waves: Basis
    singles: Floats
    single_weights: Floats

    @classmethod
    def of(cls, axis: Axis, counts: Floats) -> "Shapes":
        """`counts` has the rows in each bin, with a last entry for missing values if there are any."""
        shares = counts / counts.sum()
        return _unordered(axis, shares) if axis.labels is not None else _ordered(axis, shares)

    @classmethod
    def constant(cls) -> "Shapes":
        """The partner that makes a term a main effect."""
        one = np.ones((1, 1))
        waves = Basis(one, np.ones((_WAVE_CUTOFFS.size, 1)))
        return cls(Axis("", np.zeros(1)), np.ones(1), None, waves, one, np.ones(1))

    @property
    def ranks(self) -> Floats:
        """The share of known values below the middle of each bin."""
        return _ranks(self.shares[: self.axis.nodes.size])


def similarities(rows: Shapes, columns: Shapes) -> Floats:
    """Tables that compare two features, shape (k, bins, bins): equal, close, or one above the other."""
    first, second = rows.axis, columns.axis
    tables: list[np.ndarray] = []
    if first.labels is not None and second.labels is not None:
        tables.append(np.array(first.labels, dtype=object)[:, None] == np.array(second.labels, dtype=object))
    elif first.labels is None and second.labels is None and first.nodes.size > 1 and second.nodes.size > 1:
        gaps = first.nodes[:, None] - second.nodes
        span = min(np.ptp(first.nodes), np.ptp(second.nodes))
        tables += [gaps == 0, gaps > 0]
        for distance in (
            np.clip(gaps, -span, span) / span,
            rows.ranks[:, None] - columns.ranks,
            rows.ranks[:, None] + columns.ranks - 1,
        ):
            tables += [np.exp(-((distance / width) ** 2) / 2) for width in _RIDGE_WIDTHS]
    stack = np.zeros((len(tables), rows.shares.size, columns.shares.size))
    for layer, table in zip(stack, tables, strict=True):
        layer[: first.nodes.size, : second.nodes.size] = table
    stack -= (rows.shares @ stack)[:, None, :]
    stack -= (stack @ columns.shares)[:, :, None]
    variances = rows.shares @ stack**2 @ columns.shares
    real = variances > 1e-4
    return stack[real] / np.sqrt(variances[real])[:, None, None]


def _ordered(axis: Axis, shares: Floats) -> Shapes:
    known, size = axis.nodes.size, shares.size
    bins = np.arange(size)
    gaps = [bins >= known] if size > known else []
    cosines = np.cos(np.pi * np.outer((bins + 0.5) / known, np.arange(1, min(known, _WAVES + 1))))
    lines = np.zeros((size, 2))
    if known > 1:
        lines[:known, 0] = (axis.nodes - axis.nodes[0]) / np.ptp(axis.nodes)
        lines[:known, 1] = _ranks(shares[:known])
        lines[known:] = shares[:known] @ lines[:known] / shares[:known].sum()

    def basis(curves: Floats, profiles: Floats) -> Basis:
        root = np.sqrt(shares)[:, None]
        functions = np.linalg.qr(root * np.column_stack([np.ones(size), *gaps, curves]))[0][:, 1:] / root
        profiles = np.hstack([np.full((len(profiles), len(gaps)), shares[-1]), profiles])
        return Basis(functions, profiles / profiles.sum(axis=1, keepdims=True))

    bends = np.column_stack([lines[:, 0], cosines[:, 1:_BENDS]])[:, : known - 1]
    order = np.arange(1.0, cosines.shape[1] + 1)
    trend = basis(bends, np.array([order[:_BENDS] == 1, order[:_BENDS] ** -4]))
    waves = basis(cosines, 1 / (1 + (order / _WAVE_CUTOFFS[:, None]) ** 4))
    below = np.cumsum(shares)[:-1]
    steps = bins[:, None] > bins[:-1][np.minimum(below, 1 - below) >= _RAREST_STEP]
    straight = lines if known > 1 else np.column_stack(gaps)
    weights = np.append(
        np.full(straight.shape[1], 0.4 / straight.shape[1]), np.full(steps.shape[1], 0.6) / steps.shape[1]
    )
    singles = _standardised(np.hstack([straight, steps]), shares)
    return Shapes(axis, shares, trend, waves, singles, weights / weights.sum())


def _unordered(axis: Axis, shares: Floats) -> Shapes:
    """Every label has an effect of its own, with the same prior."""
    variances, vectors = np.linalg.eigh(np.diag(shares) - np.outer(shares, shares))
    variances, vectors = variances[:0:-1], vectors[:, :0:-1]
    functions = (vectors - shares @ vectors) / np.sqrt(variances)
    profile = variances / variances.sum()
    waves = Basis(functions, np.tile(profile, (_WAVE_CUTOFFS.size, 1)))
    common = shares >= min(_RAREST_STEP, shares.max())
    singles = _standardised(np.eye(shares.size)[:, common], shares)
    return Shapes(axis, shares, None, waves, singles, shares[common] / shares[common].sum())


def _ranks(shares: Floats) -> Floats:
    return (np.cumsum(shares) - shares / 2) / shares.sum()


def _standardised(functions: Floats, shares: Floats) -> Floats:
    centred = functions - shares @ functions
    return centred / np.sqrt(shares @ centred**2)
