"""Parquet files, which name their columns and know their types."""

import pyarrow as pa
from pyarrow import parquet, types

from matching_core.errors import InputError
from matching_core.tables import limits
from matching_core.tables.cells import tidied
from matching_core.tables.layout import check_names

SIGNATURE = b"PAR1"


def read_columns(content: bytes) -> tuple[dict[str, pa.ChunkedArray], list[str]]:
    """The columns by name, and a warning for each that was left out."""
    try:
        file = parquet.ParquetFile(pa.BufferReader(content))
        about = file.metadata
        limits.check_shape(about.num_rows, about.num_columns)
        limits.check_unpacked(sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups)))
        table = file.read()
    except (pa.ArrowException, OSError):
        raise InputError("the Parquet file is damaged or incomplete. Export it again.") from None
    check_names([name.strip() for name in table.column_names])
    columns, doubts = {}, []
    for name, column in zip(table.column_names, table.columns, strict=True):
        if name.startswith("__index_level_") and types.is_integer(column.type):
            continue
        try:
            columns[name.strip()] = _simplified(column)
        except pa.ArrowException:
            doubts.append(f"column {name!r} holds neither numbers nor text, and was left out.")
    return columns, doubts


def _simplified(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Numbers stay numbers. Anything else becomes text, to be read as a CSV's cells are."""
    if types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if types.is_integer(column.type) or types.is_floating(column.type):
        return column
    if types.is_timestamp(column.type):
        column = column.cast(pa.timestamp("s"), safe=False)
    return tidied(column.cast(pa.string()))
