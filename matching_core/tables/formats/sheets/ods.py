"""Scans an OpenDocument spreadsheet, in which one element may stand for many rows or cells."""

import re
import zipfile
from itertools import product
from xml.parsers import expat

from matching_core.tables import limits
from matching_core.tables.cells import Merge
from matching_core.tables.formats.sheets.scan import SheetScan
from matching_core.tables.values.amounts import PERCENT, currency_in

_CELLS = ("table:table-cell", "table:covered-table-cell")
_PADDED = re.compile(r"\D*0\d[\d /-]*")


class Book:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.scans: dict[str, SheetScan] = {}
        self._scan, self._row, self._column, self._height = SheetScan(), 0, 0, 1
        self._cell: dict[str, str] = {}
        self._shown: list[str] = []
        self._is_hidden, self._cells_before = False, 0
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._shown.append
        with archive.open("content.xml") as file:
            parser.ParseFile(file)

    def scan(self, sheet: str) -> SheetScan:
        return self.scans[sheet]

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self._cell = attributes
            self._shown.clear()
        elif tag == "text:s":
            self._scan.text += _count(attributes, "text:c")
        elif tag == "table:table-row":
            self._column, self._height = 0, _count(attributes, "table:number-rows-repeated")
            self._is_hidden = attributes.get("table:visibility") in ("collapse", "filter")
            self._cells_before = self._scan.cells
        elif tag == "table:table":
            self._scan = self.scans.setdefault(attributes.get("table:name", ""), SheetScan())
            self._row = 0

    def _end(self, tag: str) -> None:
        if tag in _CELLS:
            width = _count(self._cell, "table:number-columns-repeated")
            if (
                "office:value-type" in self._cell
                or "office:value" in self._cell
                or "table:formula" in self._cell
            ):
                self._note_cell(width)
            self._column += width
        elif tag == "table:table-row":
            if self._is_hidden and self._scan.cells > self._cells_before:
                self._scan.hidden += range(self._row, self._row + self._height)
            self._row += self._height

    def _note_cell(self, width: int) -> None:
        scan, top, left, shown = self._scan, self._row, self._column, "".join(self._shown).strip()
        scan.cells += width * self._height
        scan.text += width * self._height * len(shown)
        scan.reach(top + self._height - 1, left + width - 1)
        if width * self._height > 1:
            limits.check_shape(top + self._height - 1, left + width)
        down, across = (_count(self._cell, f"table:number-{way}-spanned") for way in ("rows", "columns"))
        if down * across > 1:
            scan.merges.append(Merge(top, left, top + down - 1, left + across - 1))
        kind = self._cell.get("office:value-type")
        places = product(range(top, top + self._height), range(left, left + width))
        if "table:formula" in self._cell and not self._shown and "office:value-type" not in self._cell:
            scan.uncalculated.append((top, left))
        elif self._cell.get("calcext:value-type") == "error":
            scan.errors |= dict.fromkeys(places, shown)
        elif kind in ("percentage", "currency"):
            currency = self._cell.get("office:currency", "")
            unit = (
                PERCENT if kind == "percentage" else currency_in(shown) or currency_in(currency) or currency
            )
            for place in places:
                scan.note_unit(*place, unit)
        elif kind == "float" and _PADDED.fullmatch(shown):
            template = re.sub(r"\d", "{}", shown.replace("{", "{{").replace("}", "}}"))
            scan.padded |= dict.fromkeys(places, template)


def _count(attributes: dict[str, str], name: str) -> int:
    return max(int(attributes.get(name, 1)), 1)
