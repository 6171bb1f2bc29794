"""A study's folder: `study.json` says what it is, and `results.csv` holds the finished rows.

A task's rows are appended and flushed together. If a kill tears that write, the next run finds the
task incomplete and does it again.
"""

import json
import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import filelock

from matching_core._utils.files import write_through, write_whole
from matching_core._utils.versions import library_versions
from matching_core.errors import DataWarning, InputError
from matching_core.study.design import Grid, Task
from matching_core.study.rows import KEY, Row, keys_of

FORMAT_VERSION = 1
RECORD, RESULTS = "study.json", "results.csv"
HEADER = ",".join(Row._fields)


def csv_line(cells: Iterable[object]) -> str:
    """No cell needs quotes: each is a number, an id of ours, or empty."""
    return ",".join("" if cell is None else str(cell) for cell in cells)


def _settings(grids: Sequence[Grid]) -> list[dict[str, Any]]:
    """As JSON gives them back. It has no infinity, so that is the text "inf"."""
    ordered = sorted(grids, key=lambda grid: grid.market)
    spelled = [
        asdict(grid) | {"etas": ["inf" if eta == math.inf else eta for eta in grid.etas]} for grid in ordered
    ]
    return json.loads(json.dumps(spelled, default=float))


class StudyFolder:
    def __init__(self, path: Path, grids: Sequence[Grid], tasks: Sequence[Task]) -> None:
        self.path, self._settings, self._tasks = path, _settings(grids), tasks
        self._lines: dict[str, str] = {}

    @contextmanager
    def opened(self, command: str | None) -> Iterator[list[Task]]:
        """Hold the folder, and yield the tasks still to do. Another study's folder is left untouched."""
        self._read_record()
        self._read_results()
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            lock = filelock.FileLock(self.path / ".lock", blocking=False).acquire()
        except filelock.Timeout:
            raise InputError(f"A study is running in {self.path} now. Wait for it, or stop it.") from None
        except OSError as error:
            raise InputError(f"Cannot use {self.path} as a folder: {error.strerror}.") from None
        with lock:
            # Read again: another run may have ended between the check and the lock.
            record = self._read_record()
            remaining = self._read_results()
            if remaining:
                self._write_record(record, command)
            self._write_results()
            yield remaining
            self._write_results()

    def add(self, rows: Sequence[Row]) -> None:
        lines = {csv_line(row[: len(KEY)]): csv_line(row) for row in rows}
        try:
            write_through(self.path / RESULTS, "".join(f"{line}\n" for line in lines.values()).encode(), "ab")
        except OSError as error:
            raise InputError(
                f"Cannot add to {self.path / RESULTS}: {error.strerror}. Earlier rows are safe."
            ) from None
        self._lines |= lines

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self.path} {reason}. Nothing was changed. Choose another folder.")

    def _read_record(self) -> dict[str, Any] | None:
        if not (self.path / RECORD).exists():
            if (self.path / RESULTS).exists():
                raise self._refusal(f"holds a {RESULTS} but no {RECORD}")
            return None
        try:
            record = json.loads((self.path / RECORD).read_bytes())
            version, settings, _ = record["format_version"], record["grids"], record["runs"][0]["versions"]
        except (OSError, ValueError, LookupError, TypeError):
            raise self._refusal(f"holds a {RECORD} that cannot be read") from None
        if version != FORMAT_VERSION:
            raise self._refusal(f"holds a study in format {version}, and this release reads {FORMAT_VERSION}")
        if settings != self._settings:
            raise self._refusal(f"holds a different study, whose settings are in its {RECORD}")
        return record

    def _write_record(self, record: dict[str, Any] | None, command: str | None) -> None:
        record = record or {"format_version": FORMAT_VERSION, "grids": self._settings, "runs": []}
        run = {"command": command, "versions": library_versions()}
        if record["runs"] and record["runs"][0]["versions"] != run["versions"]:
            message = f"This study began under other library versions, so rows may differ. See {RECORD}."
            warnings.warn(message, DataWarning, stacklevel=2)
        if run not in record["runs"]:
            record["runs"].append(run)
            write_whole(self.path / RECORD, f"{json.dumps(record, indent=2)}\n".encode())

    def _read_results(self) -> list[Task]:
        """Keep the rows of finished tasks, and return the other tasks."""
        path = self.path / RESULTS
        text = path.read_text(encoding="utf-8-sig", errors="replace") if path.exists() else f"{HEADER}\n"
        # What follows the last line end is nothing, or a torn line.
        header, *lines = text.split("\n")[:-1] or [""]
        found = {",".join(line.split(",")[: len(KEY)]): line for line in lines if line}
        wanted = {task: [csv_line(key) for key in keys_of(task)] for task in self._tasks}
        strangers = found.keys() - {key for keys in wanted.values() for key in keys}
        if (
            header != HEADER
            or strangers
            or any(line.count(",") != HEADER.count(",") for line in found.values())
        ):
            raise self._refusal(f"holds a {RESULTS} that another program has changed")
        finished = {task for task, keys in wanted.items() if all(key in found for key in keys)}
        self._lines = {key: found[key] for task in finished for key in wanted[task]}
        return [task for task in self._tasks if task not in finished]

    def _write_results(self) -> None:
        """In the order of the settings, whatever order they finished in."""
        keys = map(csv_line, sorted(key for task in self._tasks for key in keys_of(task)))
        lines = [HEADER, *(self._lines[key] for key in keys if key in self._lines)]
        write_whole(self.path / RESULTS, "".join(f"{line}\n" for line in lines).encode())
