"""What is known of a sheet before its values are loaded."""

import re
from dataclasses import dataclass, field

from matching_core.errors import InputError
from matching_core.tables import limits
from matching_core.tables.cells import Merge

_BYTES_A_CELL = 32
_MOST_EMPTY_CELLS = 16_000_000
"""A sheet is loaded as a full rectangle. This many empty cells in it take half a gigabyte."""

_FORMAT_PART = re.compile(r'"([^"]*)"|\\(.)|\[[^]]*\]|_.|(.)', re.DOTALL)

Place = tuple[int, int]
"""A cell's row and column, from 0."""


@dataclass
class Survey:
    """`lowest` and `rightmost` are the farthest cells, and `text` counts the bytes in all of them.

    `padded` has the format of each cell that is shown with leading zeros.
    """

    cells: int = 0
    text: int = 0
    lowest: Place = (0, 0)
    rightmost: Place = (0, 0)
    hidden: list[int] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    padded: dict[Place, str] = field(default_factory=dict)
    uncalculated: list[Place] = field(default_factory=list)

    def reach(self, row: int, column: int) -> None:
        if row > self.lowest[0]:
            self.lowest = row, column
        if column > self.rightmost[1]:
            self.rightmost = row, column

    def check(self, sheet: str, first_edition: bool = False) -> None:
        """Refuse a sheet that should not be loaded: calamine ends the process if memory runs out."""
        rows, columns = self.lowest[0] + 1, self.rightmost[1] + 1
        is_sparse = (
            rows * columns > max(_MOST_EMPTY_CELLS + self.cells, 10 * self.cells) and not first_edition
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
