"""A question about an unused column, which only the user can answer, and on which the verdict hangs."""

import shlex
from dataclasses import dataclass, replace
from typing import Literal

from matching_core.empirical.history.outcome import Outcome
from matching_core.empirical.settings import Roles
from matching_core.empirical.wording import amounts
from matching_core.welfare.held_out import BASELINES, Gain

Keyword = Literal["strata", "cluster", "ignore"]


@dataclass(frozen=True, kw_only=True)
class ColumnAnswer:
    """One answer: give `column` to this `keyword` of `analyse`, and the result is `gain`."""

    column: str
    keyword: Keyword
    gain: Gain
    gain_shown: bool

    @property
    def flag(self) -> str:
        """As it is typed in a command."""
        name = self.column
        if self.keyword == "ignore" and "," in name:
            name = '"{}"'.format(name.replace('"', '""'))
        return f"--{self.keyword} {shlex.quote(name)}"

    def applied_to(self, roles: Roles) -> Roles:
        if self.keyword == "strata":
            return replace(roles, strata=(*roles.strata, self.column))
        if self.keyword == "ignore":
            return replace(roles, ignore=(*roles.ignore, self.column))
        return replace(roles, cluster=self.column)


@dataclass(frozen=True, kw_only=True, repr=False)
class Question:
    """Until it is answered, no gain is claimed. Printing it gives both results, and the flag for each."""

    column: str
    yes: ColumnAnswer
    no: ColumnAnswer
    outcome: Outcome

    @property
    def answers(self) -> tuple[ColumnAnswer, ColumnAnswer]:
        return self.yes, self.no

    @property
    def asks(self) -> str:
        if self.yes.keyword == "cluster":
            return (
                f"Do rows with the same “{self.column}” belong together, as one person's or one shift's do?"
            )
        return f"Was “{self.column}” fixed for each person before the match?"

    def meaning(self, answer: ColumnAnswer) -> str:
        """An answer in words."""
        if self.yes.keyword == "cluster":
            yes, no = "Yes, they belong together", "No, they are separate matches"
        else:
            yes, no = "Yes, before the provider was chosen", "No, it came with the provider or afterwards"
        return no if answer.keyword == "ignore" else yes

    def result(self, answer: ColumnAnswer) -> str:
        """What follows from an answer, as a sentence."""
        steps = {
            "strata": "Matches are then compared within it",
            "cluster": "They then count as one",
            "ignore": "It then plays no part",
        }
        gain, step = answer.gain, steps[answer.keyword]
        if not gain.enough_data:
            return f"{step}, and too little data is left to measure a gain."
        figures = amounts.with_interval(self.outcome, gain)
        if answer.gain_shown:
            return f"{step}, and the gain over {BASELINES[gain.baseline]} is {figures}."
        if gain.low > 0:
            return f"{step}, and a check fails, so {figures} cannot be trusted."
        return f"{step}, and no gain can be shown: {figures}."

    def as_json(self) -> dict[str, object]:
        answers = [
            {
                "answer": self.meaning(answer),
                "flag": answer.flag,
                "estimate": answer.gain.estimate,
                "low": answer.gain.low,
                "high": answer.gain.high,
                "gain_shown": answer.gain_shown,
            }
            for answer in self.answers
        ]
        return {"column": self.column, "question": self.asks, "answers": answers, "text": str(self)}

    def __str__(self) -> str:
        lines = [
            f"  {self.meaning(answer)} ({answer.flag}). {self.result(answer)}" for answer in self.answers
        ]
        return "\n".join([self.asks, *lines])

    __repr__ = __str__
