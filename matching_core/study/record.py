"""`study.json`: what a study is, and the commands that ran it.

Every format that was ever written keeps its reader in `_READERS`, which gives today's `StudyRecord`.
Studies are then compared as grids, never as text, so a new setting leaves older folders usable.
"""

import json
import math
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, TypeVar

from matching_core.errors import InputError
from matching_core.study.design import Grid

FORMAT_VERSION = 3

_FORMAT_1_SETTINGS = (
    *("market", "gammas", "train_sizes", "learners", "etas", "repetitions", "market_size"),
    *("alpha", "beta", "mean", "sd", "seed"),
)
"""Every grid in format 1 has these. A setting added since takes its default, which must change no row."""

_FORMAT_2_SETTINGS = (*_FORMAT_1_SETTINGS, "sorting")
_FORMAT_3_SETTINGS = (*_FORMAT_2_SETTINGS, "effect")

_Kind = TypeVar("_Kind")


class RecordError(InputError):
    """Its message completes "The folder holds ..."."""


@dataclass(frozen=True)
class Run:
    command: str | None
    versions: dict[str, str]


@dataclass(frozen=True)
class StudyRecord:
    grids: tuple[Grid, ...]
    runs: tuple[Run, ...]

    def describes(self, grids: Iterable[Grid]) -> bool:
        return set(self.grids) == set(grids)

    def to_json(self) -> bytes:
        """JSON has no infinity, so that is the text "inf"."""
        content = {
            "format_version": FORMAT_VERSION,
            "grids": [
                asdict(grid) | {"etas": ["inf" if eta == math.inf else eta for eta in grid.etas]}
                for grid in sorted(self.grids, key=lambda grid: grid.market)
            ],
            "runs": [asdict(run) for run in self.runs],
        }
        return f"{json.dumps(content, indent=2, default=float)}\n".encode()


def read_record(content: bytes) -> StudyRecord:
    """The record in any format up to today's. Raises `RecordError` otherwise."""
    try:
        stored = json.loads(content)
        version = _field(stored, "format_version", int)
        if version in _READERS:
            return _READERS[version](stored)
        if version < FORMAT_VERSION:
            raise ValueError(f"there is no format {version}")
    except (ValueError, OverflowError, RecursionError) as error:
        raise RecordError(f"a study.json that cannot be read: {str(error).rstrip('.')}") from None
    raise RecordError(
        f"a study in format {version}, from a later release. This one reads up to format {FORMAT_VERSION}, "
        "so upgrade who-with-whom to carry it on"
    )


def _read_format(settings: tuple[str, ...], stored: object) -> StudyRecord:
    grids, runs = _field(stored, "grids", list), _field(stored, "runs", list)
    if not (grids and runs):
        raise ValueError("'grids' or 'runs' is empty")
    return StudyRecord(tuple(_grid(settings, grid) for grid in grids), tuple(map(_run, runs)))


_READERS: dict[int, Callable[[object], StudyRecord]] = {
    1: partial(_read_format, _FORMAT_1_SETTINGS),
    2: partial(_read_format, _FORMAT_2_SETTINGS),
    3: partial(_read_format, _FORMAT_3_SETTINGS),
}


def _grid(settings: tuple[str, ...], stored: Any) -> Grid:
    """`Grid` checks the values."""
    etas = [math.inf if eta == "inf" else eta for eta in _field(stored, "etas", list)]
    if missing := [name for name in settings if stored.get(name) is None]:
        raise ValueError(f"a grid lacks {missing[0]!r}")
    if unknown := stored.keys() - set(settings):
        raise ValueError(f"a grid has the setting {min(unknown)!r}, which may need a later release")
    return Grid(**stored | {"etas": etas})


def _run(stored: Any) -> Run:
    versions = _field(stored, "versions", dict)
    command = None if stored.get("command") is None else _field(stored, "command", str)
    return Run(command, {name: _field(versions, name, str) for name in versions})


def _field(stored: object, key: str, kind: type[_Kind]) -> _Kind:
    if not isinstance(stored, dict) or key not in stored:
        raise ValueError(f"{key!r} is missing")
    if type(stored[key]) is not kind:
        wanted: dict[type, str] = {int: "a whole number", str: "text", list: "a list", dict: "an object"}
        raise ValueError(f"{key!r} is not {wanted[kind]}")
    return stored[key]
