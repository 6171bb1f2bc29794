"""Scans an .xlsx sheet: by a quick search of its XML, and cell by cell only if that finds a reason."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cache, cached_property
from xml.etree import ElementTree
from xml.parsers import expat

from matching_core.tables import limits
from matching_core.tables.formats.sheets.scan import BUILT_IN_PERCENTAGES, Place, SheetScan, padding, unit_of

_FILLED_CELL = re.compile(rb"""\sr=["']([A-Z]{1,3})(\d+)["'][^<>/]*>""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?row\s[^<>]*hidden=["'][1t]""")
_FORMULA = re.compile(rb"[<:]f[ >]")
_ERROR = re.compile(rb"""\st=["']e["']""")
_SHARED = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d+)""")
_STRING_START = re.compile(rb"<(?:\w+:)?si[ >/]")
_REFERENCE = re.compile(r"([A-Z]{1,3})(\d+)")
_MUCH_TEXT = 200 * limits.MEGABYTE
"""Shared text is added up only where it could come to more than this."""


class Book:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        targets = sheet_paths(archive, "xl/_rels/workbook.xml.rels")
        self._paths = {
            sheet.get("name"): targets.get(value, "")
            for sheet in book.iterfind(".//{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id")
        }
        self._never_opened = any(x.get("fullCalcOnLoad") in ("1", "true") for x in book.iterfind("{*}calcPr"))

    def scan(self, sheet: str) -> SheetScan:
        scan, path = SheetScan(), self._paths[sheet]
        styles = b"|".join(style.encode() for style in self._paddings)
        has_details = False
        for block in self._blocks(path):
            places = _FILLED_CELL.findall(block)
            scan.cells += len(places)
            if places:
                # Of each column, the lowest cell.
                for letters, row in dict(places).items():
                    scan.reach(int(row) - 1, _column(letters.decode()))
            self._note_units(block, scan)
            has_details = has_details or bool(
                (b"hidden=" in block and _HIDDEN.search(block))
                or _FORMULA.search(block)
                or _ERROR.search(block)
                or (styles and re.search(rb"""\ss=["'](%s)["']""" % styles, block))
            )
        if has_details or not scan.cells:
            scan.check(sheet, may_be_sparse=True)
            scan = self._walk(path)
        if scan.cells * max(self._string_sizes, default=0) > _MUCH_TEXT:
            shared = (int(index) for block in self._blocks(path) for index in _SHARED.findall(block))
            scan.text = sum(self._string_sizes[index] for index in shared)
        return scan

    def _note_units(self, block: bytes, scan: SheetScan) -> None:
        if not self._units:
            return
        styles = "|".join(self._units).encode()
        in_unit = rb"""\sr=["']([A-Z]{1,3})(\d+)["']\s+s=["'](%s)["'][^<>/]*>""" % styles
        for letters, row, style in re.findall(in_unit, block):
            scan.note_unit(int(row) - 1, _column(letters.decode()), self._units[style.decode()])

    def _walk(self, path: str) -> SheetScan:
        walker = _Walker(self._paddings, self._units)
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = walker.start, walker.end
        parser.CharacterDataHandler = walker.read
        with self._archive.open(path) as file:
            parser.ParseFile(file)
        # A program that cannot calculate stores 0 for every formula, and asks Excel to do it on opening.
        if self._never_opened and len(walker.zeros) + len(walker.scan.uncalculated) == walker.formulas:
            walker.scan.uncalculated += walker.zeros
        return walker.scan

    def _blocks(self, path: str) -> Iterator[bytes]:
        """The XML in parts, each of which ends after a tag that closes a cell or a string."""
        with self._archive.open(path) as file:
            rest = b""
            while block := file.read(4 * limits.MEGABYTE):
                block = rest + block
                end = max(block.rfind(b"c>") + 2, block.rfind(b"si>") + 3, len(block) - limits.MEGABYTE)
                yield block[:end]
                rest = block[end:]
            yield rest

    @cached_property
    def _formats(self) -> dict[str, str]:
        """The number format of each style, by the style's number."""
        if "xl/styles.xml" not in self._archive.namelist():
            return {}
        styles = ElementTree.fromstring(self._archive.read("xl/styles.xml"))
        formats = {str(number): spelt for number, spelt in BUILT_IN_PERCENTAGES.items()}
        formats |= {x.get("numFmtId", ""): x.get("formatCode", "") for x in styles.iterfind("{*}numFmts/*")}
        used = (formats.get(style.get("numFmtId", ""), "") for style in styles.iterfind("{*}cellXfs/*"))
        return {str(index): spelt for index, spelt in enumerate(used)}

    @cached_property
    def _paddings(self) -> dict[str, str]:
        return {style: template for style, spelt in self._formats.items() if (template := padding(spelt))}

    @cached_property
    def _units(self) -> dict[str, str]:
        return {style: unit for style, spelt in self._formats.items() if (unit := unit_of(spelt))}

    @cached_property
    def _string_sizes(self) -> list[int]:
        """Cells share their texts, so a small file can unfold into a large table."""
        if "xl/sharedStrings.xml" not in self._archive.namelist():
            return []
        sizes = [0]
        for block in self._blocks("xl/sharedStrings.xml"):
            first, *others = map(len, _STRING_START.split(block))
            sizes[-1] += first
            sizes += others
        return sizes[1:]


def sheet_paths(archive: zipfile.ZipFile, relations: str) -> dict[str, str]:
    """The archive's members, by the ids under which the workbook refers to them."""
    members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    paths = {}
    for link in ElementTree.fromstring(archive.read(relations)):
        target = link.get("Target", "").lower().lstrip("/")
        paths[link.get("Id", "")] = members.get(posixpath.normpath(f"xl/{target}")) or members.get(target, "")
    return paths


class _Walker:
    """Follows the elements of a sheet. Rows and cells may leave out their place, if they are the next."""

    def __init__(self, paddings: dict[str, str], units: dict[str, str]) -> None:
        self.scan, self.formulas = SheetScan(), 0
        self.zeros: list[Place] = []
        self._paddings, self._units = paddings, units
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._value: str | None = None
        self._is_formula = self._in_value = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self._in_value = tag in ("v", "is")
        if self._in_value:
            self._value = ""
        elif tag == "c":
            self._cell, self._value, self._is_formula = attributes, None, False
            self._column += 1
            if place := _REFERENCE.fullmatch(attributes.get("r", "")):
                self._row, self._column = int(place[2]) - 1, _column(place[1])
        elif tag == "f":
            self._is_formula = True
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if attributes.get("hidden") in ("1", "true"):
                self.scan.hidden.append(self._row)

    def read(self, text: str) -> None:
        if self._in_value:
            self._value = text

    def end(self, tag: str) -> None:
        self._in_value = False
        if tag.rpartition(":")[2] != "c" or (self._value is None and not self._is_formula):
            return
        place = self._row, self._column
        self.scan.cells += 1
        self.scan.reach(*place)
        if template := self._paddings.get(self._cell.get("s", "0")):
            self.scan.padded[place] = template
        self.scan.note_unit(*place, self._units.get(self._cell.get("s", "0")))
        if self._cell.get("t") == "e" and self._value:
            self.scan.errors[place] = self._value
        if self._is_formula:
            self.formulas += 1
            if self._value is None or (not self._value and self._cell.get("t") != "str"):
                self.scan.uncalculated.append(place)
            elif self._value == "0":
                self.zeros.append(place)


@cache
def _column(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
