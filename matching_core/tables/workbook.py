"""From an Excel workbook to the grid of one sheet."""

import datetime
import io
import re
import zipfile
import zlib
from typing import IO

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from matching_core._utils.words import listed
from matching_core.errors import InputError
from matching_core.tables import limits
from matching_core.tables.cells import CellGrid
from matching_core.tables.names import fold

ZIP_SIGNATURE = b"PK\x03\x04"
OLD_SIGNATURE = b"\xd0\xcf\x11\xe0"

_FAR_CELL = re.compile(rb' r="([A-Z]{2,3})\d+"[^<>/]*>')
_ROW = re.compile(rb'row r="(\d+)"[^<>/]*>')


def read_sheet(content: bytes, wanted: str | None) -> tuple[CellGrid, str, tuple[str, ...], list[str]]:
    """The cells, the sheet's name, every sheet's name, and a warning if the choice was a guess."""
    try:
        if content.startswith(ZIP_SIGNATURE):
            _check_archive(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheet, doubts = _choose(book, wanted)
        limits.check_shape(sheet.total_height, sheet.total_width + 1)
        rows = sheet.to_python(skip_empty_area=False)
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError):
        raise InputError(
            "the workbook is damaged or protected by a password. Open it, and save it again without one."
        ) from None
    grid = CellGrid.of([_text(cell) for cell in row] for row in rows)
    return CellGrid(grid.columns), sheet.name, tuple(book.sheet_names), doubts


def _check_archive(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("this is not an .xlsx workbook. Save it as CSV, Excel (.xlsx) or Parquet.")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                with archive.open(name) as sheet:
                    _check_extent(sheet)


def _check_extent(sheet: IO[bytes]) -> None:
    """A sheet is loaded as a full rectangle, so one cell in a far corner would take all the memory."""
    rows = columns = 1
    tail = b""
    while block := sheet.read(4 * limits.MEGABYTE):
        text, tail = tail + block, block[-200:]
        rows = max([rows, *map(int, _ROW.findall(text))])
        for letters in set(_FAR_CELL.findall(text)):
            number = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
            columns = max(columns, number)
        limits.check_shape(rows - 1, columns)


def _choose(book: CalamineWorkbook, wanted: str | None) -> tuple[CalamineSheet, list[str]]:
    entries = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    if wanted is not None:
        names = [entry.name for entry in entries]
        found = [name for name in names if name == wanted] or [x for x in names if fold(x) == fold(wanted)]
        if not found:
            raise InputError(f"there is no sheet {wanted!r}. Choose one of {listed(names)}.")
        return book.get_sheet_by_name(found[0]), []
    sheets = [book.get_sheet_by_name(x.name) for x in entries if x.visible == SheetVisibleEnum.Visible]
    tables = [sheet for sheet in sheets if sheet.height > 1 and sheet.width > 1] or sheets
    if not tables:
        raise InputError("the workbook has no visible sheet. Name the sheet to read.")
    largest = max(tables, key=lambda sheet: sheet.height * sheet.width)
    if len(tables) == 1:
        return largest, []
    return largest, [
        f"it has the sheets {listed(sheet.name for sheet in tables)}, and the largest, {largest.name!r}, "
        "was read. To read another, name it (in a command, as FILE#SHEET)."
    ]


def _text(cell: object) -> str:
    """Excel holds the id 7 as 7.0."""
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    return cell.isoformat() if isinstance(cell, datetime.date) else str(cell)
