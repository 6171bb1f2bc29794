"""How far to follow a model that held-out matches have not confirmed.

Write z for what the final model's interactions are worth in standard errors: their spread, times the
share of them that held-out outcomes bear out, times the root of the matches, over the noise. Between
normal scores, the plan at eta correlates the two sides by r, where eta * spread = r / (1 - r^2), and it
keeps the share r of the exact plan's gain. So r is set by z, and eta by r.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from matching_core.learners import CostModel, History
from matching_core.welfare.held_out.choice import EtaChoice
from matching_core.welfare.held_out.fitted import HeldOut
from matching_core.welfare.held_out.gain import BASELINES
from matching_core.welfare.held_out.scores import SHARPEST_OVER_PRACTICE

_NOISE_ALONE, _CONVINCING = 0.6, 1.6
"""Values of z at which the plan is random, and at which it is followed in full.

Set on the French market at gamma = 0.06, with and without providers' features, against the market
without complementarity.
"""


def interaction_z_score(held_out: HeldOut, history: History, model: CostModel) -> tuple[float, float]:
    """z, and the spread of the model's interactions in the costs' units."""
    spread = held_out.spread_of(partial(model.block_costs, history))
    return held_out.slope.shrunk.estimate * spread * np.sqrt(len(history)) / held_out.noise, spread


def cautious_choice(held_out: HeldOut, history: History, model: CostModel, confirmed: bool) -> EtaChoice:
    """`choose_eta`'s choice for a `confirmed` model, and a gentler one as far as the evidence is weak."""
    choice, baseline = held_out.choose_eta(), BASELINES[held_out.baseline]
    if not choice.gains:
        return replace(choice, eta=0.0, note=f"With so little data, the plan is {baseline}.")
    z, spread = interaction_z_score(held_out, history, model)
    share = (z - _NOISE_ALONE) / (_CONVINCING - _NOISE_ALONE)
    if held_out.baseline == "practice" and spread:
        choice = replace(choice, eta=min(choice.eta or np.inf, SHARPEST_OVER_PRACTICE / spread))
    if confirmed or share >= 1:
        return choice
    if share <= 0:
        return replace(
            choice, eta=0.0, note=f"The model's patterns could be noise, so the plan is {baseline}."
        )
    note = f"The evidence is weak, so the plan goes about {share:.0%} of the way to the model's best."
    return min(choice, replace(choice, eta=share / (1 - share**2) / spread, note=note), key=lambda x: x.eta)
