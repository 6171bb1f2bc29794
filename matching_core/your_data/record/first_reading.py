"""How the first release read files, faults and all, so that a record of format 1 gives the same pairs."""

import re

import pandas as pd
import pyarrow as pa
from pyarrow import types

from matching_core.tables.cells import tidied
from matching_core.tables.reader_features import ReaderFeatures
from matching_core.tables.values import dates
from matching_core.tables.values.amounts import PERCENT, Amount, without_spaces

_TOTAL = re.compile(r"(grand |sub)?(totals?|totaux|totale?|totaal|sum|summe|gesamt)( général)?\s*:?", re.I)
_CURRENCY = re.compile(r"^([-+]?)[$€£¥] ?| ?[$€£¥]$")
_DATE = rf"{dates.ISO}|^\d\d?[./ -](\d\d?|[A-Za-z]{{3,9}})[./ -]\d{{4}}$"


def _as_numbers_or_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Anything but integers and floats became text, and was read as a CSV's cells are."""
    if types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if types.is_integer(column.type) or types.is_floating(column.type):
        return column
    if types.is_timestamp(column.type):
        column = column.cast(pa.timestamp("s"), safe=False)
    return tidied(column.cast(pa.string()))


def _bare_amount(cell: str) -> Amount:
    """Four currency signs were known, and were dropped without being compared."""
    text = cell.replace("−", "-").removesuffix(PERCENT).strip()
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    elif text.endswith("-") and len(text) > 1:
        text = f"-{text[:-1]}"
    return Amount(without_spaces(_CURRENCY.sub(r"\1", text)), PERCENT if cell.endswith(PERCENT) else None)


def _date_readings(texts: pd.Index) -> dict[str, pd.DatetimeIndex]:
    """A time with a zone was moved to UTC, and months had English names."""
    if texts.str.match(dates.ISO).all():
        return {"": pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True).tz_localize(None)}
    spelt = texts.str.replace(r"[./ -]+", " ", regex=True)
    forms = dates.ORDERS | {"short": "%d %b %Y", "long": "%d %B %Y"}
    return {name: pd.to_datetime(spelt, format=form, errors="coerce") for name, form in forms.items()}


FIRST_READER = ReaderFeatures(
    r_tables=False,
    sheet_details=False,
    odd_rows=False,
    closing_label=_TOTAL,
    rare_marks=False,
    durations=False,
    long_ids=False,
    respelling=False,
    remarks=False,
    typed_column=_as_numbers_or_text,
    bare_amount=_bare_amount,
    date_form=_DATE,
    date_readings=_date_readings,
)
