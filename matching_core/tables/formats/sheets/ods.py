"""Surveys an OpenDocument spreadsheet, in which one element may stand for many rows or cells."""

import re
import zipfile
from itertools import product
from xml.parsers import expat

from matching_core.tables import limits
from matching_core.tables.cells import Merge
from matching_core.tables.formats.sheets.survey import Survey
from matching_core.tables.values.amounts import PERCENT, currency_in

_CELLS = ("table:table-cell", "table:covered-table-cell")
_PADDED = re.compile(r"\D*0\d[\d /-]*")


class Book:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.surveys: dict[str, Survey] = {}
        self._survey, self._row, self._column, self._height = Survey(), 0, 0, 1
        self._cell: dict[str, str] = {}
        self._shown: list[str] = []
        self._is_hidden, self._cells_before = False, 0
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._shown.append
        with archive.open("content.xml") as file:
            parser.ParseFile(file)

    def survey(self, sheet: str) -> Survey:
        return self.surveys[sheet]

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self._cell = attributes
            self._shown.clear()
        elif tag == "text:s":
            self._survey.text += _count(attributes, "text:c")
        elif tag == "table:table-row":
            self._column, self._height = 0, _count(attributes, "table:number-rows-repeated")
            self._is_hidden = attributes.get("table:visibility") in ("collapse", "filter")
            self._cells_before = self._survey.cells
        elif tag == "table:table":
            self._survey = self.surveys.setdefault(attributes.get("table:name", ""), Survey())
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
            if self._is_hidden and self._survey.cells > self._cells_before:
                self._survey.hidden += range(self._row, self._row + self._height)
            self._row += self._height

    def _note_cell(self, width: int) -> None:
        survey, top, left, shown = self._survey, self._row, self._column, "".join(self._shown).strip()
        survey.cells += width * self._height
        survey.text += width * self._height * len(shown)
        survey.reach(top + self._height - 1, left + width - 1)
        if width * self._height > 1:
            limits.check_shape(top + self._height - 1, left + width)
        down, across = (_count(self._cell, f"table:number-{way}-spanned") for way in ("rows", "columns"))
        if down * across > 1:
            survey.merges.append(Merge(top, left, top + down - 1, left + across - 1))
        kind = self._cell.get("office:value-type")
        places = product(range(top, top + self._height), range(left, left + width))
        if "table:formula" in self._cell and not self._shown and "office:value-type" not in self._cell:
            survey.uncalculated.append((top, left))
        elif self._cell.get("calcext:value-type") == "error":
            survey.errors |= dict.fromkeys(places, shown)
        elif kind in ("percentage", "currency"):
            currency = self._cell.get("office:currency", "")
            unit = (
                PERCENT if kind == "percentage" else currency_in(shown) or currency_in(currency) or currency
            )
            for place in places:
                survey.note_unit(*place, unit)
        elif kind == "float" and _PADDED.fullmatch(shown):
            template = re.sub(r"\d", "{}", shown.replace("{", "{{").replace("}", "}}"))
            survey.padded |= dict.fromkeys(places, template)


def _count(attributes: dict[str, str], name: str) -> int:
    return max(int(attributes.get(name, 1)), 1)
