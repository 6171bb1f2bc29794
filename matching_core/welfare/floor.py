"""A floor under the regret of any method, by Le Cam's two-point argument.

Write r for each person's mean cost over providers, and D for the costs less their row and column means.
In the two markets r + tD and r - tD, any plan's regrets add up to tS, where S is the greatest less the
least mean of D over assignments. A history too short to tell the two apart must leave regret in one.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from matching_core._utils.arrays import Floats
from matching_core._utils.centring import double_centred
from matching_core._utils.checks import check_count
from matching_core.errors import InputError
from matching_core.transport.inputs import read_matrix
from matching_core.welfare.gains import ROUNDING, assignment_spread

_LONGEST_HISTORY = 10**15


@dataclass(frozen=True, eq=False)
class TwoMarkets:
    """The pairs of markets r ± tD, for t up to `reach`, beyond which a chance would leave [0, 1]."""

    means: Floats
    interaction: Floats
    spread: float
    reach: float
    density: Floats | float = 1.0
    """How many times as likely as at random each pair is to be a past match."""

    @classmethod
    def of(cls, cost: Floats, practice: Floats | None = None) -> "TwoMarkets":
        means, interaction = cost.mean(axis=1, keepdims=True), double_centred(cost)
        sizes = np.abs(interaction).max(axis=1, keepdims=True)
        moved = sizes > ROUNDING
        if not moved.any():
            return cls(means, interaction, 0.0, 0.0)
        reach = float((np.minimum(means, 1 - means)[moved] / sizes[moved]).min())
        density = 1.0 if practice is None else len(cost) * practice
        return cls(means, interaction, assignment_spread(interaction), reach, density)

    def hellinger(self, t: float) -> float:
        """1 - A, where A is the Bhattacharyya coefficient of one past match in the two markets."""
        squares, total = np.square(t * self.interaction), 0.0
        for mean in (self.means, 1 - self.means):
            # m - sqrt(m² - d²), in a form that does not cancel when d is small.
            below = mean + np.sqrt(np.maximum(mean**2 - squares, 0))
            total += float((self.density * squares / np.maximum(below, ROUNDING)).mean())
        return min(total, 1.0)

    def bound(self, t: float, train_size: int) -> float:
        """Any method's expected regret is at least this, in one of the two markets at `t`."""
        distance = self.hellinger(t)
        squared_variation = -math.expm1(2 * train_size * math.log1p(-distance)) if distance < 1 else 1.0
        return t * self.spread / 2 * (1 - math.sqrt(squared_variation))

    def hardest(self, train_size: int) -> float:
        """The t whose bound is highest."""
        if not self.reach:
            return 0.0
        # 1 - A grows about as t², and the bound peaks where N (1 - A) is near a fifth.
        guess = self.reach / max(math.sqrt(5 * train_size * self.hellinger(self.reach)), 1)
        best = optimize.minimize_scalar(
            lambda t: -self.bound(t, train_size),
            bounds=(guess / 3, min(3 * guess, self.reach)),
            method="bounded",
            options={"xatol": guess / 200},
        )
        return self.reach if self.bound(self.reach, train_size) > -best.fun else float(best.x)

    def floor(self, train_size: int) -> float:
        return self.bound(self.hardest(train_size), train_size)


def regret_floor(cost: ArrayLike, train_size: int) -> float:
    """A regret that no method can be sure to beat, on markets shaped like this one.

    The bound is on the worst case. Keep each person's mean cost, and scale the interaction part of
    `cost` up, down or to the opposite sign. Whatever a method does with `train_size` past matches,
    drawn at random from the roster with yes-or-no outcomes, its expected regret is at least the floor
    in one of those markets. In `cost` itself, its regret can be lower.

    Parameters
    ----------
    cost : array-like of shape (n, n)
        Every pair's true chance of the bad outcome, from 0 to 1.
    train_size : int
        The number of past matches.

    Returns
    -------
    float
        The floor, in the cost's units. It falls as 1 / sqrt(train_size), and is 0 without interaction.

    Examples
    --------
    >>> import matching_core as mc
    >>> market = mc.french_market()
    >>> cost = market.cost(*market.roster(200))
    >>> [round(100 * mc.regret_floor(cost, size), 2) for size in (500, 5_000, 50_000)]
    [0.5, 0.16, 0.05]
    """
    matrix, size = read_matrix(cost, "cost"), check_count("train_size", train_size, 1, _LONGEST_HISTORY)
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"cost must be square; got {matrix.shape}.")
    if matrix.min() < 0 or matrix.max() > 1:
        row, column = np.argwhere((matrix < 0) | (matrix > 1))[0]
        raise InputError(
            f"cost[{row}, {column}] is {matrix[row, column]:g}, but the floor is for yes-or-no outcomes, "
            "whose costs are chances from 0 to 1."
        )
    return TwoMarkets.of(matrix).floor(size)
