"""From a workbook to the grid of one sheet."""

import datetime
import io
import struct
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

import pyarrow as pa
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from matching_core._utils.words import listed
from matching_core.errors import InputError
from matching_core.tables import limits
from matching_core.tables.cells import CellGrid, Merge
from matching_core.tables.formats.packed import ZIP_FAULTS, ZIP_SIGNATURE
from matching_core.tables.formats.sheets import ods, xlsb, xlsx
from matching_core.tables.formats.sheets.scan import SheetScan, as_shown
from matching_core.tables.names import name_key
from matching_core.tables.values.durations import on_a_clock

OLD_SIGNATURE = b"\xd0\xcf\x11\xe0"
SIGNATURES = (ZIP_SIGNATURE, OLD_SIGNATURE)

_FAULTS = (*ZIP_FAULTS, CalamineError, ParseError, ExpatError, LookupError, OverflowError, struct.error)
_LOCKED = "the workbook is protected by a password. Open it, and save it again without one."
_DAMAGED = "the workbook is damaged or protected by a password. Open it, and save it again without one."


@dataclass(frozen=True, kw_only=True, eq=False)
class Sheet:
    """`names` has every sheet's name, and `loaded` the values with their types."""

    grid: CellGrid
    program: str
    names: tuple[str, ...]
    doubts: list[str]
    scan: SheetScan
    loaded: CalamineSheet

    @property
    def name(self) -> str:
        return self.loaded.name

    def numbers_in(self, columns: list[int]) -> list[pa.ChunkedArray]:
        """Each of these columns from the sheet's first row, with null where a cell is no number."""
        left = self.loaded.start[1] if self.loaded.start else 0
        numbers: list[list[float | None]] = [[] for _ in columns]
        for row in self.loaded.iter_rows():
            for of_column, column in zip(numbers, columns, strict=True):
                cell = row[column - left]
                of_column.append(cell if isinstance(cell, float) else None)
        return [pa.chunked_array([of_column], pa.float64()) for of_column in numbers]


def read_sheet(content: bytes, wanted: str | None, *, details: bool) -> Sheet:
    """The `wanted` sheet, or the largest. For `details`, see `ReaderFeatures.sheet_details`."""
    try:
        return _read(content, wanted, details)
    except InputError:
        raise
    except PasswordError:
        raise InputError(_LOCKED) from None
    except BaseException as error:
        # A panic in calamine's compiled code is no `Exception`, and its class cannot be imported.
        if isinstance(error, _FAULTS) or type(error).__name__ == "PanicException":
            raise InputError(_DAMAGED) from None
        raise


def _read(content: bytes, wanted: str | None, details: bool) -> Sheet:
    program, scanner = _scanner(content, details)
    scan_of = cache(scanner)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def load(name: str) -> CalamineSheet:
        scan_of(name).check(name, may_be_sparse=not details)
        return book.get_sheet_by_name(name)

    sheet, doubts = _choose(book, wanted, load)
    limits.check_shape(sheet.total_height, sheet.total_width + 1)
    scan = scan_of(sheet.name) if details else SheetScan()
    grid = CellGrid(CellGrid.of(_rows(sheet, scan, _text if details else _plain_text)).columns)
    if details:
        merges = scan.merges or [Merge(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
        grid = replace(grid.with_merges(merges), hidden=scan.hidden)
    return Sheet(
        grid=grid, program=program, names=tuple(book.sheet_names), doubts=doubts, scan=scan, loaded=sheet
    )


def _scanner(content: bytes, details: bool) -> tuple[str, Callable[[str], SheetScan]]:
    """The format's name, and what scans a sheet. calamine loads all of an .xls or .ods as it opens it."""
    if content.startswith(OLD_SIGNATURE):
        return "Excel", _old_scanner(content) if details else lambda _: SheetScan()
    archive = zipfile.ZipFile(io.BytesIO(content))
    limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
    members = archive.namelist()
    if "xl/workbook.xml" in members:
        return "Excel", xlsx.Book(archive).scan
    if "xl/workbook.bin" in members:
        return "Excel", xlsb.Book(archive).scan
    if "mimetype" in members and b"opendocument.spreadsheet" in archive.read("mimetype"):
        if b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise InputError(_LOCKED)
        book = ods.Book(archive)
        for name, scan in book.scans.items():
            scan.check(name)
        return "OpenDocument", book.scan
    raise InputError("this is a document, but not a workbook. Save its table as CSV or Excel (.xlsx).")


def _old_scanner(content: bytes) -> Callable[[str], SheetScan]:
    from matching_core.tables.formats.sheets import xls

    if "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError(_LOCKED)
    book = xls.Book(content)
    scans = {name: book.scan(name) for name in book.sheets}
    for name, scan in scans.items():
        scan.check(name)
    return scans.__getitem__


def _choose(
    book: CalamineWorkbook, wanted: str | None, load: Callable[[str], CalamineSheet]
) -> tuple[CalamineSheet, list[str]]:
    entries = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    if wanted is not None:
        names = [entry.name for entry in entries]
        named = [name for name in names if name == wanted] or [
            x for x in names if name_key(x) == name_key(wanted)
        ]
        if not named:
            raise InputError(f"there is no sheet {wanted!r}. Choose one of {listed(names)}.")
        return load(named[0]), []
    sheets = [load(x.name) for x in entries if x.visible == SheetVisibleEnum.Visible]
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


def _rows(sheet: CalamineSheet, scan: SheetScan, text: Callable[[object], str]) -> Iterator[Sequence[str]]:
    """From the sheet's first row and column, with the cells as Excel shows them."""
    if sheet.start is None:
        return
    left = sheet.start[1]
    templates: dict[int, dict[int, str | None]] = defaultdict(dict)
    for (index, column), template in (
        scan.padded | dict.fromkeys([*scan.uncalculated, *scan.errors])
    ).items():
        templates[index][column - left] = template
    for index, cells in enumerate(sheet.iter_rows()):
        row: list[object] = [*cells]
        for column, template in templates.get(index, {}).items():
            if 0 <= column < len(row):
                row[column] = as_shown(row[column], template) if template else ""
        yield () if row.count("") == len(row) else [*[""] * left, *map(text, row)]


def _text(cell: object) -> str:
    return on_a_clock(cell.total_seconds()) if isinstance(cell, datetime.timedelta) else _plain_text(cell)


def _plain_text(cell: object) -> str:
    """Excel holds the id 7 as 7.0."""
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    return cell.isoformat() if isinstance(cell, datetime.date) else str(cell)
