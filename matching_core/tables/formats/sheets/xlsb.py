"""Scans an .xlsb sheet, which is a stream of numbered records ([MS-XLSB], section 2.3)."""

import struct
import zipfile
from collections.abc import Iterator

from matching_core.tables.cells import Merge
from matching_core.tables.formats.sheets.scan import BUILT_IN_PERCENTAGES, ERRORS, SheetScan, padding, unit_of
from matching_core.tables.formats.sheets.xlsx import sheet_paths

_ROW, _SHARED_TEXT_CELL, _SHARED_TEXT, _FORMAT, _STYLE = 0, 7, 19, 44, 47
_SHEET, _MERGE, _CELL_STYLES = 156, 176, 617
_FILLED_CELLS = range(2, 12)
_ERROR_CELLS = (3, 11)
_HIDDEN = 0x10


class Book:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        targets = sheet_paths(archive, "xl/_rels/workbook.bin.rels")
        self._paths = {}
        for kind, body in self._records("xl/workbook.bin"):
            if kind == _SHEET:
                link = _text(body, 8)
                self._paths[_text(body, 12 + 2 * len(link))] = targets.get(link, "")
        self._sizes = [
            len(body) for kind, body in self._records("xl/sharedStrings.bin") if kind == _SHARED_TEXT
        ]
        formats = dict(enumerate(self._read_formats()))
        self._paddings = {style: padding(number_format) for style, number_format in formats.items()}
        self._units = {style: unit_of(number_format) for style, number_format in formats.items()}

    def scan(self, sheet: str) -> SheetScan:
        scan, row = SheetScan(), 0
        for kind, body in self._records(self._paths[sheet]):
            if kind in _FILLED_CELLS:
                column, style = struct.unpack_from("<II", body)
                scan.cells += 1
                scan.reach(row, column)
                if template := self._paddings.get(style & 0xFFFFFF):
                    scan.padded[row, column] = template
                scan.note_unit(row, column, self._units.get(style & 0xFFFFFF))
                if kind in _ERROR_CELLS:
                    scan.errors[row, column] = ERRORS.get(body[8], "#ERROR!")
                elif kind == _SHARED_TEXT_CELL:
                    scan.text += self._sizes[struct.unpack_from("<I", body, 8)[0]] // 2
            elif kind == _ROW:
                (row,) = struct.unpack_from("<I", body)
                if body[11] & _HIDDEN:
                    scan.hidden.append(row)
            elif kind == _MERGE:
                top, bottom, left, right = struct.unpack_from("<4I", body)
                scan.merges.append(Merge(top, left, bottom, right))
        return scan

    def _read_formats(self) -> list[str]:
        """The number format of each style."""
        formats = dict(BUILT_IN_PERCENTAGES)
        styles: list[str] = []
        for kind, body in self._records("xl/styles.bin"):
            if kind == _FORMAT:
                formats[int.from_bytes(body[:2], "little")] = _text(body, 2)
            elif kind == _CELL_STYLES:
                styles = []
            elif kind == _STYLE:
                styles.append(formats.get(int.from_bytes(body[2:4], "little"), ""))
        return styles

    def _records(self, path: str) -> Iterator[tuple[int, bytes]]:
        data, position = self._archive.read(path) if path in self._archive.namelist() else b"", 0
        while position < len(data):
            kind, position = _number(data, position)
            size, position = _number(data, position)
            if position + size > len(data):
                raise EOFError
            yield kind, data[position : position + size]
            position += size


def _number(data: bytes, position: int) -> tuple[int, int]:
    """Seven bits a byte, and the eighth says whether another follows."""
    number = 0
    for shift in range(0, 28, 7):
        number |= (data[position] & 0x7F) << shift
        position += 1
        if data[position - 1] < 0x80:
            break
    return number, position


def _text(body: bytes, position: int) -> str:
    (length,) = struct.unpack_from("<I", body, position)
    return body[position + 4 : position + 4 + 2 * length].decode("utf-16-le")
