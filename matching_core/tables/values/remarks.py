"""What to know of a column before relying on it: codes for "missing", and ids that Excel spoilt."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from matching_core._utils.names import names_an_id
from matching_core._utils.words import counted, listed
from matching_core.errors import InputError
from matching_core.tables.options import how_to
from matching_core.tables.table import Table
from matching_core.tables.values import missing
from matching_core.tables.values.amounts import is_dash
from matching_core.tables.values.kinds import Values
from matching_core.tables.values.numbers import MISSING, is_missing_mark

_ROUNDED = r"^[1-9]([.,]\d+)?[eE]\+(1\d|[2-9]\d)$"
_SPREADSHEET_ERROR = r"^#(N/A|NAME\?|(DIV/0|REF|VALUE|NUM|NULL|SPILL|CALC)!)$"
_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_AS_DATE = rf"\d\d?-{_MONTH}|{_MONTH}-\d\d|\d{{4}}-\d\d-\d\d"
_MOST_LABELS = 50
"""Among more labels than this, a number such as 99 is one more label."""


def remarks_on(table: Table, name: str, values: Values, *, is_outcome: bool = False) -> list[str]:
    """For a column with these `values`. A yes/no outcome that seems to hold a code is an error."""
    if not table.reader.remarks:
        return []
    name = table.find(name)
    errors = _spreadsheet_errors(table, name) if values.kind == "text" else []
    return [*errors, *_marks(table, name, values), *_codes(table, name, values, is_outcome)]


def spoilt_ids(table: Table, name: str) -> str | None:
    """A message, if long ids have lost their last digits: in Excel's short form, or by being floats."""
    cells = table.cells[table.find(name)]
    if not table.reader.remarks:
        return None
    if pa.types.is_floating(cells.type):
        return _rounded_floats(table, name, cells)
    if not pa.types.is_string(cells.type):
        return None
    if (first := pc.index(pc.match_substring_regex(cells, _ROUNDED), True).as_py()) < 0:
        return None
    return (
        f"{table.quote(name, first)}, which is how Excel rounds a long number, so the id's last digits are "
        "lost. Export the file again without saving it in Excel, or with the ids formatted as text."
    )


def _rounded_floats(table: Table, name: str, cells: pa.ChunkedArray) -> str | None:
    numbers = cells.to_numpy()
    too_long = np.isfinite(numbers) & (np.abs(numbers) > 2.0 ** (np.finfo(numbers.dtype).nmant + 1))
    if not too_long.any():
        return None
    return (
        f"{table.quote(name, int(too_long.argmax()))}, which is stored as a floating-point number and is too "
        "long for one, so the id's last digits are lost. One empty cell is enough for that. Export the ids "
        "again as text."
    )


def remarks_on_ids(table: Table, name: str) -> list[str]:
    """Rounded ids are an error. Excel also takes the id 3-1 or MAR1 for a date, and saves it as 1-Mar."""
    if fault := spoilt_ids(table, name):
        raise InputError(fault)
    if not table.reader.remarks:
        return []
    ids = table.text(name).dropna().drop_duplicates()
    dated = ids.str.fullmatch(_AS_DATE)
    if not 0 < dated.mean() < 0.5:
        return _spreadsheet_errors(table, name)
    return [
        f"{table.quote(name, dated.idxmax())}, which looks like an id that Excel turned into a date. If so, "
        "export the file again with the ids formatted as text."
    ]


def remarks_on_all(table: Table, values: dict[str, Values]) -> list[str]:
    """Where nothing is known of the columns' roles, a column's name tells whether it holds ids."""
    remarks = []
    for name, column in values.items():
        if len(column.units) > 1:
            remarks.append(table.two_units(name, column))
        elif not names_an_id(name):
            remarks += remarks_on(table, name, column)
        elif fault := spoilt_ids(table, name):
            remarks.append(fault)
        else:
            remarks += _marks(table, name, column)
    return remarks


def _spreadsheet_errors(table: Table, name: str) -> list[str]:
    """Among numbers such a cell is empty. Among words it would pass for one more label."""
    cells = table.known(name)
    if not pa.types.is_string(cells.type):
        return []
    is_error = pc.match_substring_regex(cells, _SPREADSHEET_ERROR)
    if (first := pc.index(is_error, True).as_py()) < 0:
        return []
    return [
        f"{table.quote(name, first)}, which is a spreadsheet's error, but was used as it stands, in "
        f"{counted(pc.sum(is_error).as_py(), 'row')}. To count it as empty, "
        f"{how_to('missing', f'{name}={cells[first].as_py()}')}."
    ]


def _marks(table: Table, name: str, values: Values) -> list[str]:
    """Marks such as NA and null need no remark. A dash or a question mark might have meant something."""
    cells = table.known(name)
    read = values.numbers if values.dates is None else values.dates.to_numpy()
    if read is None or values.kind == "text" or not pa.types.is_string(cells.type):
        return []
    if np.count_nonzero(empty := np.isnan(read)) == cells.null_count:
        return []
    blanked = cells.filter(empty).drop_null()
    marks = [x for x in pc.unique(blanked).to_pylist() if x.lower() not in MISSING and is_missing_mark(x)]
    if not marks:
        return []
    count = counted(pc.sum(pc.is_in(blanked, pa.array(marks))).as_py(), "cell holds", "cells hold")
    remark = f"{table.name}: in {name!r}, {count} {listed(marks, 5)}, which counts as empty."
    if values.kind == "number" and any(map(is_dash, marks)) and not (read == 0).any():
        remark += (
            " The column has no zero, and a dash may mean 0, as it does in accounts. If so, "
            f"{how_to('dash_is_zero', name)}. If it means unknown, "
            f"{how_to('missing', f'{name}=-', briefly=True)}."
        )
    return [remark]


def _codes(table: Table, name: str, values: Values, is_outcome: bool) -> list[str]:
    cells = table.known(name)
    if values.kind == "number" and values.numbers is not None:
        codes = [f"{code:.12g}" for code in missing.suspected_codes(values.numbers)]
    elif values.kind == "text" and pa.types.is_string(cells.type):
        labels = pc.unique(cells).drop_null()
        numeric = [x for x in labels[:_MOST_LABELS].to_pylist() if any(map(str.isdigit, x))]
        is_plain = len(labels) <= _MOST_LABELS and all(map(missing.looks_like_code, numeric))
        codes = [code for code in numeric if len(code) > 1 or len(numeric) == 1] if is_plain else []
    else:
        return []
    true_values = missing.codes_for(table.options.not_missing, name)
    codes = [code for code in codes if not missing.holds(pa.chunked_array([[code]]), true_values)[0]]
    if not codes:
        return []
    if values.numbers is None or values.kind == "text":
        is_code = missing.holds(cells, codes)
    else:
        is_code = np.isin(values.numbers, list(map(float, codes)))
    entry = f"{name}={','.join(codes)}"
    finding = (
        f"{table.name}: in {name!r}, {counted(int(is_code.sum()), 'row has', 'rows have')} "
        f"{listed(codes, quoted=False)} (first in row {table.rows[is_code.argmax()]:,}), which looks "
        "like a code for a missing value"
    )
    remedy = (
        f"To count it as empty, {how_to('missing', entry)}. If it is a true value, "
        f"{how_to('not_missing', entry, briefly=True)}."
    )
    others = (
        cells.filter(~is_code)
        if values.numbers is None
        else pa.array(values.numbers[~is_code], from_pandas=True)
    )
    if is_outcome and pc.count_distinct(others).as_py() <= 2:
        raise InputError(f"{finding}, since the outcome has only two others. {remedy}")
    return [f"{finding}, but was used as it stands. {remedy}"]
