"""What a visitor has entered about their files.

An entry names what it refers to: a column, a pair of ids, an outcome. Replacing a file changes no entry. One
that the files no longer bear out is set aside, and the page says so. It applies again if they do, so a file
that was added by mistake costs nothing.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from matching_core.empirical.structure.questions import Question
from matching_core.ui.your_data.fields import Fields


class RequirementRow(NamedTuple):
    person_column: str
    person_value: str
    provider_column: str
    provider_value: str

    def __str__(self) -> str:
        return f"{self.person_column}={self.person_value}:{self.provider_column}={self.provider_value}"


class RuleRow(NamedTuple):
    """A row of the editor of rules. Its cells may be empty."""

    person: str = ""
    provider: str = ""
    kind: str = ""
    is_from_file: bool = False


class RuleEditor(NamedTuple):
    """Streamlit's editor reports changes to the rows that it started with."""

    key: str
    start: tuple[RuleRow, ...]
    drawn_for: object


class ConfirmedColumns(NamedTuple):
    """A value for each field of `Roles`, and the rosters' headers and history's providers at the time."""

    choices: dict[str, Any]
    headers: dict[str, list[str]]
    providers: frozenset[str]


@dataclass(repr=False)
class Entries:
    fields: Fields
    columns: ConfirmedColumns | None = None
    answered: dict[str, Question] = field(default_factory=dict)
    """By column. The answers themselves are among the choices of `columns`."""
    agencies: list[frozenset[str]] = field(default_factory=list)
    """The providers of each unrelated history whose columns were confirmed."""
    agency: int = 0
    """Which of them the columns are now confirmed for."""
    caps: dict[str, str] = field(default_factory=dict)
    """Each outcome has a field for its cap. This has the outcome, by the field's name."""
    requirements: list[RequirementRow] = field(default_factory=list)
    rules: list[RuleRow] = field(default_factory=list)
    rules_set_aside: list[RuleRow] = field(default_factory=list)
    rules_file: object = None
    """Which upload the rows from a file came from."""
    pairs_once_on_rosters: set[tuple[str, str]] = field(default_factory=set)
    """It tells a rule about someone who has left from one with a mistyped id, which is an error."""
    editor: RuleEditor | None = None
    meant_for_history: str | None = None
    """The digest of the last history for which the visitor was shown what carries over."""

    @property
    def has_typed_rules(self) -> bool:
        return bool(self.requirements) or not all(row.is_from_file for row in self.rules)

    @property
    def has_typed_numbers(self) -> bool:
        return any(self.fields.get(name) for name in (*self.caps, "still-to-come", "pilot"))

    def replace_rules(self, rules: list[RuleRow], *, set_aside: list[RuleRow]) -> None:
        """The editor goes at once: if this run were cut short, the next would take the old rows from it."""
        if rules != self.rules:
            self.editor = None
        self.rules, self.rules_set_aside = rules, set_aside

    def afresh(self) -> "Entries":
        """With nothing entered. The fields are emptied in place, since their widgets report to them."""
        self.fields.clear(*self.caps, "sharing", "still-to-come", "pilot", "no-self-pairs")
        return Entries(self.fields, pairs_once_on_rosters=self.pairs_once_on_rosters)
