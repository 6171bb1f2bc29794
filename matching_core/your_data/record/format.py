"""The record from which the same assignment can be made again, on any machine."""

import json
import math
from collections.abc import Mapping
from dataclasses import MISSING, asdict, dataclass, fields, replace
from typing import Any, Final, Literal, TypeVar

from matching_core._utils.versions import library_versions
from matching_core.empirical.assignment.arms import ArmName
from matching_core.empirical.assignment.draw import digest_of
from matching_core.empirical.assignment.rules import KINDS, Rule
from matching_core.empirical.settings import AssignmentTerms, MethodSettings, Roles
from matching_core.errors import InputError
from matching_core.tables import ReadOptions

T = TypeVar("T")

FORMAT = "who-with-whom assignment record"
FORMAT_VERSION = 3
ROLES = ("history", "people", "providers")

_ROSTER_COLUMNS = ("person_id", "provider_id", "capacity")

_LAST_EDITION: Final = 2
"""Edition 1 is the method of a record of format 1. No later one is kept, since later records hold pairs."""


@dataclass(frozen=True, kw_only=True)
class Source:
    """An input. `file` is where it lay, seen from the record's folder, or its name if it had no path.

    With `edition` 1 it is to be read as the release of format 1 read it.
    """

    file: str
    sha256: str
    options: ReadOptions
    edition: Literal[1, 2] = _LAST_EDITION


@dataclass(frozen=True, kw_only=True)
class Record:
    """The rules are held in full, since they may have been typed on the page. Format 1 has no `pairs`.

    A pilot has `arms`, one for each pair.

    A scikit-learn learner cannot be stored: `own_learner` describes it, and the settings have "auto".
    """

    inputs: Mapping[str, Source]
    columns: Roles
    settings: MethodSettings
    terms: AssignmentTerms
    rules: tuple[Rule, ...]
    assignment_sha256: str
    pairs: tuple[tuple[str, str], ...] | None
    arms: tuple[ArmName, ...] | None = None
    own_learner: str | None = None

    def to_json(self) -> bytes:
        columns, terms = asdict(self.columns), asdict(self.terms)
        columns |= {f"history_{name}": columns[name] for name in ("person_id", "provider_id")}
        columns |= {name: terms.pop(name) for name in _ROSTER_COLUMNS}
        columns["group"] = (
            self.columns.group if len(self.columns.group) > 1 else next(iter(self.columns.group), None)
        )
        eta = "inf" if self.settings.eta == math.inf else self.settings.eta
        content = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "inputs": {
                role: {
                    "file": source.file,
                    "sha256": source.sha256,
                    **asdict(source.options),
                    "edition": source.edition,
                }
                for role, source in self.inputs.items()
            },
            "columns": columns,
            "settings": asdict(self.settings)
            | terms
            | {"eta": eta, "own_learner": self.own_learner, "edition": _LAST_EDITION},
            "rules": [{"person": who, "provider": whom, "rule": kind} for who, whom, kind in self.rules],
            "assignment_sha256": self.assignment_sha256,
            "software": library_versions(),
        }
        pairs = ",\n    ".join(map(json.dumps, self.pairs or ()))
        lists = f'"arms": {json.dumps(self.arms)},\n  "pairs": [\n    {pairs}\n  ]'
        return f"{json.dumps(content, indent=2)[:-2]},\n  {lists}\n}}\n".encode()

    @classmethod
    def from_json(cls, content: bytes, name: str) -> "Record":
        try:
            held = json.loads(content)
            if held["format"] != FORMAT:
                raise ValueError(f"its format is {held['format']!r}")
            version = held["format_version"]
            if version not in (1, 2, FORMAT_VERSION):
                raise ValueError(f"its format version, {version!r}, needs a newer release")
            if version == 1:
                held = _from_format_1(held)
            elif held["pairs"] is None:
                raise ValueError("it has no pairs")
            if version != FORMAT_VERSION:
                held = _from_format_2(held)
            record = _read(held)
            if record.pairs is not None and digest_of(record.pairs) != record.assignment_sha256:
                raise ValueError("its pairs are not those that its digest was made from")
            if len(record.arms or ()) != (len(record.pairs or ()) if record.terms.pilot else 0):
                raise ValueError("a pilot has an arm for each pair, and any other assignment has none")
            return record
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
            reason = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
            raise InputError(
                f"{name} cannot be read as a record: {reason}. Give a record.json as it was written."
            ) from None


def _from_format_1(held: dict[str, Any]) -> dict[str, Any]:
    """As format 2. Its baseline was random matching, and its files are read by the first edition."""
    columns = held["columns"]
    return held | {
        "inputs": {role: held["inputs"][role] | {"edition": 1} for role in ROLES},
        "columns": columns | {f"history_{name}": columns[name] for name in ("person_id", "provider_id")},
        "settings": held["settings"] | {"baseline": "random", "own_learner": None},
        "pairs": None,
    }


def _from_format_2(held: dict[str, Any]) -> dict[str, Any]:
    """As format 3. Every choice that has come since is left at its default, which is off."""
    return held | {
        "inputs": {role: _defaults(ReadOptions) | held["inputs"][role] for role in ROLES},
        "columns": _defaults(Roles) | held["columns"],
        "settings": _defaults(MethodSettings) | _defaults(AssignmentTerms) | held["settings"],
        "arms": None,
    }


def _defaults(kind: Any) -> dict[str, Any]:
    return {field.name: field.default for field in fields(kind) if field.default is not MISSING}


def _read(held: dict[str, Any]) -> Record:
    inputs = {role: held["inputs"][role] for role in ROLES}
    columns, settings = held["columns"], held["settings"]
    group = [columns["group"]] if isinstance(columns["group"], str) else columns["group"] or []
    history = {name: columns[f"history_{name}"] for name in ("person_id", "provider_id")}
    eta = settings["eta"]
    rules = [(rule["person"], rule["provider"], KINDS[rule["rule"]]) for rule in held["rules"]]
    return Record(
        inputs={
            role: _filled(Source, entry | {"options": _picked(ReadOptions, entry)})
            for role, entry in inputs.items()
        },
        columns=_filled(Roles, columns | history | {"group": group, "capacity": None}),
        settings=replace(
            _filled(MethodSettings, settings | {"eta": 0}), eta=math.inf if eta == "inf" else eta
        ),
        terms=_filled(AssignmentTerms, settings | {name: columns[name] for name in _ROSTER_COLUMNS}),
        rules=_checked(tuple[Rule, ...], rules),
        assignment_sha256=_checked(str, held["assignment_sha256"]),
        pairs=_checked(tuple[tuple[str, str], ...] | None, held["pairs"]),
        arms=_checked(tuple[ArmName, ...] | None, held["arms"]),
        own_learner=_checked(str | None, settings["own_learner"]),
    )


def _picked(kind: Any, entry: dict[str, Any]) -> dict[str, Any]:
    return {field.name: entry[field.name] for field in fields(kind)}


def _filled(kind: type[T], entry: dict[str, Any]) -> T:
    return _checked(kind, _picked(kind, entry))


def _checked(kind: Any, value: object) -> Any:
    """`value` as that type, with nothing converted that JSON can tell apart."""
    import pydantic

    try:
        return pydantic.TypeAdapter(kind).validate_json(json.dumps(value), strict=True)
    except pydantic.ValidationError as error:
        fault = error.errors()[0]
        place = f" as {'.'.join(map(str, fault['loc']))}" if fault["loc"] else ""
        raise ValueError(fault.get("ctx", {}).get("error") or f"it has {fault['input']!r}{place}") from None
