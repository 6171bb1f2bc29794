"""A table in a web page, which is what many systems' "Export to Excel" really writes."""

import re
from html.parser import HTMLParser

from matching_core.errors import InputError
from matching_core.tables import limits
from matching_core.tables.cells import CellGrid, Merge

_START = re.compile(rb"\s*<(!doctype html|html|table|head|meta|body|style|div|\?xml|!--)[\s>]", re.IGNORECASE)
_BREAKS = ("br", "p", "div")


def is_html(utf8: bytes) -> bool:
    return bool(_START.match(utf8[:1_000]))


def read_grid(utf8: bytes) -> tuple[CellGrid, list[str]]:
    """The largest table's cells, and a warning if that was a choice."""
    limits.check_shape(len(re.findall(rb"<[tT][rR][\s>]", utf8)) - 1, 1)
    parser = _Parser()
    try:
        parser.feed(utf8.decode(errors="replace"))
        parser.close()
    except AssertionError:
        raise InputError("its HTML is damaged. Open it in Excel, and save it as .xlsx or CSV.") from None
    tables = [table for table in parser.tables if any(table.rows)]
    if not tables:
        raise InputError(
            "this is an HTML or XML file with no table in it. If Excel opens it, save it as .xlsx or CSV."
        )
    largest = max(tables, key=lambda table: sum(map(len, table.rows)))
    grid = CellGrid.of([" ".join(cell.split()) for cell in row] for row in largest.rows)
    rivals = sum(len(table.rows) > 2 and len(table.rows[-1]) > 1 for table in tables)
    doubts = [f"it has {rivals} tables, and the largest was read."] if rivals > 1 else []
    return CellGrid(grid.columns).with_merges(largest.merges), doubts


class _Table:
    def __init__(self) -> None:
        self.rows: list[list[str]] = []
        self.merges: list[Merge] = []
        self.in_cell: int | None = None
        self._covered_until: dict[int, int] = {}

    def start_cell(self, height: int, width: int) -> None:
        self.rows = self.rows or [[]]
        top, row = len(self.rows) - 1, self.rows[-1]
        while self._covered_until.get(len(row), -1) >= top:
            row.append("")
        self.in_cell = left = len(row)
        limits.check_shape(top, left + width)
        row += [""] * width
        if height * width > 1:
            self.merges.append(Merge(top, left, top + height - 1, left + width - 1))
            self._covered_until |= dict.fromkeys(range(left, left + width), top + height - 1)


class _Parser(HTMLParser):
    """Exports often leave out the end tags of cells and rows."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._open: list[_Table] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self._open.append(_Table())
            self.tables.append(self._open[-1])
        elif tag in _BREAKS:
            self.handle_data(" ")
        elif self._open and tag == "tr":
            self._open[-1].rows.append([])
            self._open[-1].in_cell = None
        elif self._open and tag in ("td", "th"):
            spans = (re.match(r"[1-9][0-9]{0,5}", dict(attrs).get(x) or "") for x in ("rowspan", "colspan"))
            self._open[-1].start_cell(*(int(span[0]) if span else 1 for span in spans))

    def handle_endtag(self, tag: str) -> None:
        if self._open and tag == "table":
            self._open.pop()
        elif self._open and tag in ("td", "th", "tr"):
            self._open[-1].in_cell = None

    def handle_data(self, data: str) -> None:
        if self._open and (column := self._open[-1].in_cell) is not None and not self.cdata_elem:  # type: ignore[attr-defined]
            self._open[-1].rows[-1][column] += data
