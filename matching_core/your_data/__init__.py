"""From a user's history and rosters to an assignment.

    past = read_past(history, columns)                    checked and encoded
    evaluation = evaluate_past(past, settings)            the held-out gain, eta and the final model
    rosters = read_rosters(people, providers, past, columns)
    assignment = assign(evaluation, rosters, rules, settings)

Each step is a pure function of its arguments, so a caller may keep any of them. What a user should
know is returned as text, never raised as a warning: warnings end up in a server's log.
"""

from matching_core.your_data.assignment import Assignment, assign
from matching_core.your_data.evaluation import Evaluation, evaluate_past
from matching_core.your_data.past import Past, read_past
from matching_core.your_data.rosters import Rosters, read_rosters
from matching_core.your_data.rules import Rule, read_rules
from matching_core.your_data.settings import Roles, Settings

__all__ = [
    "Assignment",
    "Evaluation",
    "Past",
    "Roles",
    "Rosters",
    "Rule",
    "Settings",
    "assign",
    "evaluate_past",
    "read_past",
    "read_rosters",
    "read_rules",
]
