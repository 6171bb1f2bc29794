"""What is known of a sheet before its values are loaded."""

import re
from dataclasses import dataclass, field

from matching_core.errors import InputError
from matching_core.tables import limits
from matching_core.tables.cells import Merge
from matching_core.tables.values.amounts import PERCENT, currency_in

_BYTES_A_CELL = 32
"""What calamine takes for a cell, whether it is filled or not."""
_MOST_EMPTY_CELLS = 16_000_000
"""A sheet is loaded as a full rectangle. This many empty cells in it take half a gigabyte."""

_FORMAT_PART = re.compile(r'"([^"]*)"|\\(.)|\[[^]]*\]|_.|(.)', re.DOTALL)

BUILT_IN_PERCENTAGES = {9: "0%", 10: "0.00%"}
"""Formats that a workbook uses by their number, without spelling them out."""

ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
"""By their number in the two binary formats."""

Place = tuple[int, int]
"""A cell's row and column, from 0."""


@dataclass
class SheetScan:
    """`lowest` and `rightmost` are the farthest cells, and `text` counts the bytes in all of them.

    `padded` has the format of each cell that is shown with leading zeros. `units` has, by column and by
    percent sign or currency, the rows that are shown with it. `errors` has cells such as #DIV/0!.
    """

    cells: int = 0
    text: int = 0
    lowest: Place = (0, 0)
    rightmost: Place = (0, 0)
    hidden: list[int] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    padded: dict[Place, str] = field(default_factory=dict)
    uncalculated: list[Place] = field(default_factory=list)
    errors: dict[Place, str] = field(default_factory=dict)
    units: dict[int, dict[str, list[int]]] = field(default_factory=dict)

    def note_unit(self, row: int, column: int, unit: str | None) -> None:
        if unit:
            self.units.setdefault(column, {}).setdefault(unit, []).append(row)

    def reach(self, row: int, column: int) -> None:
        if row > self.lowest[0]:
            self.lowest = row, column
        if column > self.rightmost[1]:
            self.rightmost = row, column

    def check(self, sheet: str, *, may_be_sparse: bool = False) -> None:
        """Refuse a sheet that should not be loaded: calamine ends the process if memory runs out."""
        rows, columns = self.lowest[0] + 1, self.rightmost[1] + 1
        is_sparse = (
            rows * columns > max(_MOST_EMPTY_CELLS + self.cells, 10 * self.cells) and not may_be_sparse
        )
        if is_sparse or (columns > limits.MAX_COLUMNS and self.cells < rows * columns / 10):
            far = dict.fromkeys(
                map(cell_name, (self.lowest, self.rightmost) if is_sparse else [self.rightmost])
            )
            raise InputError(
                f"sheet {sheet!r} reaches to cell {' and to cell '.join(far)}, far outside its table. That "
                "makes too many cells, past the limit for a sheet so empty. Delete what lies out there."
            )
        limits.check_shape(rows - 1, columns)
        limits.check_unpacked(self.text)
        limits.check_memory(_BYTES_A_CELL * (rows * columns + 2 * self.cells) + 2 * self.text)


def cell_name(place: Place) -> str:
    """
    >>> cell_name((0, 0)), cell_name((9, 27))
    ('A1', 'AB10')
    """
    letters, rest = "", place[1] + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{place[0] + 1}"


def padding(number_format: str) -> str | None:
    r"""A template with {} for each digit, if the format shows whole numbers with leading zeros.

    >>> padding('"P"000\\-00'), padding("0.00"), padding("#,##0")
    ('P{}{}{}-{}{}', None, None)
    """
    template = ""
    for quoted, escaped, other in _FORMAT_PART.findall(number_format.split(";")[0]):
        if other and other not in "0#-/ ()":
            return None
        literal = (quoted + escaped + other.strip("0#")).replace("{", "{{").replace("}", "}}")
        template += "{}" if other == "0" else literal
    return template if template.count("{}") > 1 else None


def unit_of(number_format: str) -> str | None:
    r"""The percent sign or currency that a format shows. A % in quotes scales nothing, and is only a label.

    >>> [unit_of(x) for x in ("0.0%", '0"%"', "[$€-407] 0", "0.00\\ _€", "[$-409]d-mmm", '"CHF" 0')]
    ['%', None, '€', None, None, 'CHF']
    """
    shown = re.sub(r"\[\$([^]-]*)[^]]*\]", r'" \1 "', number_format.split(";")[0])
    parts = _FORMAT_PART.findall(shown)
    if any(other == PERCENT for _, _, other in parts):
        return PERCENT
    return currency_in(re.sub(r"[\d#?]", " ", "".join(map("".join, parts))))


def as_shown(value: object, template: str) -> object:
    """
    >>> as_shown(1001.0, "{}{}{}{}{}{}"), as_shown(1234.0, "P{}-{}"), as_shown(0.5, "{}{}")
    ('001001', 'P123-4', 0.5)
    """
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1e15 or value % 1:
        return value
    places = template.count("{}")
    digits = str(int(value)).zfill(places)
    return template.format(digits[: len(digits) - places + 1], *digits[len(digits) - places + 1 :])
