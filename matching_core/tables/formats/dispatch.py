"""Hands a file to the reader of its kind, which is told by its first bytes and never by its name."""

import re
from dataclasses import replace

from matching_core.errors import InputError
from matching_core.tables.formats import delimited, html, packed, parquet, statistical
from matching_core.tables.formats.encoding import to_utf8
from matching_core.tables.formats.parsed import ParsedFile, whole_body
from matching_core.tables.formats.separator import SEPARATORS
from matching_core.tables.formats.sheets import workbook
from matching_core.tables.formats.sheets.columns import read_workbook
from matching_core.tables.layout import find_table
from matching_core.tables.options import ReadOptions
from matching_core.tables.reader_features import ReaderFeatures
from matching_core.tables.values.numbers import DecimalPoint

_EXPORT = "Export the table as CSV."
_IN_EXCEL = "Open it in Excel, and save it as .xlsx or CSV."
_UNREADABLE = {
    rb"[XB]\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}": (
        "an R data file (.rds)",
        'In R, save it as CSV: write.csv(readRDS("FILE.rds"), "table.csv", row.names = FALSE)',
    ),
    rb"RD[XAB][23]\r?\n": (
        "an R data file (.rda or .RData)",
        'In R, save it as CSV: write.csv(get(load("FILE.rda")), "table.csv", row.names = FALSE)',
    ),
    rb"%PDF-": ("a PDF document", "Ask for the table as CSV or Excel."),
    rb"SQLite format 3\0": ("an SQLite database", _EXPORT),
    rb"\0\x01\0\0Standard (Jet|ACE) DB": ("an Access database", _EXPORT),
    rb"ARROW1|FEA1": ("a Feather file", "Save it as Parquet or CSV."),
    rb"\x89HDF\r\n|MATLAB \d\.\d MAT": ("an HDF5 or MATLAB file", _EXPORT),
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar[\0 ]": (
        "an archive of a kind that is not read",
        "Unpack it first.",
    ),
    rb"\x80[\x02-\x05][\x95c}\]]": ("a Python pickle", "Save the table as Parquet or CSV."),
    rb"(\xef\xbb\xbf)?\s*<\?xml.*urn:schemas-microsoft-com:office:spreadsheet": (
        "an Excel 2003 XML spreadsheet",
        _IN_EXCEL,
    ),
    rb"MIME-Version: 1\.0.*multipart/related": ("a web archive (.mht)", _IN_EXCEL),
    rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"[^"\n]*"\s*:': ("a JSON file", "Save the table as CSV."),
}
"""Sound files of kinds that are not read. Each gets its name, and a way to a kind that is."""


def read_any(content: bytes, options: ReadOptions, reader: ReaderFeatures) -> ParsedFile:
    if (unpacked := packed.unpack(content)) is None:
        return _read_unpacked(content, options, reader)
    inner, packing = unpacked
    if packed.is_packed(inner):
        raise InputError("it holds another compressed file. Unpack it first.")
    parsed = _read_unpacked(inner, options, reader)
    return replace(parsed, form=f"{packing} of {parsed.form}")


def _read_unpacked(content: bytes, options: ReadOptions, reader: ReaderFeatures) -> ParsedFile:
    if content.startswith(parquet.SIGNATURE):
        cells, doubts = parquet.read_columns(content, reader)
        return ParsedFile(body=whole_body(cells), form="Parquet", doubts=doubts)
    if content.startswith(workbook.SIGNATURES):
        return read_workbook(content, options, reader)
    if kind := statistical.kind_of(content):
        return statistical.read_dataset(content, kind, options.encoding)
    _refuse_unreadable(content)
    return _from_text(content, options, reader)


def _from_text(content: bytes, options: ReadOptions, reader: ReaderFeatures) -> ParsedFile:
    decoded = to_utf8(content, options.encoding)
    points: DecimalPoint
    if html.is_html(decoded.utf8):
        (grid, doubts), form, points = html.read_grid(decoded.utf8), f"{decoded.encoding} HTML", "unknown"
    else:
        grid, separator, doubts = delimited.split(decoded.utf8, r_tables=reader.r_tables)
        form = (
            f"{decoded.encoding} text with {(SEPARATORS | {' ': 'spaces'}).get(separator, repr(separator))}"
        )
        points = "likely" if separator == "," or (separator == " " and reader.r_tables) else "unknown"
    if decoded.guessed:
        doubts.append(decoded.doubt)
    body = find_table(grid, options, reader)
    if len(body.cells) == 1:
        return ParsedFile(body=body, form=f"{decoded.encoding} text", doubts=doubts)
    return ParsedFile(body=body, form=form, points=points, doubts=doubts)


def _refuse_unreadable(content: bytes) -> None:
    for signature, (kind, remedy) in _UNREADABLE.items():
        if re.match(signature, content[:2_000], re.DOTALL):
            raise InputError(f"this is {kind}, which cannot be read here. {remedy}")
