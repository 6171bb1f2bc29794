"""A table's column as an encoded feature: as the history has it, and the same feature on a roster."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.words import counted, listed
from matching_core.errors import InputError
from matching_core.learners.description import Feature, folded, members_of
from matching_core.tables import Table
from matching_core.tables.options import how_to
from matching_core.tables.values.kinds import ANSWERS, Values
from matching_core.tables.values.numbers import is_missing_mark
from matching_core.tables.values.remarks import remarks_on
from matching_core.your_data.history.columns import Column, describe, in_days
from matching_core.your_data.history.remarks import Remarks

Encoded = Sequence[tuple[Feature, Floats]]
"""Features, each with its value in every row."""

MOST_MEMBERS = 40
"""So many values of a list become features. Each costs the learner a column."""

_AS_CATEGORIES = "If the values are labels, mark the column as categories (in a command, with --categories)."
_CORRECT = "Correct it, leave it empty, or declare it as a code for missing (in a command, with --missing)."
_EITHER_WAY = (
    "which looks like a date, but reads both day first and month first. Say which: "
    f"{how_to('dates', 'day-first')}, or to 'month-first'."
)
_FEW_LABELS = 12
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
    members = sorted(column.listed[:MOST_MEMBERS], key=folded)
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
        _numbers(table, name, values, f"{_CORRECT} {_AS_CATEGORIES}")
    elif found := _lookalike(column.labels):
        label, advice = found
        fault = _EITHER_WAY if values.date_order == "either" else f"which looks like {advice}"
        row = int(np.argmax(column.codes == label))
        raise InputError(f"{table.quote(name, row)}, {fault} {_AS_CATEGORIES}")


def read_loosely(table: Table, name: str) -> tuple[Feature, Floats]:
    """A column that nobody chose as a feature, and that therefore may not cause an error."""
    return describe(table, name).encoded


def read_on_roster(table: Table, feature: Feature) -> tuple[Floats, list[str]]:
    """The feature's column, and a note on any values that the history gives no evidence about."""
    name, remarks = feature.source, []
    table.check_sound(name)
    if feature.member:
        codes, labels = pd.factorize(table.labels(name))
        return feature.encode(codes, labels.tolist()), []
    if feature.kind == "category":
        codes, labels = pd.factorize(table.labels(name))
        column = replace(feature, verbatim=False).encode(codes, labels.tolist())
        new = np.isnan(column) & (codes >= 0)
    else:
        values = table.values(name, feature.order)
        if feature.kind == "yes/no" and values.kind == "text":
            values = _as_answers(table, name) or values
        if values.date_order == "either" and feature.kind == "date":
            raise InputError(f"{table.quote(name, values.culprit)}, {_EITHER_WAY}")
        if values.numbers is not None and np.isnan(values.numbers).all():
            return values.numbers, []
        if (values.kind == "date") != (feature.kind == "date"):
            wanted = "dates. Write each as 2025-12-31" if feature.kind == "date" else "numbers. Correct it"
            raise InputError(f"{table.quote(name, values.culprit)}, but the history has {wanted}.")
        column = _numbers(table, name, values, _CORRECT)
        new = (column < feature.low) | (column > feature.high)
        remarks = remarks_on(table, name, values) if new.any() else []
    if not new.any():
        return column, []
    if feature.kind == "category":
        what = f"{listed(labels[np.unique(codes[new])], 5)}, which the history lacks. That counts as unknown"
    else:
        span = f"{feature.spell(feature.low)} to {feature.spell(feature.high)}"
        what = f"a value outside the history's range of {span}. Predictions there are less sure"
    rows, first = counted(int(new.sum()), "row has", "rows have"), table.rows[new.argmax()]
    return column, [f"{table.name}: in {name!r}, {rows} {what} (first in row {first:,}).", *remarks]


def _as_answers(table: Table, name: str) -> Values | None:
    """A short roster may have N alone, which only the history shows to be an answer."""
    codes, labels = pd.factorize(table.text(name))
    words = [folded(label) for label in labels]
    if not all(word in ANSWERS or is_missing_mark(word) for word in words):
        return None
    return Values("yes/no", np.array([*(ANSWERS.get(word, np.nan) for word in words), np.nan])[codes])


def note_new_members(table: Table, features: Sequence[Feature]) -> list[str]:
    """A note for each column of lists in which a roster has values that were not learned."""
    notes = []
    for name, marks in dict.fromkeys((own.column, own.marks) for own in features if own.member):
        known = {folded(own.member) for own in features if own.column == name}
        values = (
            member for label in table.labels(name).dropna().unique() for member in members_of(label, marks)
        )
        if new := sorted({member for member in values if folded(member) not in known}):
            notes.append(f"{table.name}: {name!r} lists {listed(new, 5)}, of which nothing was learned.")
    return notes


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
    return band, labels + ["other or unknown"] * bool((band == len(labels)).any())


def _numbers(table: Table, name: str, values: Values, remedy: str) -> Floats:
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
