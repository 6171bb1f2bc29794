"""What a learned policy gains over random matching, judged by outcomes that its model never saw.

The history is cut into small markets, the blocks, and these are dealt into folds. Each fold is
scored with a model fitted on the folds before it. In a block of k past matches, write P for the
plan's chances, y for the observed costs and m for a prediction of every pair's cost. Matches were
random, so person i met provider i with chance 1/k, and

    mean over i of   sum_j (1/k - P[i, j]) m[i, j]  +  (1 - k P[i, i]) (y[i] - m[i, i])

is unbiased for the plan's gain in that block, however wrong m is.
"""

from matching_core.welfare.held_out.choice import EtaChoice
from matching_core.welfare.held_out.evaluation import choose_eta, evaluate, hold_out
from matching_core.welfare.held_out.fitted import HeldOut
from matching_core.welfare.held_out.gain import Gain

__all__ = ["EtaChoice", "Gain", "HeldOut", "choose_eta", "evaluate", "hold_out"]
