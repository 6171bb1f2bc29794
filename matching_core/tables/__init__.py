"""Users' files in and out.

Bytes become a grid of cells (`delimited`, `workbook`, `parquet`), the grid a header and its rows
(`layout`), and a column's cells numbers, dates or text (`values`). A `Table` keeps the cells as
they were typed, so that ids come back unchanged and a message can quote a cell with its row.
"""

from matching_core.tables.options import ReadOptions
from matching_core.tables.read import open_table, parse_table, read_table
from matching_core.tables.table import Table

__all__ = ["ReadOptions", "Table", "open_table", "parse_table", "read_table"]
