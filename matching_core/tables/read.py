"""The entry points. A file's kind is told by its first bytes, never by its name."""

import hashlib
import os
import warnings
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from matching_core.errors import DataWarning, InputError
from matching_core.tables import delimited, limits, parquet, workbook
from matching_core.tables.encoding import CODE_PAGES, to_utf8
from matching_core.tables.layout import Body, find_table
from matching_core.tables.numbers import Convention, Points, decimal_mark
from matching_core.tables.options import ReadOptions
from matching_core.tables.table import Table

_EVIDENCE_ROWS = 500
_NO_OPTIONS = ReadOptions()


def read_table(
    source: str | os.PathLike[str] | IO[bytes],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read CSV, TSV, Excel or Parquet, from a path or a binary file, as people save them.

    Titles, blank rows and notes are skipped. A column becomes numbers only if every cell is one, with
    yes and no as 1 and 0; codes such as 007 stay text. A guess comes with a `DataWarning`.

    `encoding` is for a file that is not Unicode. `decimal`, "." or ",", settles a column such as
    1,234 that can be read both ways, and is otherwise an error. `sheet` names a workbook's sheet.

    >>> import io
    >>> read_table(io.BytesIO(b"Spring intake\\n\\nid;score;hired\\n007;0,35;oui\\n7;1 234,5;non\\n"))
        id    score  hired
    0  007     0.35      1
    1    7  1234.50      0
    """
    options = ReadOptions(encoding, decimal, sheet)
    if isinstance(source, str | os.PathLike):
        table = open_table(Path(source), options)
    else:
        content = source.read(limits.MAX_FILE_BYTES + 1) if hasattr(source, "read") else None
        if not isinstance(content, bytes):
            raise InputError(
                f"source must be a path or a file opened with 'rb'; got {type(source).__name__}."
            )
        table = parse_table(content, Path(str(getattr(source, "name", "The table"))).name, options)
    for doubt in table.doubts:
        warnings.warn(doubt, DataWarning, stacklevel=2)
    return table.frame()


def open_table(path: Path, options: ReadOptions = _NO_OPTIONS) -> Table:
    try:
        with path.expanduser().open("rb") as file:
            limits.check_size(size := os.fstat(file.fileno()).st_size)
            # A pipe reports no size.
            content = file.read(size or limits.MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the file's name and folder.") from None
    except ValueError as error:
        raise InputError(f"{path.name}: {error}") from None
    return parse_table(content, path.name, options)


def parse_table(content: bytes, name: str, options: ReadOptions = _NO_OPTIONS) -> Table:
    """The table in a file's bytes. `name` is for messages."""
    try:
        limits.check_size(len(content))
        if content.startswith(parquet.SIGNATURE):
            reading = _from_parquet(content)
        elif content.startswith((workbook.ZIP_SIGNATURE, workbook.OLD_SIGNATURE)):
            reading = _from_workbook(content, options.sheet)
        else:
            reading = _from_text(content, options.encoding)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    body, form = reading.body, reading.form
    sample = np.arange(0, body.rows.size, body.rows.size // _EVIDENCE_ROWS + 1)
    texts = (cells.take(sample) for cells in body.cells.values() if pa.types.is_string(cells.type))
    decimal = options.decimal or decimal_mark(texts)
    if decimal:
        form += f", decimal {'comma' if decimal == ',' else 'point'}"
    if body.skipped:
        form += f"; skipped {', '.join(body.skipped)}"
    return Table(
        name,
        hashlib.sha256(content).hexdigest(),
        options,
        body.cells,
        body.rows,
        Convention(decimal, reading.points),
        form,
        tuple(f"{name}: {doubt}" for doubt in (*reading.doubts, *body.doubts)),
        reading.sheets,
    )


class _Reading(NamedTuple):
    body: Body
    form: str
    points: Points
    doubts: list[str]
    sheets: tuple[str, ...] = ()


def _from_parquet(content: bytes) -> _Reading:
    cells, doubts = parquet.read_columns(content)
    rows = max(map(len, cells.values()), default=0)
    if not rows:
        raise InputError("the file has no rows. Export it again with at least one.")
    return _Reading(Body(cells, np.arange(1, rows + 1), [], []), "Parquet", "likely", doubts)


def _from_workbook(content: bytes, wanted: str | None) -> _Reading:
    grid, sheet, sheets, doubts = workbook.read_sheet(content, wanted)
    return _Reading(find_table(grid), f"Excel, sheet {sheet!r}", "certain", doubts, sheets)


def _from_text(content: bytes, encoding: str | None) -> _Reading:
    decoded = to_utf8(content, encoding)
    grid, separator, doubts = delimited.split(decoded.utf8)
    if decoded.guessed:
        doubts.append(
            f"it is not Unicode, so its encoding was guessed: {decoded.encoding} "
            f"({CODE_PAGES.get(decoded.encoding, 'a code page')}). If letters look wrong, give the encoding "
            "(in a command, with --encoding)."
        )
    body = find_table(grid)
    if len(body.cells) == 1:
        return _Reading(body, f"{decoded.encoding} text", "likely", doubts)
    form = f"{decoded.encoding} text with {delimited.SEPARATORS.get(separator, repr(separator))}"
    return _Reading(body, form, "likely" if separator == "," else "unknown", doubts)
