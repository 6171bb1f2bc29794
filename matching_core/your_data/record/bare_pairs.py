"""A record's pairs with no figures beside them, for inputs that this release refuses or reads otherwise."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from matching_core._utils.words import counted
from matching_core.empirical.assignment.arms import ARM, SHARE
from matching_core.empirical.assignment.handover import pairs_table
from matching_core.empirical.inputs import path_seen_from
from matching_core.tables.write import csv_bytes, workbook_bytes
from matching_core.your_data.record.format import Record
from matching_core.your_data.result import ASSIGNMENT, RECORD, WORKBOOK, save_files


@dataclass(frozen=True, kw_only=True)
class BarePairs:
    """`record` has its pairs, and `paths` says where each of its inputs now is."""

    record: Record
    paths: Mapping[str, Path]

    @property
    def table(self) -> pd.DataFrame:
        record = self.record
        table = pairs_table(record.terms, record.pairs or ())
        return table.assign(**{ARM: list(record.arms), SHARE: record.terms.pilot}) if record.arms else table

    @property
    def matches(self) -> int:
        return sum(bool(provider) for _, provider in self.record.pairs or ())

    def save(self, folder: Path, *, also_keep: Iterable[Path] = ()) -> tuple[str, ...]:
        """As `Result.save`, with those of its files that need no model."""
        inputs = {
            role: replace(source, file=path_seen_from(self.paths[role], folder))
            for role, source in self.record.inputs.items()
        }
        files = {
            ASSIGNMENT: csv_bytes(self.table),
            WORKBOOK: workbook_bytes({"Assignment": self.table}),
            RECORD: replace(self.record, inputs=inputs).to_json(),
        }
        return save_files(folder, files, inputs=[*self.paths.values(), *also_keep])

    def __str__(self) -> str:
        return f"{self.matches:,} of {counted(len(self.table), 'person', 'people')} assigned."
