"""From a user's history and rosters to a verdict and an assignment.

    analysis       the one way in, which the command and the page call too
      history/       the table, one description of each column, and the matches encoded
      structure/     which rows are comparable or belong together, and questions about unused columns
      verdict/       the checks, the held-out gain, the forecast, eta and the final model
      assignment/    rosters and rules, a plan for each group, and one draw
    result         an assignment's tables and files, with its `record/` and its `wording/`
    pilot          what a pilot showed, once its outcomes are in

Below `analyse`, what a user should know is returned as text, never raised as a warning: warnings end up in
a server's log.
"""

from matching_core.your_data.analysis import Analysis, analyse
from matching_core.your_data.assignment.draw import Assignment
from matching_core.your_data.assignment.rules import Rule
from matching_core.your_data.inputs import Input
from matching_core.your_data.pilot import analyse_pilot
from matching_core.your_data.result import Result
from matching_core.your_data.settings import Roles, Settings, Terms
from matching_core.your_data.verdict.evaluation import Evaluation

__all__ = [
    "Analysis",
    "Assignment",
    "Evaluation",
    "Input",
    "Result",
    "Roles",
    "Rule",
    "Settings",
    "Terms",
    "analyse",
    "analyse_pilot",
]
