"""One visitor's analysis and assignment, each kept under the digests and settings that it depends on."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import streamlit as st

from matching_core._utils.vocabulary import PLAIN_WORDS, Words
from matching_core.empirical import AssignmentTerms, Evaluation, Input, MethodSettings, Roles, Rule
from matching_core.errors import InputError
from matching_core.ui.cache import EXAMPLE
from matching_core.ui.your_data.columns import current_choices
from matching_core.ui.your_data.files import Files
from matching_core.ui.your_data.visit import visit
from matching_core.your_data import Analysis, Result


@dataclass(frozen=True)
class Work:
    """What the visitor has given, and the way to its results."""

    files: Files
    columns: Roles
    settings: MethodSettings
    words: Words = PLAIN_WORDS
    """They are in no key, so new words compute nothing again."""

    @property
    def inputs(self) -> dict[str, Input]:
        return {role: Input(table) for role, table in self.files.tables.items()}

    @property
    def analysis(self) -> Analysis:
        def compute() -> Analysis:
            return Analysis(self.inputs["history"], self.columns, self.settings, needs_ids=False).evaluated()

        key = ("analysis", self._sources("history"), replace(self.columns, capacity=None), self.settings)
        return (EXAMPLE if self.files.simulated else visit().cache).get(key, compute)

    @property
    def evaluation(self) -> Evaluation:
        return self.analysis.evaluation.in_words(self.words)

    def assign(self, terms: AssignmentTerms, rules: tuple[Rule, ...]) -> Result:
        """Kept with the visitor, even for the example, since rules are typed by them."""
        key = self.result_key(terms, rules)
        result = visit().cache.get(key, lambda: self.analysis.assign_from(self.inputs, terms, rules))
        return replace(result, evaluation=result.evaluation.in_words(self.words))

    def result_key(self, terms: AssignmentTerms, rules: tuple[Rule, ...]) -> Hashable:
        """All that an assignment depends on."""
        return (
            "result",
            self._sources("history", "people", "providers"),
            self.columns,
            self.settings,
            terms,
            rules,
        )

    def _sources(self, *roles: str) -> Hashable:
        tables = (self.files.tables[role] for role in roles)
        return tuple((table.name, table.digest, table.options) for table in tables)


def analyse(files: Files, settings: MethodSettings, words: Words) -> Work | InputError | None:
    """The evaluated history; or what is wrong with it; or None while its columns are unconfirmed."""
    try:
        if "history" not in files.tables or not (choices := current_choices(files)).are_confirmed:
            return None
        work = Work(files, Roles(**choices.values), settings, words)
        with st.spinner("Testing plans on held-out matches…", show_time=True):
            return work if work.analysis else None
    except InputError as error:
        return error
