"""Hands a file to the reader of its kind, which is told by its first bytes and never by its name."""

from dataclasses import replace

from matching_core.errors import InputError
from matching_core.tables.formats import delimited, html, packed, parquet, statistical
from matching_core.tables.formats.encoding import to_utf8
from matching_core.tables.formats.reading import Reading, whole_body
from matching_core.tables.formats.separator import SEPARATORS
from matching_core.tables.formats.sheets import workbook
from matching_core.tables.formats.sheets.columns import read_workbook
from matching_core.tables.formats.unreadable import refuse_known_kinds
from matching_core.tables.layout import find_table
from matching_core.tables.options import ReadOptions
from matching_core.tables.repertoire import Repertoire
from matching_core.tables.values.numbers import Points


def read_any(content: bytes, options: ReadOptions, repertoire: Repertoire) -> Reading:
    if (unpacked := packed.unpack(content)) is None:
        return _read_unpacked(content, options, repertoire)
    inner, packing = unpacked
    if packed.is_packed(inner):
        raise InputError("it holds another compressed file. Unpack it first.")
    reading = _read_unpacked(inner, options, repertoire)
    return replace(reading, form=f"{packing} of {reading.form}")


def _read_unpacked(content: bytes, options: ReadOptions, repertoire: Repertoire) -> Reading:
    if content.startswith(parquet.SIGNATURE):
        cells, doubts = parquet.read_columns(content, repertoire)
        return Reading(body=whole_body(cells), form="Parquet", doubts=doubts)
    if content.startswith(workbook.SIGNATURES):
        return read_workbook(content, options, repertoire)
    if kind := statistical.kind_of(content):
        return statistical.read_dataset(content, kind, options.encoding)
    refuse_known_kinds(content)
    return _from_text(content, options, repertoire)


def _from_text(content: bytes, options: ReadOptions, repertoire: Repertoire) -> Reading:
    decoded = to_utf8(content, options.encoding)
    points: Points
    if html.is_html(decoded.utf8):
        (grid, doubts), form, points = html.read_grid(decoded.utf8), f"{decoded.encoding} HTML", "unknown"
    else:
        grid, separator, doubts = delimited.split(decoded.utf8, r_tables=repertoire.r_tables)
        form = (
            f"{decoded.encoding} text with {(SEPARATORS | {' ': 'spaces'}).get(separator, repr(separator))}"
        )
        points = "likely" if separator == "," or (separator == " " and repertoire.r_tables) else "unknown"
    if decoded.guessed:
        doubts.append(decoded.doubt)
    body = find_table(grid, options, repertoire)
    if len(body.cells) == 1:
        return Reading(body=body, form=f"{decoded.encoding} text", doubts=doubts)
    return Reading(body=body, form=form, points=points, doubts=doubts)
