"""The difference between the two arms of a trial, with Welch's interval."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats
from matching_core.welfare.pilot import LEVEL


@dataclass(frozen=True, kw_only=True)
class ArmMean:
    """A weighted mean, its variance, and the degrees of freedom of that."""

    mean: float
    variance: float
    dof: float

    @classmethod
    def of(cls, outcomes: Floats, weights: Floats, *, is_binary: bool) -> "ArmMean":
        """For two outcomes or more.

        A yes-or-no outcome's variance counts one more of each answer, after Agresti and Caffo, so that an
        arm in which the event has not yet happened is not taken for certain.
        """
        shares = weights / weights.sum()
        mean, count = float(shares @ outcomes), 1 / float(shares @ shares)
        if is_binary:
            chance = (count * mean + 1) / (count + 2)
            variance = chance * (1 - chance) / count
        else:
            variance = float(np.square(shares * (outcomes - mean)).sum()) * count / (count - 1)
        return cls(mean=mean, variance=variance, dof=count - 1)


def margin_of_difference(first: ArmMean, second: ArmMean) -> tuple[float, float]:
    """Half the width of the 95% interval, and its degrees of freedom by Satterthwaite's rule.

    >>> arm = ArmMean.of(np.array([1.0, 2, 3, 6]), np.ones(4), is_binary=False)
    >>> np.round(margin_of_difference(arm, arm), 2).tolist()
    [3.74, 6.0]
    """
    variance = first.variance + second.variance
    if not variance:
        return 0.0, math.inf
    dof = 1 / sum((arm.variance / variance) ** 2 / arm.dof for arm in (first, second))
    return float(special.stdtrit(dof, 1 - LEVEL / 2)) * math.sqrt(variance), dof
