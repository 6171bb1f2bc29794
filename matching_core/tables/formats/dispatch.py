"""Hands a file to the reader of its kind, which is told by its first bytes and never by its name."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from matching_core._utils.words import counted
from matching_core.errors import InputError
from matching_core.tables.formats import delimited, html, packed, parquet, statistical
from matching_core.tables.formats.encoding import CODE_PAGES, to_utf8
from matching_core.tables.formats.separator import SEPARATORS
from matching_core.tables.formats.sheets import workbook
from matching_core.tables.formats.sheets.survey import Place, cell_name
from matching_core.tables.formats.unreadable import refuse_known_kinds
from matching_core.tables.layout import Body, find_table
from matching_core.tables.options import ReadOptions
from matching_core.tables.values.numbers import Points


class Reading(NamedTuple):
    """`form` names the kind of file. For `faults` and `codes`, see `Table`."""

    body: Body
    form: str
    points: Points
    doubts: list[str]
    sheets: tuple[str, ...] = ()
    faults: Mapping[str, str] = {}
    codes: Mapping[str, pa.ChunkedArray] = {}


def read_any(content: bytes, options: ReadOptions) -> Reading:
    if (unpacked := packed.unpack(content)) is None:
        return _read_unpacked(content, options)
    if packed.is_packed(unpacked[0]):
        raise InputError("it holds another compressed file. Unpack it first.")
    reading = _read_unpacked(unpacked[0], options)
    return reading._replace(form=f"{unpacked[1]} of {reading.form}")


def _read_unpacked(content: bytes, options: ReadOptions) -> Reading:
    if content.startswith(parquet.SIGNATURE):
        cells, doubts = parquet.read_columns(content)
        return Reading(_whole(cells), "Parquet", "likely", doubts)
    if content.startswith(workbook.SIGNATURES):
        return _from_workbook(content, options)
    if kind := statistical.kind_of(content):
        cells, codes = statistical.read_dataset(content, kind, options.encoding)
        return Reading(_whole(cells), statistical.PROGRAMS[kind], "likely", [], codes=codes)
    refuse_known_kinds(content)
    return _from_text(content, options)


def _whole(cells: dict[str, pa.ChunkedArray]) -> Body:
    """For a file that names its columns, and holds nothing but the table."""
    rows = max(map(len, cells.values()), default=0)
    if not rows:
        raise InputError("the file has no rows. Export it again with at least one.")
    return Body(cells, np.arange(1, rows + 1), [], [])


def _from_workbook(content: bytes, options: ReadOptions) -> Reading:
    sheet = workbook.read_sheet(content, options)
    try:
        body = find_table(sheet.grid, options)
    except InputError as error:
        if sheet.uncalculated:
            raise InputError(_never_calculated("it", sheet.uncalculated)) from error
        raise
    formulas, first, last = defaultdict(list), body.rows[0] - 1, body.rows[-1] - 1
    for place in sheet.uncalculated:
        if first <= place[0] <= last:
            formulas[place[1]].append(place)
    faults = {
        name: _never_calculated(f"column {name!r}", formulas[index])
        for name, index in zip(body.cells, body.places, strict=True)
        if index in formulas
    }
    return Reading(
        body, f"{sheet.program}, sheet {sheet.name!r}", "certain", sheet.doubts, sheet.names, faults
    )


def _never_calculated(subject: str, places: Sequence[Place]) -> str:
    return (
        f"{subject} has {counted(len(places), 'formula that was', 'formulas that were')} never calculated "
        f"(first in cell {cell_name(places[0])}), so the values are not in the file. Open the workbook in "
        "Excel or LibreOffice, and save it again."
    )


def _from_text(content: bytes, options: ReadOptions) -> Reading:
    decoded = to_utf8(content, options.encoding)
    points: Points
    if html.is_html(decoded.utf8):
        (grid, doubts), form, points = html.read_grid(decoded.utf8), f"{decoded.encoding} HTML", "unknown"
    else:
        grid, separator, doubts = delimited.split(decoded.utf8, options.first_edition)
        form = (
            f"{decoded.encoding} text with {(SEPARATORS | {' ': 'spaces'}).get(separator, repr(separator))}"
        )
        points = (
            "likely" if separator == "," or (separator == " " and not options.first_edition) else "unknown"
        )
    if decoded.guessed:
        doubts.append(
            f"it is not Unicode, so its encoding was guessed: {decoded.encoding} "
            f"({CODE_PAGES.get(decoded.encoding, 'a code page')}). If letters look wrong, give the encoding "
            "(in a command, with --encoding)."
        )
    body = find_table(grid, options)
    if len(body.cells) == 1:
        return Reading(body, f"{decoded.encoding} text", "likely", doubts)
    return Reading(body, form, points, doubts)
