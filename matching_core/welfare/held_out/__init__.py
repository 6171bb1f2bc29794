"""What a learned policy gains over random matching, judged by outcomes that its model never saw.

The history is cut into small markets, the blocks, and these are dealt into folds. Each fold is
scored with a model fitted on the folds before it. In a block of k past matches, write P for the
plan's chances, y for the observed costs and m for a prediction of every pair's cost. Matches were
random, so person i met provider i with chance 1/k, and

    mean over i of   sum_j (1/k - P[i, j]) m[i, j]  +  (1 - k P[i, i]) (y[i] - m[i, i])

is unbiased for the plan's gain in that block, however wrong m is: it is a doubly robust score.

`__all__` is what users may rely on. The other names here are all that the rest of the project imports.
"""

from matching_core.welfare.held_out.checks import Checks as Checks
from matching_core.welfare.held_out.checks import caseloads_p_value as caseloads_p_value
from matching_core.welfare.held_out.checks import check_randomness as check_randomness
from matching_core.welfare.held_out.checks.missing import FEWEST_MISSING as FEWEST_MISSING
from matching_core.welfare.held_out.checks.missing import MissingByPair as MissingByPair
from matching_core.welfare.held_out.checks.missing import find_missing_by_pair as find_missing_by_pair
from matching_core.welfare.held_out.checks.missing import missingness_history as missingness_history
from matching_core.welfare.held_out.checks.repeats import find_repeats as find_repeats
from matching_core.welfare.held_out.choice import EtaChoice
from matching_core.welfare.held_out.evaluation import choose_eta, evaluate, hold_out
from matching_core.welfare.held_out.fitted import HeldOut
from matching_core.welfare.held_out.fitted import read_eta as read_eta
from matching_core.welfare.held_out.forecast import SHRUNK_LEARNERS as SHRUNK_LEARNERS
from matching_core.welfare.held_out.forecast import Forecast
from matching_core.welfare.held_out.forecast import Forecaster as Forecaster
from matching_core.welfare.held_out.forecast import ImportanceWeights as ImportanceWeights
from matching_core.welfare.held_out.forecast import PredictedGain as PredictedGain
from matching_core.welfare.held_out.forward import Forward as Forward
from matching_core.welfare.held_out.forward import look_forward as look_forward
from matching_core.welfare.held_out.gain import BASELINES as BASELINES
from matching_core.welfare.held_out.gain import Baseline as Baseline
from matching_core.welfare.held_out.gain import Gain
from matching_core.welfare.held_out.labels import Labels as Labels
from matching_core.welfare.held_out.power import Power as Power
from matching_core.welfare.held_out.power import power_of as power_of
from matching_core.welfare.held_out.protocol import Protocol as Protocol
from matching_core.welfare.held_out.verdict import Verdict as Verdict
from matching_core.welfare.held_out.verdict import reach_verdict as reach_verdict

__all__ = ["EtaChoice", "Forecast", "Gain", "HeldOut", "choose_eta", "evaluate", "hold_out"]
