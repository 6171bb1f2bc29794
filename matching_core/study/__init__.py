"""Many scenarios, on one machine or a cluster, saved as they finish."""

from matching_core.study.design import PAPER_STUDY, Grid
from matching_core.study.run import run_study

__all__ = ["PAPER_STUDY", "Grid", "run_study"]
