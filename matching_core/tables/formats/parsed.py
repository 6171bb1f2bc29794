"""What the reader of any kind of file hands on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from matching_core.errors import InputError
from matching_core.tables.layout import Body
from matching_core.tables.values.numbers import DecimalPoint


@dataclass(frozen=True, kw_only=True, eq=False)
class ParsedFile:
    """`form` names the kind of file. For the fields from `doubts` on, see `Table`."""

    body: Body
    form: str
    points: DecimalPoint = "likely"
    showing_marks: Sequence[str] | None = None
    """The columns whose text shows which decimal mark the file's author uses. By default all."""
    doubts: Sequence[str] = ()
    sheets: tuple[str, ...] = ()
    faults: Mapping[str, str] = field(default_factory=dict)
    codes: Mapping[str, pa.ChunkedArray] = field(default_factory=dict)
    code_labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    numbers_among_text: Mapping[str, pa.ChunkedArray] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)


def whole_body(cells: dict[str, pa.ChunkedArray]) -> Body:
    """For a file that names its columns, and holds nothing but the table."""
    rows = max(map(len, cells.values()), default=0)
    if not rows:
        raise InputError("the file has no rows. Export it again with at least one.")
    return Body(cells, np.arange(1, rows + 1), [], [])
