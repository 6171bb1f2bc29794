"""What separates the columns of a text file."""

import csv
import io
import re
from collections import Counter
from itertools import groupby, islice

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "vertical bars", ",": "commas"}
"""Of two that fit a file equally well the earlier wins, since commas also occur in numbers and names."""

SAMPLE_ROWS = 200
_PLAIN_NUMBER = re.compile(r"[-+]?[\d.]+([eE][-+]?\d+)?|NA")


def find_separator(sample: str) -> tuple[str, list[str]]:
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
        widths.extend(len(row) for row in islice(filter(None, rows), SAMPLE_ROWS))
    except csv.Error:
        pass  # The rows before the fault still count, and the full reading reports it.
    runs = [len(list(run)) for splits, run in groupby(widths, lambda width: width > 1) if splits]
    if not runs or (widths[0] == 1 and sum(runs) <= max(1, len(widths) // 5)):
        return 0, 0
    return max(runs), max(Counter(width for width in widths if width > 1).values())


def is_spaced(sample: str) -> bool:
    """Whether spaces separate the columns, as R writes them. A single column of names has spaces too."""
    lines = [line.strip() for line in sample.splitlines()[: SAMPLE_ROWS + 1] if line.strip()]
    lines = lines[:-1] if len(lines) > 20 else lines
    if len(lines) < 2 or any(mark in re.sub(r'"[^"]*"', "", lines[0]) for mark in SEPARATORS):
        return False
    try:
        header, *rows = csv.reader(lines, delimiter=" ", skipinitialspace=True, escapechar="\\")
    except csv.Error:
        return False
    if len(header) < 2 or {len(row) for row in rows} not in ({len(header)}, {len(header) + 1}):
        return False
    if '" "' in lines[0]:
        return True
    if any(all(mark in line for line in lines[1:]) for mark in "\t;|"):
        return False
    numeric = sum(all(_PLAIN_NUMBER.fullmatch(cell) for cell in column) for column in zip(*rows, strict=True))
    return len(rows) > 1 and numeric >= (1 if len(rows[0]) > 2 else 2)
