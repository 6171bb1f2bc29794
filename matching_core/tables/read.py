"""The entry points: from a path, a file or bytes to a table."""

import hashlib
import os
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from matching_core.errors import DataWarning, InputError
from matching_core.tables import limits
from matching_core.tables.formats.dispatch import read_any
from matching_core.tables.formats.parsed import ParsedFile
from matching_core.tables.names import readable
from matching_core.tables.options import Codes, ReadOptions, code_entries, column_names
from matching_core.tables.reader_features import FULL_READER, ReaderFeatures
from matching_core.tables.table import Table
from matching_core.tables.values.numbers import NumberConvention, decimal_mark
from matching_core.tables.values.remarks import remarks_on_all

_EVIDENCE_ROWS = 500
"""So many rows, evenly spaced, are searched for the decimal mark that a file uses."""
_NO_OPTIONS = ReadOptions()


def read_table(
    source: str | os.PathLike[str] | IO[bytes],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    missing: Codes = None,
    not_missing: Codes = None,
    dates: str | None = None,
    hidden_rows: str | None = None,
    odd_rows: str | None = None,
    dash_is_zero: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    """Read a table as people save it: text, Excel, OpenDocument, Parquet, Stata, SPSS, SAS or HTML.

    Titles, blank rows, totals and notes are skipped. A guess comes with a `DataWarning`.

    Parameters
    ----------
    source : path or binary file
        Its kind is told by its content. It may be compressed, or be the one table in a zip archive.
    encoding : str, optional
        For a file that is not Unicode, such as "cp1252".
    decimal : "." or ",", optional
        Settles a column such as 1,234 that can be read both ways, and is otherwise an error.
    sheet : str, optional
        A workbook's sheet. By default the largest.
    missing : code, list or dict, optional
        Codes that stand for an empty cell: -99 in every column, or {"age": [98, 99]} or "age=99" in one.
        A code without a column spares ids, groups and capacities.
    not_missing : code, list or dict, optional
        True values that look like such codes, and need no warning.
    dates : "day-first" or "month-first", optional
        Settles a column such as 01/02/2024 that can be read both ways, and is otherwise text.
    hidden_rows : "keep" or "skip", optional
        For a workbook's hidden and filtered rows. By default they are kept, with a warning.
    odd_rows : "keep" or "skip", optional
        For rows that look like totals, headings or further headers. By default they are skipped, with a
        warning.
    dash_is_zero : str or list of str, optional
        Columns in which a dash means 0, as in accounts. By default it is an empty cell, with a warning.

    Returns
    -------
    pandas.DataFrame
        A column is numbers or dates only if every cell is one, with yes and no as 1 and 0. Codes such as
        007 stay text, and so do times of day such as 09:30. A duration such as 2:30 is 2.5.

    Examples
    --------
    >>> import io
    >>> read_table(io.BytesIO(b"Spring intake\\n\\nid;score;hired\\n007;0,35;oui\\n7;1 234,5;non\\n"))
        id    score  hired
    0  007     0.35      1
    1    7  1234.50      0
    """
    options = ReadOptions(
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        missing=code_entries("missing", missing),
        not_missing=code_entries("not_missing", not_missing),
        dates=dates,
        hidden_rows=hidden_rows,
        odd_rows=odd_rows,
        dash_is_zero=column_names("dash_is_zero", dash_is_zero),
    )
    if isinstance(source, str | os.PathLike):
        table = open_table(Path(source), options)
    else:
        content = source.read(limits.MAX_FILE_BYTES + 1) if hasattr(source, "read") else None
        if not isinstance(content, bytes):
            raise InputError(
                f"source must be a path or a file opened with 'rb'; got {type(source).__name__}."
            )
        table = parse_table(content, Path(str(getattr(source, "name", "The table"))).name, options)
    table.check_coded_columns()
    values = {name: table.values(name) for name in table.columns}
    for doubt in (*table.doubts, *remarks_on_all(table, values)):
        warnings.warn(doubt, DataWarning, stacklevel=2)
    return table.frame(values)


def open_table(path: Path, options: ReadOptions = _NO_OPTIONS, reader: ReaderFeatures = FULL_READER) -> Table:
    try:
        with path.expanduser().open("rb") as file:
            limits.check_size(size := os.fstat(file.fileno()).st_size)
            # A pipe reports no size.
            content = file.read(size or limits.MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the file's name and folder.") from None
    except ValueError as error:
        raise InputError(f"{path.name}: {error}") from None
    return parse_table(content, path.name, options, reader)


def parse_table(
    content: bytes, name: str, options: ReadOptions = _NO_OPTIONS, reader: ReaderFeatures = FULL_READER
) -> Table:
    """The table in a file's bytes. `name` is for messages."""
    name = readable(name)
    try:
        limits.check_size(len(content))
        parsed = read_any(content, options, reader)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except MemoryError:
        raise InputError(
            f"{name}: this computer has too little free memory to read it. Remove the columns that you do "
            "not need, or keep a random sample of the rows."
        ) from None
    return table_from(parsed, name, options, reader, digest=hashlib.sha256(content).hexdigest())


def table_from(
    parsed: ParsedFile,
    name: str,
    options: ReadOptions,
    reader: ReaderFeatures = FULL_READER,
    digest: str = "",
) -> Table:
    """Settles the decimal mark, and puts the table's name before each message."""
    body, form = parsed.body, parsed.form
    decimal = options.decimal or decimal_mark(_samples_of_text(parsed), reader)
    if decimal:
        form += f", decimal {'comma' if decimal == ',' else 'point'}"
    if body.skipped:
        form += f"; skipped {', '.join(body.skipped)}"
    return Table(
        name=name,
        digest=digest,
        options=options,
        cells=body.cells,
        rows=body.rows,
        convention=NumberConvention(decimal, parsed.points, reader),
        form=form,
        doubts=tuple(f"{name}: {doubt}" for doubt in (*parsed.doubts, *body.doubts, *parsed.faults.values())),
        sheets=parsed.sheets,
        faults={column: f"{name}: {fault}" for column, fault in parsed.faults.items()},
        codes=parsed.codes,
        code_labels=parsed.code_labels,
        numbers_among_text=parsed.numbers_among_text,
        units=parsed.units,
    )


def _samples_of_text(parsed: ParsedFile) -> Iterator[pa.ChunkedArray]:
    """A cell that was a number in its file says nothing of how the text writes numbers."""
    size = parsed.body.rows.size
    rows = np.arange(0, size, size // _EVIDENCE_ROWS + 1)
    for name in parsed.body.cells if parsed.showing_marks is None else parsed.showing_marks:
        cells = parsed.body.cells[name]
        if name in parsed.numbers_among_text:
            yield pc.if_else(parsed.numbers_among_text[name].take(rows).is_valid(), None, cells.take(rows))
        elif pa.types.is_string(cells.type):
            yield cells.take(rows)
