"""Parquet files, which name their columns and know their types."""

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import parquet, types

from matching_core.errors import InputError
from matching_core.tables import limits
from matching_core.tables.names import distinct_names
from matching_core.tables.reader_features import ReaderFeatures

SIGNATURE = b"PAR1"

_SMALL_BATCH = 256
"""Rows of text that unfolds are measured this many at a time, so that measuring takes little memory."""


def read_columns(content: bytes, reader: ReaderFeatures) -> tuple[dict[str, pa.ChunkedArray], list[str]]:
    """The columns by name, and a warning for each that was left out."""
    try:
        file = parquet.ParquetFile(pa.BufferReader(content))
        about, fields = file.metadata, list(file.schema_arrow)
        limits.check_shape(about.num_rows, about.num_columns)
        limits.check_unpacked(sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups)))
        flat = [index for index in range(about.num_columns) if _is_flat(file, index)]
        limits.check_unpacked(sum(_unfolded_size(content, file, index) for index in flat))
        table = file.reader.read_all(column_indices=flat)
        table.validate(full=True)
    except (InputError, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError):
        raise InputError("the Parquet file is damaged or incomplete. Export it again.") from None
    names = distinct_names([name.strip() for name in table.column_names], range(table.num_columns))
    columns, left_out = {}, [field.name for field in fields if field.name not in table.column_names]
    for name, column in zip(names, table.columns, strict=True):
        if name.startswith("__index_level_") and types.is_integer(column.type):
            continue
        try:
            columns[name] = reader.typed_column(column)
        except MemoryError:
            raise
        except pa.ArrowException:
            left_out.append(name)
    return columns, [
        f"column {name!r} holds neither numbers nor text, and was left out." for name in left_out
    ]


def _is_flat(file: parquet.ParquetFile, index: int) -> bool:
    """Lists and records are of no use here, so they are not even read."""
    column = file.schema.column(index)
    return column.path == column.name and not column.max_repetition_level


def _unfolded_size(content: bytes, file: parquet.ParquetFile, index: int) -> int:
    """The bytes of a column's text. The file's own figure counts a repeated text, or its start, once."""
    about, column = file.metadata, file.schema.column(index)
    if column.physical_type != "BYTE_ARRAY":
        return about.num_rows * max(column.length or 0, 0)
    used = {name for k in range(about.num_row_groups) for name in about.row_group(k).column(index).encodings}
    if "DELTA_BYTE_ARRAY" in used:
        batches = file.reader.iter_batches(_SMALL_BATCH, range(about.num_row_groups), column_indices=[index])
    elif used & {"RLE_DICTIONARY", "PLAIN_DICTIONARY"}:
        folded = parquet.ParquetFile(pa.BufferReader(content), read_dictionary=[column.path])
        batches = folded.reader.read_all(column_indices=[index]).to_batches()
    else:
        return 0
    size = 0
    for batch in batches:
        cells = batch.column(0)
        if types.is_dictionary(cells.type):
            size += pc.sum(pc.binary_length(cells.dictionary).take(cells.indices)).as_py() or 0
        else:
            size += cells.nbytes
        if size > limits.MAX_UNPACKED_BYTES:
            break
    return size
