"""Learn who should be matched with whom, after Hazard and Kitagawa (2025)."""

from matching_core._utils import startup  # noqa: F401  (first, since the imports below take seconds)
from matching_core._utils.versions import __version__
from matching_core.empirical import analyse_pilot
from matching_core.errors import ConvergenceWarning, DataWarning, InputError
from matching_core.learners import CostModel, fit_cost
from matching_core.markets import (
    assortative_market,
    french_market,
    like_with_like_market,
    no_complementarity_market,
    own_market,
    substitutes_market,
)
from matching_core.study import Grid, run_study
from matching_core.tables import read_table
from matching_core.transport import Plan, solve, sweep
from matching_core.welfare.floor import regret_floor
from matching_core.welfare.held_out import EtaChoice, Gain, choose_eta, evaluate
from matching_core.welfare.regret import Regret, regret
from matching_core.your_data import Analysis, Result, analyse

__all__ = [
    "Analysis",
    "ConvergenceWarning",
    "CostModel",
    "DataWarning",
    "EtaChoice",
    "Gain",
    "Grid",
    "InputError",
    "Plan",
    "Regret",
    "Result",
    "__version__",
    "analyse",
    "analyse_pilot",
    "assortative_market",
    "choose_eta",
    "evaluate",
    "fit_cost",
    "french_market",
    "like_with_like_market",
    "no_complementarity_market",
    "own_market",
    "read_table",
    "regret",
    "regret_floor",
    "run_study",
    "solve",
    "substitutes_market",
    "sweep",
]
