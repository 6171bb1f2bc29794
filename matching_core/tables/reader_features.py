"""What the reader recognises in a file.

Users always get all of it. A record that holds no pairs has to be read as it was when it was made, so
`your_data.record` switches some off. Whatever would read such a record's files otherwise, or
refuse them, has to depend on a field here.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

import pyarrow as pa

from matching_core.tables import typed
from matching_core.tables.values import amounts, dates


@dataclass(frozen=True, kw_only=True)
class ReaderFeatures:
    r_tables: bool = True
    """Text as R writes it: parted by spaces, or with row names."""
    sheet_details: bool = True
    """A workbook's merged cells, hidden rows, number formats and error cells, and which cells are numbers."""
    odd_rows: bool = True
    """Headers of several rows, and totals and headings among the data."""
    closing_label: re.Pattern[str] | None = None
    """Without `odd_rows`: the first cell of a last row that is no data."""
    rare_marks: bool = True
    """Marks for an empty cell beyond NA, null and the like, such as .a or a dash."""
    durations: bool = True
    long_ids: bool = True
    """Integers that differ only past the digits of a float are codes, and not numbers."""
    respelling: bool = True
    """1.0 is the label 1, and an accent is the same whether it is composed with its letter or not."""
    remarks: bool = True
    """Codes for a missing value, and ids that were spoilt."""
    typed_column: Callable[[pa.ChunkedArray], pa.ChunkedArray] = typed.simplified
    bare_amount: Callable[[str], amounts.Amount] = amounts.bare_amount
    date_form: str = dates.FORM
    date_readings: dates.Reader = dates.readings


FULL_READER = ReaderFeatures()
