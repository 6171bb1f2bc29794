"""Users' files in and out.

A file is read in three steps, each with a folder of its own. `read.parse_table` runs the first two.

1. `formats/` tells the kind of file by its bytes. Text, HTML and workbooks become a `CellGrid`, which
   is every cell in its place. Parquet, Stata, SPSS and SAS name their columns, and skip the next step.
2. `layout/` finds the table in a grid: the header, and the rows that are data and not totals or notes.
3. `values/` says what a column holds: numbers and their unit, dates, yes or no, codes or words.

The result is a `Table`, and the third step runs only when `Table.values` is asked for a column. Until then
text stays as it was typed, so that ids come back unchanged and a message can quote a cell with its row.
A value that has a type in its file or DataFrame keeps it (`typed`, `frames`).

`ReadOptions` holds the user's answers where a file can be read two ways. `write` has the way out.
"""

from matching_core.tables.options import ReadOptions
from matching_core.tables.read import open_table, parse_table, read_table
from matching_core.tables.table import Table

__all__ = ["ReadOptions", "Table", "open_table", "parse_table", "read_table"]
