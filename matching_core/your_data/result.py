"""An assignment as its user meets it: tables, a summary and files."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pandas as pd
from pandas.api import types

from matching_core._utils.arrays import Ints
from matching_core._utils.folder import write_run
from matching_core._utils.stages import cached_property
from matching_core.empirical.assignment.arms import PLAN_PLACES
from matching_core.empirical.assignment.draw import Assignment, digest_of
from matching_core.empirical.assignment.handover import ALTERNATIVES, with_places_left
from matching_core.empirical.assignment.winners import winners_table
from matching_core.empirical.inputs import Input
from matching_core.empirical.settings import Roles
from matching_core.empirical.verdict.evaluation import Evaluation
from matching_core.empirical.wording import plan as plan_wording
from matching_core.empirical.wording import summary
from matching_core.errors import DataWarning
from matching_core.tables.write import csv_bytes, workbook_bytes
from matching_core.welfare.held_out import Forecast
from matching_core.your_data.record.first_reading import FIRST_READER
from matching_core.your_data.record.format import ROLES, Record, Source

ASSIGNMENT, WORKBOOK, LOADS, BRIEF, RECORD = FILE_NAMES = (
    "assignment.csv",
    "assignment.xlsx",
    "loads.csv",
    "brief.html",
    "record.json",
)
PROVIDERS_LEFT = "providers_left.csv"
"""Also written when people are still to come."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """One drawn assignment. Made by `Analysis.assign`; printing it gives the command's summary.

    Attributes
    ----------
    table : DataFrame
        Each person's provider, predicted outcome, the pair's chance, and two alternatives. In a pilot, also
        their `arm`.
    loads : DataFrame
        Each provider's capacity, the people assigned in this draw, and those expected over all draws.
    providers_left : DataFrame
        The providers' roster with the places that are left: the roster for the next batch.
    forecast : Forecast or None
        What these very pairs are expected to gain, with the rules, the cap and the caution that made them:
        `estimate`, `low` and `high`. None where the model is not followed, or cannot be trusted. In a
        pilot it is for the plan's arm.
    notes : tuple of str
        What is odd about the rosters or the plan.

    Examples
    --------
    >>> import matching_core as mc
    >>> history = mc.french_market(gamma=0.1).sample(5_000, seed=0)
    >>> people = pd.DataFrame({"name": ["P1", "P2", "P3"], "x": [0.1, 0.3, 0.6]})
    >>> staff = pd.DataFrame({"desk": ["A", "B"], "w": [1.5, -1.5], "places": [2, 1]})
    >>> analysis = mc.analyse(history, "y", True, "x", "w")
    >>> result = analysis.assign(people, staff, person_id="name", provider_id="desk", capacity="places")
    >>> result.loads["assigned"].tolist()
    [2, 1]
    """

    evaluation: Evaluation
    assignment: Assignment
    columns: Roles
    inputs: dict[str, Input]

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each person, as in `assignment.csv`."""
        rosters, choices = self.assignment.rosters, self.assignment.choices
        table, people, providers = (
            self.assignment.table.copy(),
            self.inputs["people"],
            self.inputs["providers"],
        )
        person, provider = table.columns[:2]
        _keep_type(table, person, people, rosters.people.ids.name)
        for name in rosters.people.groups.columns:
            _keep_type(table, name, people, name)
        alternatives = table.columns[-2 * ALTERNATIVES :: 2]
        for name, rows in zip([provider, *alternatives], choices.T, strict=True):
            _keep_type(table, name, providers, rosters.providers.ids.name, rows)
        return table

    @cached_property
    def loads(self) -> pd.DataFrame:
        """A row for each provider, as in `loads.csv`."""
        loads, roster = self.assignment.loads.copy(), self.assignment.rosters.providers
        for name in (roster.ids.name, *roster.groups.columns):
            _keep_type(loads, name, self.inputs["providers"], name)
        return loads

    @cached_property
    def providers_left(self) -> pd.DataFrame:
        """The providers' roster for the next batch."""
        given, capacity = self.inputs["providers"], self.assignment.terms.capacity
        table, roster = given.table, given.frame
        if roster is None:
            roster = pd.DataFrame({name: table.text(name) for name in table.columns})
        places = self.assignment.rosters.capacity - self.assignment.assigned
        left = with_places_left(roster, capacity and table.find(capacity), places)
        if arms := self.assignment.arms:
            name = table.find(PLAN_PLACES) if table.has(PLAN_PLACES) else PLAN_PLACES
            left[name] = arms.plan_places_left(self.assignment.choices[:, 0])
        return left

    @property
    def forecast(self) -> Forecast | None:
        return self.assignment.forecast

    @property
    def notes(self) -> tuple[str, ...]:
        """What is odd about the rosters or the plan."""
        doubts = (
            doubt for role, given in self.inputs.items() if role != "history" for doubt in given.table.doubts
        )
        return (*doubts, *self.assignment.notes, *plan_wording.caution(self.evaluation, self.assignment))

    def winners(self, by: str | None = None) -> pd.DataFrame:
        """Who is predicted to gain and lose against the baseline, over all draws.

        Parameters
        ----------
        by : str, optional
            Any column of the people's roster. By default, fifths of the outcome under the baseline.

        Returns
        -------
        DataFrame
            For each `band`: its `people`, `mean_change`, `share_losing` and `worst_change`. Changes are in
            the outcome's units, and positive where the plan is better.
        """
        return winners_table(self.evaluation, self.assignment, self.inputs["people"].table, by)

    def save(self, folder: str | os.PathLike[str], *, also_keep: Iterable[Path] = ()) -> tuple[str, ...]:
        """Write the command's files: all of them or none, and never over an input or `also_keep`.

        They replace an earlier run's files. One that has been changed since is kept under another name, and
        a `DataWarning` says so.

        Parameters
        ----------
        folder : path
            Made if it is not there.

        Returns
        -------
        tuple of str
            The files' names.
        """
        folder = Path(folder).expanduser()
        files = {name: make() for name, make in self.files(folder).items()}
        paths = [given.path for given in self.inputs.values() if given.path]
        return save_files(folder, files, inputs=[*paths, *also_keep])

    def write_brief(self) -> str:
        """The text of `brief.html`: the findings and the assignment as one page, which names no person."""
        # Plotly is slow to import, and only the brief needs it.
        from matching_core.report.your_data import agency_brief

        return agency_brief(self.evaluation, self.inputs, self.assignment)

    def files(self, folder: Path | None = None) -> dict[str, Callable[[], bytes]]:
        """What makes each file, by its name, so that a page makes one only when it is asked for."""
        table, loads = self.assignment.table, self.assignment.loads
        files: dict[str, Callable[[], bytes]] = {
            ASSIGNMENT: partial(csv_bytes, table),
            WORKBOOK: partial(workbook_bytes, {"Assignment": table, "Loads": loads}),
            LOADS: partial(csv_bytes, loads),
            BRIEF: lambda: self.write_brief().encode(),
            RECORD: lambda: self._record(folder).to_json(),
        }
        if self.assignment.terms.still_to_come:
            files[PROVIDERS_LEFT] = lambda: csv_bytes(self.providers_left)
        return files

    @property
    def nbytes(self) -> int:
        """Roughly the memory that it holds."""
        return self.assignment.nbytes

    def __str__(self) -> str:
        return summary.as_text(
            [
                *summary.of_history(self.evaluation, self.assignment.forecast_for_everyone),
                summary.of_assignment(self.evaluation, self.assignment),
            ]
        )

    __repr__ = __str__

    def _repr_html_(self) -> str:
        blocks = [summary.of_assignment(self.evaluation, self.assignment)]
        return summary.as_html(blocks, self.notes) + self.table.to_html(index=False, max_rows=10, na_rep="")

    def _record(self, folder: Path | None) -> Record:
        given, settings, pairs = self.inputs, self.evaluation.settings, tuple(self.assignment.pairs)
        built_in = isinstance(settings.learner, str)
        return Record(
            inputs={
                role: Source(
                    file=given[role].seen_from(folder),
                    sha256=given[role].digest,
                    options=given[role].table.options,
                    edition=1 if given[role].table.reader is FIRST_READER else 2,
                )
                for role in ROLES
            },
            columns=self.columns,
            settings=settings if built_in else replace(settings, learner="auto"),
            terms=self.assignment.terms,
            rules=self.assignment.rules,
            assignment_sha256=digest_of(pairs),
            pairs=pairs,
            arms=tuple(self.assignment.arms.names) if self.assignment.arms else None,
            own_learner=None if built_in else " ".join(repr(settings.learner).split()),
        )


def save_files(folder: Path, files: Mapping[str, bytes], *, inputs: list[Path]) -> tuple[str, ...]:
    """Write an assignment's files in place of all those of an earlier one, and warn of any that are kept."""
    for note in write_run(folder, files, of_any_run=(*FILE_NAMES, PROVIDERS_LEFT), inputs=inputs):
        warnings.warn(note, DataWarning, stacklevel=3)
    return tuple(files)


def _keep_type(table: pd.DataFrame, name: str, roster: Input, source: str, rows: Ints | None = None) -> None:
    """Fill a column from the roster's own DataFrame, if it was one, so that the two can be merged.

    `rows` are rows of the roster, with -1 for an empty cell. By default they are all of them.
    """
    if roster.frame is None or source not in roster.frame:
        return
    column = roster.frame[source]
    if rows is not None and types.is_integer_dtype(column) and (rows < 0).any():
        column = column.convert_dtypes()
    table[name] = column.array if rows is None else column.array.take(rows, allow_fill=True)
