"""Make a recorded assignment again: the record's pairs, with today's figures beside them."""

import csv
import hashlib
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from matching_core.empirical.assignment.draw import digest_of
from matching_core.empirical.inputs import Input, locate
from matching_core.errors import InputError
from matching_core.tables import Table, open_table
from matching_core.tables.limits import MAX_FILE_BYTES
from matching_core.tables.reader_features import FULL_READER
from matching_core.your_data.analysis import Analysis
from matching_core.your_data.record.bare_pairs import BarePairs
from matching_core.your_data.record.first_edition import FirstDraw, first_draw
from matching_core.your_data.record.first_reading import FIRST_READER
from matching_core.your_data.record.format import Record, Source
from matching_core.your_data.result import ASSIGNMENT, Result

_CAUSES = "another release, or another processor or library versions, whose rounding moves the draw"


def read_record(path: Path) -> Record:
    try:
        with path.expanduser().open("rb") as file:
            return Record.from_json(file.read(MAX_FILE_BYTES), str(path))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the file's name and folder.") from None


def replay(
    path: Path, moved: Mapping[str, str | None], on_read: Callable[[Input], None]
) -> tuple[Result | BarePairs, str]:
    """The recorded pairs, and a sentence on where they and any figures beside them come from.

    `moved` says where any input now is.
    """
    record, folder = read_record(path), path.expanduser().parent
    paths = {role: _find(role, source, folder, moved.get(role)) for role, source in record.inputs.items()}
    first, source = None, "recorded pairs"
    if record.pairs is None:
        first = _first_draw(record, paths)
        record = replace(record, pairs=first.pairs if first else _pairs_beside(record, folder))
        source = f"pairs of the {ASSIGNMENT} beside the record"
    try:
        result = _with_figures(record, paths, first, on_read)
    except InputError as error:
        return BarePairs(record=record, paths=paths), (
            "These are the recorded pairs, with no figures beside them, since this release reads their "
            f"inputs otherwise. It says: {error}"
        )
    return result, _origin(record, result, source)


def _find(role: str, source: Source, folder: Path, given: str | None) -> Path:
    """Where an input now is. It is known by its bytes, so it need not be a table that can be read."""
    name = Path(source.file).name
    places = [locate(given)[0]] if given else [folder / source.file, folder / name, Path(name)]
    # In a locale without accents, the same name has to be spelt in bytes.
    places += [Path(os.fsdecode(str(place).encode(errors="surrogateescape"))) for place in places]
    if not (path := next(filter(os.path.exists, places), None)):
        raise InputError(f"Cannot find {given or source.file}. Say where it is with --{role}.")
    try:
        with path.open("rb") as file:
            digest = hashlib.sha256(file.read(MAX_FILE_BYTES)).hexdigest()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the file's name and folder.") from None
    if digest != source.sha256:
        raise InputError(
            f"{path} is not the file that the record was made from: its SHA-256 differs. Give the original "
            f"with --{role}, or assign without --record."
        )
    return path.absolute()


def _read_tables(record: Record, paths: Mapping[str, Path]) -> dict[str, Table]:
    return {
        role: open_table(paths[role], source.options, FIRST_READER if source.edition == 1 else FULL_READER)
        for role, source in record.inputs.items()
    }


def _first_draw(record: Record, paths: Mapping[str, Path]) -> FirstDraw | None:
    """A format-1 record's draw, unless it now comes out differently."""
    with suppress(InputError):
        first = first_draw(record, _read_tables(record, paths))
        if digest_of(first.pairs) == record.assignment_sha256:
            return first
    return None


def _pairs_beside(record: Record, folder: Path) -> tuple[tuple[str, str], ...]:
    """A format-1 record's digest vouches for the file that was written with it."""
    with (
        suppress(OSError, ValueError, IndexError, csv.Error),
        (folder / ASSIGNMENT).open(encoding="utf-8-sig", newline="") as file,
    ):
        pairs = tuple((row[0], row[1]) for row in csv.reader(file))[1:]
        if digest_of(pairs) == record.assignment_sha256:
            return pairs
    raise InputError(
        "The assignment came out differently from the recorded one, so nothing was written. The cause may "
        f"be {_CAUSES}. This record holds no pairs: put the {ASSIGNMENT} that came with it beside it."
    )


def _with_figures(
    record: Record, paths: Mapping[str, Path], first: FirstDraw | None, on_read: Callable[[Input], None]
) -> Result:
    """Today's analysis around the recorded pairs."""
    inputs = {role: Input(table, paths[role]) for role, table in _read_tables(record, paths).items()}
    for given in inputs.values():
        on_read(given)
    analysis = Analysis(inputs["history"], record.columns, record.settings, needs_ids=False)
    if first is not None:
        # The summary must describe a plan as sharp as the one that these pairs were drawn from.
        analysis.evaluation = replace(analysis.evaluation, eta=first.eta)
    result = analysis.assign_from(inputs, record.terms, record.rules, record.pairs)
    if (arms := result.assignment.arms) and tuple(arms.names) != record.arms:
        raise InputError("The record's arms are not those that these rosters are now dealt.")
    return result if first is None else first.shown_in(result)


def _origin(record: Record, result: Result, source: str) -> str:
    if record.own_learner:
        return (
            f"These are the recorded pairs. They could not be computed afresh, since they came from "
            f"{record.own_learner}; the figures beside them are the automatic learner's."
        )
    if result.assignment.drawn_afresh:
        return "These are the recorded pairs, and computing them afresh gave the same."
    return (
        f"These are the {source}. They could not be computed afresh here: the cause may be {_CAUSES}. The "
        "figures beside them are this release's."
    )
