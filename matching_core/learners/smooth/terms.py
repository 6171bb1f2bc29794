"""The terms of a smooth model while it is being fitted. Each can improve itself, given the residuals."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats, Ints
from matching_core.learners.bins import Codes
from matching_core.learners.description import Feature
from matching_core.learners.smooth.axes import cut
from matching_core.learners.smooth.posterior import Signal, posterior
from matching_core.learners.smooth.shapes import Shapes, similarities

LONG_HISTORY = 200_000
"""Past this many rows, passes over the data cost more than anything else, and are rationed."""

_CONSTANT = Shapes.constant()
_SCREENED_ORDERS = np.array([1, 2, 3, 5, 8, 13, 1_000])


@dataclass(frozen=True, eq=False)
class Variable:
    """A binned feature: its column on its side, each row's bin, and the shapes that it offers."""

    column: int
    bins: Codes
    shapes: Shapes

    @classmethod
    def of(cls, column: int, feature: Feature, values: Floats, sample: Ints | slice) -> "Variable | None":
        """None if the feature never varies."""
        axis, bins = cut(feature, values, sample)
        counts = np.bincount(bins).astype(np.float64)
        return cls(column, bins, Shapes.of(axis, counts)) if counts.size > 1 else None


class Term:
    """The interaction of two variables, or the main effect of `first` if there is no `second`.

    `log_odds` are the prior odds that the term exists at all, and `chance` is the posterior chance.
    `complexity` is the part of its log likelihood that the marginal likelihood does not credit.
    """

    def __init__(self, first: Variable, second: Variable | None, log_odds: float) -> None:
        self.first, self.second, self.log_odds = first, second, log_odds
        self._rows, self._columns = first.shapes, second.shapes if second else _CONSTANT
        self._shares = np.outer(self._rows.shares, self._columns.shares)
        self._similarities = similarities(self._rows, self._columns)
        # Each cell's share of the rows, and of the squared residuals.
        self._occupancy: tuple[Floats, Floats] | None = None
        # What the data said at the last full move. While they say much the same, no update is needed.
        self._settled_at: Floats | None = None
        self.table = np.zeros_like(self._shares)
        self.chance = self.effective_dof = self.complexity = 0.0

    @property
    def variance(self) -> float:
        return float((self._shares * self.table**2).sum())

    def update(self, residuals: Floats, noise: float) -> float:
        """Move towards the posterior mean and amend `residuals`. Returns the mean square of the move."""
        rows, bins, shape = residuals.size, _joint_bins(self.first, self.second), self.table.shape
        sums = (_tabulate(bins, residuals, shape) + rows * self._shares * self.table) / np.sqrt(rows * noise)
        scores = self._rows.waves.functions.T @ sums @ self._columns.waves.functions
        if self._settled_at is not None and ((scores - self._settled_at) ** 2).sum() < 1 + scores.size / 50:
            return 0.0
        if self._occupancy is None:
            squares = _tabulate(bins, residuals**2, shape)
            self._occupancy = _tabulate(bins, None, shape) / rows, squares / (squares.sum() or 1)
        observed, spread = self._occupancy
        result = posterior(Signal(sums, spread, rows), self._rows, self._columns, self._similarities)
        self.chance = float(special.expit(result.log_evidence + self.log_odds))
        self.effective_dof = self.chance * result.effective_dof
        log_prior = special.log_expit([self.log_odds, -self.log_odds])
        evidence = np.logaddexp(log_prior[0] + result.log_evidence, log_prior[1])
        self.complexity = self.chance * (2 - self.chance) * result.log_fit - evidence
        move = self.chance * np.sqrt(noise / rows) * result.table - self.table
        step, size = _damped(float((self._shares * move**2).sum()), float((observed * move**2).sum()))
        self._settled_at = scores if (1 - step) ** 2 * size * rows < noise else None
        self.table += step * move
        residuals -= (step * move).ravel().take(bins)
        return size

    def fitted(self) -> Floats:
        """The term's value in each row."""
        return self.table.ravel().take(_joint_bins(self.first, self.second))


def screening_score(first: Variable, second: Variable, residuals: Floats, noise: float) -> float:
    """A quick stand-in for the log evidence of an interaction, good enough to rank pairs by."""
    rows, columns = first.shapes, second.shapes
    thinned = slice(None, None, 3 if residuals.size > LONG_HISTORY else 1)
    residuals = residuals[thinned]
    sums = _tabulate(_joint_bins(first, second, thinned), residuals, (rows.shares.size, columns.shares.size))
    sums /= np.sqrt(residuals.size * noise)
    scores = rows.waves.functions.T @ sums @ columns.waves.functions
    high, wide = (
        np.minimum(_SCREENED_ORDERS if shapes.axis.labels is None else _SCREENED_ORDERS[-1], size)
        for shapes, size in zip((rows, columns), scores.shape, strict=True)
    )
    effective_dof = high * wide
    ratio = np.maximum((scores**2).cumsum(axis=0).cumsum(axis=1)[high - 1, wide - 1] / effective_dof, 1)
    best = float(np.max(effective_dof * (ratio - 1 - np.log(ratio)))) / 2
    same = _same_values(rows, columns)
    if same[0].size:
        share = rows.shares[same[0]] @ columns.shares[same[1]]
        best = max(best, sums[same].sum() ** 2 / share / 2)
    return best


def _same_values(rows: Shapes, columns: Shapes) -> tuple[Ints, Ints]:
    """The cells in which the two features are equal."""
    first, second = (
        dict(zip(axis.labels or axis.nodes.tolist(), range(axis.nodes.size), strict=True))
        for axis in (rows.axis, columns.axis)
    )
    pairs = np.array(
        [(bin, second[value]) for value, bin in first.items() if value in second], dtype=np.int64
    )
    return pairs.reshape(-1, 2)[:, 0], pairs.reshape(-1, 2)[:, 1]


def _damped(expected: float, actual: float) -> tuple[float, float]:
    """The share of a move to make, and the mean square of that part.

    A move is worked out as if the sides were independent, when its mean square would be `expected`.
    Where they are not, it can be larger on the pairs that occur, and would overshoot.
    """
    step = expected / actual if actual > expected else 1.0
    return step, step**2 * actual


def _joint_bins(first: Variable, second: Variable | None, rows: slice = slice(None)) -> Ints:
    if second is None:
        return first.bins[rows].astype(np.int64)
    # No axis has more than 256 bins, and arithmetic on 16 bits is several times as fast as on 64.
    high, low = first.bins[rows].view(np.uint16), second.bins[rows].view(np.uint16)
    return (high * second.shapes.shares.size + low).astype(np.int64)


def _tabulate(bins: Ints, values: Floats | None, shape: tuple[int, ...]) -> Floats:
    return np.bincount(bins, values, minlength=shape[0] * shape[1]).reshape(shape).astype(float, copy=False)
