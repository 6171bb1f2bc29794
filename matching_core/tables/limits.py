"""The largest files that are read. Each limit is checked before the cells are."""

import numpy as np

from matching_core.errors import InputError

MEGABYTE = 1024**2

MAX_FILE_BYTES = 1_000 * MEGABYTE
MAX_UNPACKED_BYTES = 4_000 * MEGABYTE
"""What a workbook or a Parquet, Stata, SPSS or SAS file may hold, with repeated text counted each time."""

MAX_ROWS = 10_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 250_000_000


def check_size(size: int) -> None:
    _check_bytes("the file is", size, MAX_FILE_BYTES)


def check_unpacked(size: int) -> None:
    _check_bytes("unpacked, the file is", size, MAX_UNPACKED_BYTES)


def check_unpacked_file(size: int) -> None:
    """A file in an archive has the same limit as outside it. Unpacking stops there."""
    _check_bytes("unpacked, the file is at least", size, MAX_FILE_BYTES)


def check_memory(size: int) -> None:
    """Raises MemoryError now if this much cannot be had. The memory is not touched, so this takes no time."""
    np.empty(size, dtype=np.uint8)


def _check_bytes(subject: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"{subject} {-(-size // MEGABYTE):,} MB, past the limit of {limit // MEGABYTE:,} MB. "
            "Remove the columns that you do not need, or keep a random sample of the rows."
        )


def check_shape(rows: int, columns: int) -> None:
    for count, limit, what, remedy in (
        (columns, MAX_COLUMNS, "columns", "Remove those that you do not need."),
        (rows, MAX_ROWS, "rows", "Keep a random sample of them."),
        (rows * columns, MAX_CELLS, "cells", "Remove columns, rows, or stray cells far from the table."),
    ):
        if count > limit:
            raise InputError(f"the file has {count:,} {what}, past the limit of {limit:,}. {remedy}")
