"""From CSV and its relatives to a grid: find the separator, then split."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby, islice

import pyarrow as pa
from pyarrow import csv as arrow_csv

from matching_core.errors import InputError
from matching_core.tables import limits
from matching_core.tables.cells import CellGrid, tidied

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "vertical bars", ",": "commas"}
"""Of two that fit a file equally well the earlier wins, since commas also occur in numbers and names."""

_DECLARED = re.compile(rb'"?sep=([\t -~])"?(?=[\r\n])', re.IGNORECASE)
_SAMPLE_BYTES = 200_000
_SAMPLE_ROWS = 200


def split(utf8: bytes) -> tuple[CellGrid, str, list[str]]:
    """The cells, the separator, and a warning if another would fit as well."""
    ends = max(utf8.count(b"\n"), utf8.count(b"\r"))
    lines = ends + (not utf8.endswith((b"\n", b"\r")))
    limits.check_shape(lines - 1, 1)
    doubts: list[str] = []
    if declared := _DECLARED.match(utf8):
        utf8, separator = utf8[declared.end() :], declared[1].decode()
    else:
        separator, doubts = _find_separator(utf8[:_SAMPLE_BYTES].decode(errors="ignore"))
    width = len(next(_records(utf8, separator), []))
    limits.check_shape(lines - 1, width)
    grid = _split_regular(utf8, separator, width, lines) or CellGrid.of(_records(utf8, separator))
    if grid.widths is not None and grid.widths.size < lines:
        for _ in _records(utf8, separator, strict=True):
            pass
    return grid, separator, doubts


def _find_separator(sample: str) -> tuple[str, list[str]]:
    lines = sample.split()
    if len(lines) > 1 and "," not in lines[0] and all(re.fullmatch(r"-?\d+(,\d+)?%?", x) for x in lines[1:]):
        return ";", []
    fits = {separator: _fit(sample, separator) for separator in SEPARATORS}
    best, second = sorted(fits, key=fits.__getitem__, reverse=True)[:2]
    if not fits[best][0]:
        return "\t", []
    if fits[best] != fits[second]:
        return best, []
    return best, [
        f"both {SEPARATORS[best]} and {SEPARATORS[second]} could separate its columns, and it was split at "
        f"{SEPARATORS[best]}. If that is wrong, add the first line sep={second}"
    ]


def _fit(sample: str, separator: str) -> tuple[int, int]:
    """The longest run of rows that the separator splits, and the most that it splits alike."""
    widths: list[int] = []
    try:
        rows = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
        widths.extend(len(row) for row in islice(filter(None, rows), _SAMPLE_ROWS))
    except csv.Error:
        pass  # The rows before the fault still count, and the full reading reports it.
    runs = [len(list(run)) for splits, run in groupby(widths, lambda width: width > 1) if splits]
    if not runs or (widths[0] == 1 and sum(runs) <= max(1, len(widths) // 5)):
        return 0, 0
    return max(runs), max(Counter(width for width in widths if width > 1).values())


def _split_regular(utf8: bytes, separator: str, width: int, lines: int) -> CellGrid | None:
    """The fast way, for files with a row on each line and as many cells in every row."""
    if not width or (b'"' in utf8 and f'{separator} "'.encode() in utf8):
        return None
    names = [str(index) for index in range(width)]
    try:
        columns = arrow_csv.read_csv(
            pa.BufferReader(utf8),
            arrow_csv.ReadOptions(column_names=names, block_size=4 * limits.MEGABYTE, use_threads=False),
            arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        ).columns
    except pa.ArrowInvalid:
        return None
    if len(columns[0]) != lines:
        return None
    return CellGrid([tidied(columns.pop(0)) for _ in names])


def _records(utf8: bytes, separator: str, strict: bool = False) -> Iterator[list[str]]:
    """With `strict`, a stray quotation mark is an error instead of swallowing the rows after it."""
    text = io.TextIOWrapper(io.BytesIO(utf8), encoding="utf-8", newline="")
    reader = csv.reader(text, delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for record in reader:
            yield record
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"a cell that starts on line {line:,} does not end properly. Look there for a quotation mark "
            "without its partner, and remove it."
        ) from None
