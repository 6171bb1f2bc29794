"""A DataFrame as a table. Its text is read as a file's is, and its other values keep their type."""

import datetime
from decimal import Decimal
from numbers import Real

import pandas as pd
import pyarrow as pa

from matching_core.errors import InputError
from matching_core.tables import limits, typed
from matching_core.tables.formats.parsed import ParsedFile, whole_body
from matching_core.tables.names import distinct_names
from matching_core.tables.options import ReadOptions
from matching_core.tables.read import table_from
from matching_core.tables.table import Table


def with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """A named index, such as the ids, counts as a column. Names become text."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = (frame.reset_index(named) if named else frame).reset_index(drop=True)
    names = (" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns)
    return frame.set_axis([name.strip() for name in names], axis="columns")


def table_of(frame: pd.DataFrame, name: str, options: ReadOptions) -> Table:
    """For a frame from `with_index_as_columns`. The table has the same rows, and counts them from 1."""
    if frame.empty:
        raise InputError(f"{name} is empty, with shape {frame.shape}. Give at least one row and one column.")
    try:
        limits.check_shape(*frame.shape)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    cells, numbers_among_text = {}, {}
    names = distinct_names(list(frame.columns), range(frame.shape[1]))
    for column_name, (_, column) in zip(names, frame.items(), strict=True):
        if (of_one_type := _of_one_type(column)) is not None:
            cells[column_name] = of_one_type
            continue
        values = column.astype(object)
        cells[column_name] = typed.simplified(_chunked(values.map(_text, na_action="ignore"), pa.string()))
        if (fractions := values.map(_fraction)).notna().any():
            numbers_among_text[column_name] = _chunked(fractions, pa.float64())
    parsed = ParsedFile(body=whole_body(cells), form="a DataFrame", numbers_among_text=numbers_among_text)
    return table_from(parsed, name, options)


def _of_one_type(column: pd.Series) -> pa.ChunkedArray | None:
    """None for a column of lists or other objects, or one that mixes types."""
    if column.dtype == object and pd.api.types.infer_dtype(column) == "datetime":
        # Arrow would move times of several zones into the zone of the first.
        column = column.map(_without_zone, na_action="ignore")
    try:
        # Without a copy, Arrow would share the numbers with a frame that its owner may go on to change.
        cells = _chunked(column.copy())
        kind = cells.type.value_type if pa.types.is_dictionary(cells.type) else cells.type
        if isinstance(kind, pa.ExtensionType) or pa.types.is_nested(kind):
            return None
        return typed.simplified(cells)
    except (pa.ArrowException, OverflowError, TypeError):
        return None


def _chunked(column: pd.Series, kind: pa.DataType | None = None) -> pa.ChunkedArray:
    cells = pa.array(column, kind, from_pandas=True)
    return cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells])


def _without_zone(time: datetime.datetime) -> datetime.datetime:
    return time.replace(tzinfo=None)


def _text(value: object) -> str:
    return "; ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def _fraction(value: object) -> float | None:
    """The value, if it is a number whose text may have a decimal point."""
    is_fraction = isinstance(value, Real | Decimal) and not isinstance(value, int)
    return float(value) if is_fraction else None  # type: ignore[arg-type]
