"""The steps from a user's history and rosters to a verdict and an assignment. `your_data` runs them.

history/      the table, one description of each column, and the matches encoded
structure/    which rows are comparable or belong together, and questions about unused columns
verdict/      the checks, the held-out gain, the forecast, eta and the final model
assignment/   rosters and rules, a plan for each group, and one draw
pilot/        what a pilot showed, once its outcomes are in
wording/      the sentences on all of these
"""

from matching_core.empirical.assignment.draw import Assignment
from matching_core.empirical.assignment.rules import Rule
from matching_core.empirical.inputs import Input
from matching_core.empirical.pilot import analyse_pilot
from matching_core.empirical.settings import AssignmentTerms, MethodSettings, Roles
from matching_core.empirical.verdict.evaluation import Evaluation

__all__ = [
    "Assignment",
    "AssignmentTerms",
    "Evaluation",
    "Input",
    "MethodSettings",
    "Roles",
    "Rule",
    "analyse_pilot",
]
