"""The stages of one visitor's analysis, each kept under the digests and settings that it depends on."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import TypeVar

import streamlit as st

from matching_core import your_data
from matching_core.errors import InputError
from matching_core.ui.cache import CACHE
from matching_core.ui.your_data.choices import confirmed_columns
from matching_core.ui.your_data.files import Files
from matching_core.ui.your_data.visit import visit
from matching_core.your_data import Assignment, Evaluation, Past, Roles, Rosters, Rule, Settings

T = TypeVar("T")


@dataclass(frozen=True)
class Analysis:
    files: Files
    columns: Roles
    settings: Settings

    @property
    def past(self) -> Past:
        key = ("past", self._sources("history"), replace(self.columns, capacity=None))
        return self._stage(key, lambda: your_data.read_past(self.files.tables["history"], self.columns))

    @property
    def evaluation(self) -> Evaluation:
        key = ("evaluation", self._sources("history"), replace(self.columns, capacity=None), self.settings)
        return self._stage(key, lambda: your_data.evaluate_past(self.past, self.settings))

    @property
    def rosters(self) -> Rosters:
        people, providers = self.files.tables["people"], self.files.tables["providers"]
        key = ("rosters", self._sources("history", "people", "providers"), self.columns)
        return self._stage(key, lambda: your_data.read_rosters(people, providers, self.past, self.columns))

    def assignment(self, rules: tuple[Rule, ...], share_evenly: bool) -> Assignment:
        """Never shared, even for the example: rules are typed by the visitor."""
        settings = replace(self.settings, share_evenly=share_evenly)
        key = ("assignment", self._sources("history", "people", "providers"), self.columns, settings, rules)
        return visit().cache.get(
            key, lambda: your_data.assign(self.evaluation, self.rosters, rules, settings)
        )

    def _sources(self, *roles: str) -> Hashable:
        tables = (self.files.tables[role] for role in roles)
        return tuple((table.name, table.digest, table.options) for table in tables)

    def _stage(self, key: Hashable, compute: Callable[[], T]) -> T:
        return (CACHE if self.files.simulated else visit().cache).get(key, compute)


def analyse(files: Files, settings: Settings) -> Analysis | InputError | None:
    """The evaluated history; or what is wrong with it; or None while its columns are unconfirmed."""
    try:
        if "history" not in files.tables or (columns := confirmed_columns(files)) is None:
            return None
        analysis = Analysis(files, columns, settings)
        with st.spinner("Testing plans on held-out matches…", show_time=True):
            return analysis if analysis.evaluation else None
    except InputError as error:
        return error
