"""A user's run, from their tables to the files that are handed over.

    analysis   the one way in, which the command and the page call too. Its steps are in `empirical`
    result     an assignment's tables and files, with the brief from `report`
    record/    what gives the same pairs again
    example    a simulated agency's files

Below `analyse`, what a user should know is returned as text, never raised as a warning: warnings end up in
a server's log.
"""

from matching_core.your_data.analysis import Analysis, analyse
from matching_core.your_data.result import Result

__all__ = ["Analysis", "Result", "analyse"]
