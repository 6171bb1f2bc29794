"""The record from which the same assignment can be made again."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

from matching_core._utils.versions import library_versions
from matching_core.errors import InputError
from matching_core.tables import ReadOptions, Table
from matching_core.your_data.rules import KINDS, Rule
from matching_core.your_data.settings import Roles, Settings

FORMAT = "who-with-whom assignment record"
FORMAT_VERSION = 1
ROLES = ("history", "people", "providers")


@dataclass(frozen=True)
class Source:
    """An input. `file` is where it lay, seen from the record's folder, or its name if it was uploaded."""

    file: str
    sha256: str
    options: ReadOptions

    @classmethod
    def of(cls, table: Table, file: str | None = None) -> "Source":
        return cls(file or table.name, table.digest, table.options)


@dataclass(frozen=True)
class Record:
    """The rules are held in full, since they may have been typed on the page."""

    inputs: Mapping[str, Source]
    columns: Roles
    settings: Settings
    rules: tuple[Rule, ...]
    assignment_sha256: str

    def to_json(self) -> bytes:
        eta = "inf" if self.settings.eta == math.inf else self.settings.eta
        content = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "inputs": {
                role: {"file": source.file, "sha256": source.sha256, **asdict(source.options)}
                for role, source in self.inputs.items()
            },
            "columns": asdict(self.columns),
            "settings": asdict(self.settings) | {"eta": eta},
            "rules": [{"person": who, "provider": whom, "rule": kind} for who, whom, kind in self.rules],
            "assignment_sha256": self.assignment_sha256,
            "software": library_versions(),
        }
        return json.dumps(content, indent=2).encode() + b"\n"

    @classmethod
    def from_json(cls, content: bytes, name: str) -> "Record":
        try:
            held = json.loads(content)
            if held["format"] != FORMAT:
                raise ValueError(f"its format is {held['format']!r}")
            if held["format_version"] != FORMAT_VERSION:
                raise ValueError(f"its format version, {held['format_version']!r}, needs a newer release")
            return cls._of(held)
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
            reason = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
            raise InputError(
                f"{name} cannot be read as a record: {reason}. Give a record.json as it was written."
            ) from None

    @classmethod
    def _of(cls, held: dict[str, Any]) -> "Record":
        inputs = {}
        for role in ROLES:
            entry = held["inputs"][role]
            given = {field.name: entry[field.name] for field in fields(ReadOptions) if field.name in entry}
            options = ReadOptions(**{"edition": 1} | given)
            inputs[role] = Source(_text(entry["file"]), _text(entry["sha256"]), options)
        columns: dict[str, Any] = {field.name: held["columns"][field.name] for field in fields(Roles)}
        for name, value in columns.items():
            if name.endswith(("features", "categories")):
                columns[name] = tuple(map(_text, value))
            elif name == "outcome" or not (value is None or name == "higher_is_better"):
                _text(value)
        settings = {field.name: held["settings"][field.name] for field in fields(Settings)}
        if settings["eta"] == "inf":
            settings["eta"] = math.inf
        rules = (Rule(_text(x["person"]), _text(x["provider"]), KINDS[x["rule"]]) for x in held["rules"])
        return cls(
            inputs, Roles(**columns), Settings(**settings), tuple(rules), _text(held["assignment_sha256"])
        )


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{value!r} stands where text belongs")
    return value
