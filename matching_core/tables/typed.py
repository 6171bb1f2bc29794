"""Columns that have a type in their file or DataFrame. They never pass through the reading of text."""

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import types

from matching_core.tables.cells import tidied

LARGEST_EXACT = 2**53
"""A float holds every whole number below this. Past it, neighbouring ids become one."""

_TICKS_A_DAY = {"s": 86_400, "ms": 86_400e3, "us": 86_400e6, "ns": 86_400e9}


def simplified(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """As one of a few types: integer, float, boolean, date, timestamp without a zone, duration or text.

    Raises an ArrowException for a column that is none of them, such as bytes that are not text.
    """
    if types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    kind = column.type
    if types.is_float16(kind):
        return column.cast(pa.float32())
    if types.is_decimal(kind):
        return _from_decimal(column)
    if types.is_timestamp(kind):
        return _on_the_local_clock(column)
    if types.is_date(kind):
        return column.cast(pa.date32(), safe=False)
    if types.is_integer(kind) or types.is_floating(kind) or types.is_boolean(kind) or types.is_duration(kind):
        return column
    return tidied(column.cast(pa.string()))


def in_days(durations: pa.ChunkedArray) -> pa.ChunkedArray:
    ticks = durations.cast(pa.int64()).cast(pa.float64(), safe=False)
    return pc.divide(ticks, float(_TICKS_A_DAY[durations.type.unit]))


def as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """As a person would type the cells.

    >>> as_text(pa.chunked_array([[7.0, float("nan")]])).to_pylist()
    ['7', None]
    """
    if types.is_duration(column.type):
        column = in_days(column)
    if types.is_floating(column.type):
        # One gap is enough for an export to turn whole ids into floats.
        column = pc.if_else(pc.is_nan(column), None, column)
        is_whole = pc.and_(pc.equal(pc.floor(column), column), pc.less(pc.abs(column), float(LARGEST_EXACT)))
        if pc.all(is_whole).as_py():
            column = column.cast(pa.int64())
    return column.cast(pa.string())


def to_pandas(numbers: pa.ChunkedArray) -> pd.Series:
    """Integers beside an empty cell become floats, as is usual in pandas, unless that would round them."""
    if numbers.null_count and is_too_long_for_floats(numbers):
        return numbers.to_pandas(
            types_mapper={pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype()}.get
        )
    return numbers.to_pandas()


def is_too_long_for_floats(numbers: pa.ChunkedArray) -> bool:
    if not types.is_integer(numbers.type):
        return False
    return any(abs(extreme or 0) > LARGEST_EXACT for extreme in pc.min_max(numbers).as_py().values())


def _from_decimal(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Databases export ids as decimals too, so whole numbers keep every digit."""
    try:
        whole = column.cast(pa.decimal256(76, 0))
    except pa.ArrowInvalid:
        # Arrow's direct cast can miss the nearest float, which its reading of the digits does not.
        return column.cast(pa.string()).cast(pa.float64())
    try:
        return whole.cast(pa.int64())
    except pa.ArrowInvalid:
        return whole.cast(pa.string())


def _on_the_local_clock(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """08:00 in Sydney belongs to its own day, and not to the day before, as it would in UTC."""
    if column.type.tz:
        # pandas brings its own table of zones, where Arrow needs the system's.
        column = pa.chunked_array([pa.array(column.to_pandas().dt.tz_localize(None))])
    try:
        return column.cast(pa.timestamp("s"))
    except pa.ArrowInvalid:
        return column.cast(pa.timestamp("us"), safe=False)
