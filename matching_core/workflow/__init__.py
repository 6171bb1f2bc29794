"""A user's run, from their tables to the files that are handed over.

    analysis   the one way in, which the command and the page call too. Its steps are in `your_data`
    result     an assignment's tables and files, with the brief from `report`
    record/    what gives the same pairs again

Below `analyse`, what a user should know is returned as text, never raised as a warning: warnings end up in
a server's log.
"""

from matching_core.workflow.analysis import Analysis, analyse
from matching_core.workflow.result import Result

__all__ = ["Analysis", "Result", "analyse"]
