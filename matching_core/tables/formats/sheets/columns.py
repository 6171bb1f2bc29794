"""What a sheet knows of the table's columns beyond their text: formulas, errors, formats and numbers."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from matching_core._utils.words import counted, listed
from matching_core.errors import InputError
from matching_core.tables.formats.parsed import ParsedFile
from matching_core.tables.formats.sheets.scan import Place, cell_name
from matching_core.tables.formats.sheets.workbook import Sheet, read_sheet
from matching_core.tables.layout import Body, find_table
from matching_core.tables.options import ReadOptions
from matching_core.tables.reader_features import ReaderFeatures
from matching_core.tables.values.amounts import ONE_UNIT, PERCENT

_TYPED_AS_TEXT = r"^\D{0,5}[\d. '’]*\d(,\d|\.\d{3}\.\d{3})[\d.,]*\D{0,5}$"
"""An amount such as 1,5 or 1.234.567, which is never how a cell's number is spelt here."""


def read_workbook(content: bytes, options: ReadOptions, reader: ReaderFeatures) -> ParsedFile:
    sheet = read_sheet(content, options.sheet, details=reader.sheet_details)
    try:
        body = find_table(sheet.grid, options, reader)
    except InputError as error:
        if sheet.scan.uncalculated:
            raise InputError(_never_calculated("it", sorted(sheet.scan.uncalculated))) from error
        raise
    faults = {
        name: _never_calculated(f"column {name!r}", places)
        for name, places in _by_column(sheet.scan.uncalculated, body).items()
    }
    units, clashes = _units(sheet, body)
    mixed = _numbers_among_text(sheet, body) if reader.sheet_details else {}
    return ParsedFile(
        body=body,
        form=f"{sheet.program}, sheet {sheet.name!r}",
        points="certain",
        doubts=[*sheet.doubts, *_note_errors(sheet, body)],
        sheets=sheet.names,
        faults=clashes | faults,
        numbers_among_text=mixed,
        showing_marks=list(mixed) if reader.sheet_details else None,
        units=units,
    )


def _by_column(places: Iterable[Place], body: Body) -> dict[str, list[Place]]:
    """Those that lie within the table, under their column's name."""
    names = dict(zip(body.places, body.cells, strict=True))
    first, last = body.rows[0] - 1, body.rows[-1] - 1
    by_name = defaultdict(list)
    for row, column in sorted(places):
        if first <= row <= last and column in names:
            by_name[names[column]].append((row, column))
    return by_name


def _never_calculated(subject: str, places: Sequence[Place]) -> str:
    return (
        f"{subject} has {counted(len(places), 'formula that was', 'formulas that were')} never calculated "
        f"(first in cell {cell_name(places[0])}), so the values are not in the file. Open the workbook in "
        "Excel or LibreOffice, and save it again."
    )


def _note_errors(sheet: Sheet, body: Body) -> list[str]:
    errors = sheet.scan.errors
    if not errors:
        return []
    rows = set((body.rows - 1).tolist())
    return [
        f"in {name!r}, {counted(len(places), 'cell holds', 'cells hold')} the error "
        f"{listed(dict.fromkeys(errors[place] for place in places), 5)} (first in cell "
        f"{cell_name(places[0])}), which counts as empty."
        for name, places in _by_column((place for place in errors if place[0] in rows), body).items()
    ]


def _units(sheet: Sheet, body: Body) -> tuple[dict[str, str], dict[str, str]]:
    """The unit of each column that is shown in one, and a fault for each that is shown in two currencies."""
    units, clashes = {}, {}
    for name, column in zip(body.cells, body.places, strict=True):
        first_rows = {}
        for unit, rows in sheet.scan.units.get(column, {}).items():
            if (in_table := np.intersect1d(rows, body.rows - 1)).size:
                first_rows[unit] = int(in_table[0])
        currencies = sorted(first_rows.keys() - {PERCENT}, key=first_rows.__getitem__)
        if len(currencies) > 1:
            first, second = (f"{x} (cell {cell_name((first_rows[x], column))})" for x in currencies[:2])
            clashes[name] = f"column {name!r} is shown both in {first} and in {second}. {ONE_UNIT}"
        elif len(first_rows) == 1:
            (units[name],) = first_rows
    return units, clashes


def _numbers_among_text(sheet: Sheet, body: Body) -> dict[str, pa.ChunkedArray]:
    """For each column with an amount that was typed as text, those cells that are numbers."""
    columns = {
        name: column
        for (name, cells), column in zip(body.cells.items(), body.places, strict=True)
        if pc.any(pc.match_substring_regex(cells, _TYPED_AS_TEXT)).as_py()
    }
    numbers = sheet.numbers_in(list(columns.values())) if columns else []
    return {name: cells.take(body.rows - 1) for name, cells in zip(columns, numbers, strict=True)}
