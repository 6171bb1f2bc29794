"""The files of Stata, SPSS and SAS, with their value labels."""

import io
import re
import struct
import warnings
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from matching_core.errors import InputError
from matching_core.tables import limits
from matching_core.tables.formats.parquet import simplified

_SIGNATURES = {
    "dta": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\0",
    "sav": rb"\$FL[23]@\(#\)",
    "por": rb".{0,260}SPSS PORT FILE.{0,500}SPSSPORT",
    "sas7bdat": rb"\0{12}\xc2\xea\x81\x60\xb3\x14\x11\xcf",
    "xport": rb"HEADER RECORD\*{7}LIB",
}
PROGRAMS = {"dta": "Stata", "sav": "SPSS", "por": "SPSS", "sas7bdat": "SAS", "xport": "SAS"}


class Dataset(NamedTuple):
    """`codes` has the numbers behind each column that is given as its labels."""

    cells: dict[str, pa.ChunkedArray]
    codes: dict[str, pa.ChunkedArray]


def kind_of(content: bytes) -> str | None:
    return next((kind for kind, start in _SIGNATURES.items() if re.match(start, content, re.DOTALL)), None)


def read_dataset(content: bytes, kind: str, encoding: str | None) -> Dataset:
    import pyreadstat

    try:
        with warnings.catch_warnings(action="ignore"):
            frame, labels = _load(content, kind, encoding)
        texts = (x for _, column in frame.items() if column.dtype == object for x in column)
        limits.check_unpacked(sum(len(text) for text in texts if isinstance(text, str)))
        cells = {
            str(name): simplified(pa.chunked_array([pa.array(x, from_pandas=True)]))
            for name, x in frame.items()
        }
    except (InputError, MemoryError):
        raise
    except (
        *(pyreadstat.ReadstatError, pyreadstat.PyreadstatError, pa.ArrowException, struct.error),
        *(ValueError, LookupError, ArithmeticError, TypeError, AttributeError, OSError, StopIteration),
    ) as error:
        raise InputError(
            f"{PROGRAMS[kind]}'s format was recognised, but the file could not be read "
            f"({str(error).strip('. ')[:100]}). Save it again, or export it as CSV."
        ) from None
    labelled = {name: _labelled(cells[name], own) for name, own in labels.items() if name in cells}
    shown = {name: column for name, column in labelled.items() if column is not None}
    return Dataset(cells | shown, {x: cells[x] for x in shown if not pa.types.is_string(cells[x].type)})


def _load(content: bytes, kind: str, encoding: str | None) -> tuple[pd.DataFrame, dict[str, dict[Any, str]]]:
    import pyreadstat

    read = getattr(pyreadstat, f"read_{kind}")
    options = {"encoding": encoding} if encoding and kind in ("sav", "sas7bdat", "xport") else {}
    _, about = read(io.BytesIO(content), metadataonly=True, **options)
    rows = max(about.number_rows or 0, 0)
    limits.check_shape(rows, about.number_columns)
    if kind == "dta":
        # pandas keeps one copy of a long text that many rows share, and knows all of Stata's kinds of date.
        with pd.option_context("future.infer_string", False):
            frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
    else:
        most = min(limits.MAX_ROWS, limits.MAX_CELLS // max(about.number_columns, 1))
        frame, _ = read(io.BytesIO(content), row_limit=0 if rows else most + 1, **options)
        limits.check_shape(*frame.shape)
    return frame, about.variable_value_labels


def _labelled(cells: pa.ChunkedArray, labels: dict[Any, str]) -> pa.ChunkedArray | None:
    """None for a measure of which only some values have labels, such as the ends of a scale."""
    values = pc.unique(cells.drop_null())
    names = [labels.get(value) for value in values.to_pylist()]
    named = [name for name in names if name]
    # One or two codes that nobody labelled do not make a number of a category.
    if not named or 3 * len(named) < 2 * len(names) or (len(named) < len(names) and len(named) < 3):
        return None
    spelt = (
        name or str(value).removesuffix(".0") for name, value in zip(names, values.to_pylist(), strict=True)
    )
    texts, positions = pa.array(spelt, pa.string()), pc.index_in(cells, values)
    limits.check_unpacked(pc.sum(pc.binary_length(texts).take(positions)).as_py())
    return simplified(texts.take(positions))
