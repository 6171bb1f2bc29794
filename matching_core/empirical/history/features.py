"""A column of the history as encoded features, or the reason why it cannot be one."""

import re
from collections.abc import Sequence

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.words import counted
from matching_core.empirical.history.columns import Column, in_days
from matching_core.empirical.history.remarks import Remarks
from matching_core.errors import InputError
from matching_core.learners.description import Feature, label_key
from matching_core.tables import Table
from matching_core.tables.options import how_to
from matching_core.tables.values.kinds import Values
from matching_core.tables.values.remarks import remarks_on

Encoded = Sequence[tuple[Feature, Floats]]
"""Features, each with its value in every row."""

MOST_MEMBERS = 40
"""So many values of a list become features. Each costs the learner a column."""

_AS_CATEGORIES = "If the values are labels, mark the column as categories (in a command, with --categories)."
CORRECT = "Correct it, leave it empty, or declare it as a code for missing (in a command, with --missing)."
EITHER_WAY = (
    "which looks like a date, but reads both day first and month first. Say which: "
    f"{how_to('dates', 'day-first')}, or to 'month-first'."
)
_FEW_LABELS = 12
"""So few labels may be meant as categories, whatever they look like."""

_LOOKALIKES = {
    r"\d{1,4}[./ -](\d{1,2}|[^\W\d]{3,9}\.?)[./ -]\d{2,4}\b.*": "a date. Write every date as 2025-12-31.",
    r"[-+]?[\d.,]+( [^\d\s]+|[ck]?m|[mk]?g|lbs?|ml|mi|ft|yrs?|hrs?|mins?)": (
        "a number with a unit. Remove the unit."
    ),
    r"[\d.,]+ ?(/| of | out of ) ?(10|20|25|50|100)": "a mark out of a total. Keep only the mark.",
    r"\d ?('|′|ft) ?\d\d? ?(\"|″|''|in)?": "a height in feet and inches. Write it as one number.",
}
"""Many different cells of one of these forms were not meant as categories."""


def read_chosen(column: Column, remarks: Remarks) -> Encoded:
    """A column that was chosen as a feature: one feature, or one for each value that its cells list."""
    table, name = column.table, column.name
    table.check_sound(name)
    if column.listed and not _lookalike(column.labels):
        return _read_list(column, remarks)
    if not column.as_labels:
        _refuse_near_numbers(column)
        remarks.doubts += remarks_on(table, name, column.values)
    return [column.encoded]


def _read_list(column: Column, remarks: Remarks) -> Encoded:
    """Each of the commonest values becomes a feature of yes or no."""
    members = sorted(column.listed[:MOST_MEMBERS], key=label_key)
    features = [Feature.of_member(column.name, member, column.marks) for member in members]
    which = "each" if len(members) == len(column.listed) else f"each of the {len(members)} commonest"
    remarks.notes.append(
        f"{column.table.name}: cells of {column.name!r} list several of "
        f"{counted(len(column.listed), 'value')}, so {which} is a feature of its own. To keep each cell "
        "whole, mark the column as categories (in a command, with --categories)."
    )
    labels = column.labels
    return [(feature, feature.encode(column.codes, labels)) for feature in features]


def _refuse_near_numbers(column: Column) -> None:
    """A column that is nearly numeric is an error, never silently a category."""
    table, name, values = column.table, column.name, column.values
    if values.kind == "code" and table.text(name).str.len().nunique() > 1:
        raise InputError(
            f"{table.quote(name, values.culprit)}, which could be a number or a code. If it is a number, "
            f"remove any leading zeros. {_AS_CATEGORIES}"
        )
    if values.kind not in ("text", "code"):
        as_numbers(table, name, values, f"{CORRECT} {_AS_CATEGORIES}")
    elif lookalike := _lookalike(column.labels):
        label, advice = lookalike
        fault = EITHER_WAY if values.date_order == "either" else f"which looks like {advice}"
        row = int(np.argmax(column.codes == label))
        raise InputError(f"{table.quote(name, row)}, {fault} {_AS_CATEGORIES}")


def note_gaps(table: Table, read: Encoded) -> list[str]:
    """One note for all the features that some rows lack."""
    counts = {feature.source: int(np.isnan(column).sum()) for feature, column in read}
    gaps = ", ".join(f"{name!r} ({count:,})" for name, count in counts.items() if count)
    return [f"{table.name}: rows are kept with an unknown {gaps}."] if gaps else []


def bands(feature: Feature, values: Floats, most: int) -> tuple[Ints, list[str]]:
    """Each row's band and the bands' labels: ranges of a number, or the commonest categories."""
    if feature.levels is not None:
        codes = np.nan_to_num(values, nan=-1).astype(np.int64)
        counts = np.bincount(codes[codes >= 0], minlength=len(feature.levels))
        kept = np.sort(np.argsort(-counts, kind="stable")[: min(most, np.count_nonzero(counts))])
        position = np.full(counts.size + 1, kept.size)
        position[kept] = np.arange(kept.size)
        band, labels = position[codes], [feature.levels[code] for code in kept]
    else:
        known = np.sort(values[~np.isnan(values)])
        starts = np.unique(known)
        if starts.size > most:
            starts = np.unique(known[np.arange(most) * known.size // most])
        ends = known[np.append(np.searchsorted(known, starts[1:]), known.size)[: starts.size] - 1]
        band = np.where(np.isnan(values), starts.size, np.searchsorted(starts, values, side="right") - 1)
        labels = [
            " to ".join(dict.fromkeys(map(feature.spell, span))) for span in zip(starts, ends, strict=True)
        ]
    if (band == len(labels)).any():
        labels.append("other or unknown")
    return band, labels


def as_numbers(table: Table, name: str, values: Values, remedy: str) -> Floats:
    """Dates as days. Anything but dates and numbers is an error that ends with the `remedy`."""
    if values.dates is not None:
        return in_days(values.dates)
    return table.as_numbers(name, values, remedy)


def _lookalike(labels: Sequence[str]) -> tuple[int, str] | None:
    """The first label of a form that nearly all have, and what to say of it."""
    for pattern, advice in _LOOKALIKES.items() if len(labels) > _FEW_LABELS else ():
        alike = [bool(re.fullmatch(pattern, label)) for label in labels[:1_000]]
        if np.mean(alike) > 0.8:
            return alike.index(True), advice
    return None
