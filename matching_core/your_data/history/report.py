"""The report on a history's columns: what each holds, what was done with it, and why."""

from typing import NamedTuple


class Treatment(NamedTuple):
    """What was done with a column, in a few words, and why, in a sentence."""

    use: str
    why: str
