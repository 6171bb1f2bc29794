"""Make a recorded assignment again."""

import csv
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from matching_core.errors import InputError
from matching_core.tables import open_table
from matching_core.tables.limits import MAX_FILE_BYTES
from matching_core.your_data.analysis import Analysis
from matching_core.your_data.assignment.draw import Pairs, digest_of
from matching_core.your_data.inputs import Input, locate
from matching_core.your_data.record.format import Record
from matching_core.your_data.result import ASSIGNMENT, Result

_CAUSES = "another processor or other library versions, whose rounding moves the draw"


def read_record(path: Path) -> Record:
    try:
        with path.expanduser().open("rb") as file:
            return Record.from_json(file.read(MAX_FILE_BYTES), str(path))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the file's name and folder.") from None


def replay(
    path: Path, moved: Mapping[str, str | None], on_read: Callable[[Input], None]
) -> tuple[Result, str]:
    """The recorded pairs, and a sentence on whether they could also be computed afresh.

    `moved` says where any input now is.
    """
    record, folder = read_record(path), path.expanduser().parent
    inputs = {role: _input(role, record, folder, moved.get(role)) for role in record.inputs}
    for given in inputs.values():
        on_read(given)
    pairs = record.pairs if record.pairs is not None else _pairs_beside(folder, record.assignment_sha256)
    analysis = Analysis(inputs["history"], record.columns, record.settings, needs_ids=False)
    result = analysis.assign_from(inputs, record.terms, record.rules, pairs)
    if digest_of(result.assignment.pairs) != record.assignment_sha256:
        raise InputError(
            "The assignment came out differently from the recorded one, so nothing was "
            "written. The cause may "
            f"be {_CAUSES}. This record holds no pairs: put the {ASSIGNMENT} that came with it beside it."
        )
    if record.own_learner:
        return result, (
            f"These are the recorded pairs. They could not be computed afresh, since they came from "
            f"{record.own_learner}; the figures beside them are the automatic learner's."
        )
    if result.assignment.drawn_afresh:
        return result, "These are the recorded pairs, and computing them afresh gave the same."
    source = "recorded pairs" if record.pairs is not None else f"pairs of the {ASSIGNMENT} beside the record"
    return (
        result,
        f"These are the {source}. They could not be computed afresh here: the cause may be {_CAUSES}.",
    )


def _input(role: str, record: Record, folder: Path, given: str | None) -> Input:
    entry = record.inputs[role]
    name = Path(entry.file).name
    places = [locate(given)[0]] if given else [folder / entry.file, folder / name, Path(name)]
    # In a locale without accents, the same name has to be spelt in bytes.
    places += [Path(os.fsdecode(str(place).encode(errors="surrogateescape"))) for place in places]
    if not (found := next(filter(os.path.exists, places), None)):
        raise InputError(f"Cannot find {given or entry.file}. Say where it is with --{role}.")
    table = open_table(found, entry.options)
    if table.digest != entry.sha256:
        raise InputError(
            f"{found} is not the file that the record was made from: its SHA-256 differs. Give the original "
            f"with --{role}, or assign without --record."
        )
    return Input(table, found.absolute())


def _pairs_beside(folder: Path, digest: str) -> Pairs | None:
    """A record of format 1 has only a digest, which vouches for the file that was written with it."""
    with (
        suppress(OSError, ValueError, IndexError, csv.Error),
        (folder / ASSIGNMENT).open(encoding="utf-8-sig", newline="") as file,
    ):
        pairs = [(row[0], row[1]) for row in csv.reader(file)][1:]
        return pairs if digest_of(pairs) == digest else None
    return None
