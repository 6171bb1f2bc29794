"""A DataFrame as a table, so that it is read and checked exactly as a file is."""

import io
from dataclasses import replace

import pandas as pd
import pyarrow as pa
from pandas.api import types
from pyarrow import parquet

from matching_core.errors import InputError
from matching_core.tables.read import parse_table
from matching_core.tables.table import ReadOptions, Table


def with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """A named index, such as the ids, counts as a column. Names become text."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = (frame.reset_index(named) if named else frame).reset_index(drop=True)
    names = (" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns)
    return frame.set_axis([name.strip() for name in names], axis="columns")


def table_of(frame: pd.DataFrame, name: str, options: ReadOptions) -> Table:
    """For a frame from `with_index_as_columns`. Messages count its rows from 1."""
    if frame.empty:
        raise InputError(f"{name} is empty, with shape {frame.shape}. Give at least one row and one column.")
    columns = [_array(frame.iloc[:, k]) for k in range(frame.shape[1])]
    buffer = io.BytesIO()
    parquet.write_table(pa.table(columns, names=list(frame.columns)), buffer, use_dictionary=False)
    return replace(parse_table(buffer.getvalue(), name, options), form="a DataFrame")


def _array(column: pd.Series) -> pa.Array:
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    if types.is_timedelta64_dtype(column):
        column = column / pd.Timedelta(days=1)
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        column = column.dt.tz_localize(None)
    try:
        array = pa.array(column, from_pandas=True)
        if not isinstance(array.type, pa.ExtensionType) and not pa.types.is_nested(array.type):
            return array.cast(pa.float32()) if pa.types.is_float16(array.type) else array
    except (pa.ArrowException, OverflowError, TypeError):
        pass
    return pa.array(column.astype(object).map(_text, na_action="ignore"), pa.string(), from_pandas=True)


def _text(value: object) -> str:
    return "; ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
