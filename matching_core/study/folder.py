"""A study's folder: `study.json` says what it is, and `results.csv` holds the finished rows.

A task's rows are appended and flushed together. If a kill tears that write, the next run finds the
task incomplete and does it again.
"""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import filelock

from matching_core._utils.files import write_through, write_whole
from matching_core._utils.versions import library_versions
from matching_core.errors import DataWarning, InputError
from matching_core.study.design import Grid, Task
from matching_core.study.record import RecordError, Run, StudyRecord, read_record
from matching_core.study.rows import KEY, Row, keys_of

RECORD, RESULTS = "study.json", "results.csv"
HEADER = ",".join(Row._fields)


def csv_line(cells: Iterable[object]) -> str:
    """No cell needs quotes: each is a number, an id of ours, or empty."""
    return ",".join("" if cell is None else str(cell) for cell in cells)


class StudyFolder:
    def __init__(self, path: Path, grids: Sequence[Grid], tasks: Sequence[Task]) -> None:
        self.path, self._grids, self._tasks = path, tuple(grids), tasks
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

    def _read_record(self) -> StudyRecord | None:
        if not (self.path / RECORD).exists():
            if (self.path / RESULTS).exists():
                raise self._refusal(f"holds a {RESULTS} but no {RECORD}")
            return None
        try:
            record = read_record((self.path / RECORD).read_bytes())
        except OSError as error:
            raise self._refusal(f"holds a {RECORD} that cannot be read: {error.strerror}") from None
        except RecordError as error:
            raise self._refusal(f"holds {error}") from None
        if not record.describes(self._grids):
            raise self._refusal(f"holds a different study, whose settings are in its {RECORD}")
        return record

    def _write_record(self, record: StudyRecord | None, command: str | None) -> None:
        runs, run = record.runs if record else (), Run(command, library_versions())
        if runs and runs[0].versions != run.versions:
            message = f"This study began under other library versions, so rows may differ. See {RECORD}."
            warnings.warn(message, DataWarning, stacklevel=2)
        if run not in runs:
            write_whole(self.path / RECORD, StudyRecord(self._grids, (*runs, run)).to_json())

    def _read_results(self) -> list[Task]:
        """Keep the rows of finished tasks, and return the other tasks."""
        path = self.path / RESULTS
        text = path.read_text(encoding="utf-8-sig", errors="replace") if path.exists() else f"{HEADER}\n"
        # What follows the last line end is nothing, or a torn line.
        header, *lines = text.split("\n")[:-1] or [""]
        by_key = {",".join(line.split(",")[: len(KEY)]): line for line in lines if line}
        wanted = {task: [csv_line(key) for key in keys_of(task)] for task in self._tasks}
        unknown_keys = by_key.keys() - {key for keys in wanted.values() for key in keys}
        if (
            header != HEADER
            or unknown_keys
            or any(line.count(",") != HEADER.count(",") for line in by_key.values())
        ):
            raise self._refusal(f"holds a {RESULTS} that another program has changed")
        finished = {task for task, keys in wanted.items() if all(key in by_key for key in keys)}
        self._lines = {key: by_key[key] for task in finished for key in wanted[task]}
        return [task for task in self._tasks if task not in finished]

    def _write_results(self) -> None:
        """In the order of the settings, whatever order they finished in."""
        keys = map(csv_line, sorted(key for task in self._tasks for key in keys_of(task)))
        lines = [HEADER, *(self._lines[key] for key in keys if key in self._lines)]
        write_whole(self.path / RESULTS, "".join(f"{line}\n" for line in lines).encode())
