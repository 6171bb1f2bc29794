"""Whether a higher x or w means more successes in a market, and so whether it may be called "better"."""

from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core._utils.vocabulary import Words
from matching_core.transport.blocks import block_means
from matching_core.welfare.gains import ROUNDING


@dataclass(frozen=True, kw_only=True)
class Ranking:
    """A higher w need not mean more successes: well below gamma = 0 it means fewer. Nor need a higher x."""

    higher_x_is_better: bool
    higher_w_is_better: bool

    @classmethod
    def of(cls, cost: Floats) -> "Ranking":
        """Higher is better if, with partners drawn at random, success rises from quintile to quintile.

        >>> Ranking.of(np.array([[0.6, 0.8], [0.3, 0.4]]))
        Ranking(higher_x_is_better=True, higher_w_is_better=False)
        """

        def falls(mean_costs: Floats) -> bool:
            steps = np.diff(block_means(mean_costs, 5))
            return bool(steps.max() < ROUNDING and steps.sum() < -ROUNDING)

        return cls(higher_x_is_better=falls(cost.mean(axis=1)), higher_w_is_better=falls(cost.mean(axis=0)))

    def top_providers(self, words: Words) -> str:
        if self.higher_w_is_better:
            return f"better {words.providers}"
        return f"{words.providers} with a higher w"

    def people_at(self, direction: float, words: Words) -> str:
        """Those with a higher x if `direction` is positive, and otherwise those with a lower one."""
        if self.higher_x_is_better:
            return f"the {words.stronger if direction > 0 else words.weaker}"
        return f"those with a {'higher' if direction > 0 else 'lower'} x"
