"""From a history of past matches to an estimate of what any match would cost."""

from matching_core.learners.fit import LEARNERS, fit_cost, fit_history
from matching_core.learners.history import History, read_history
from matching_core.learners.model import CostModel

__all__ = ["LEARNERS", "CostModel", "History", "fit_cost", "fit_history", "read_history"]
