"""A roster's column, read as the history's was: its value labels, its units, its codes and its lists."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from matching_core._utils.arrays import Floats, Mask
from matching_core._utils.words import counted, listed
from matching_core.empirical.history.columns import Column, canonical, describe
from matching_core.empirical.history.features import CORRECT, EITHER_WAY, Encoded, as_numbers
from matching_core.empirical.history.remarks import Remarks
from matching_core.errors import InputError
from matching_core.learners.description import Feature, label_key, members_of
from matching_core.tables import Table
from matching_core.tables.values.durations import HOURS_IN
from matching_core.tables.values.kinds import ANSWERS, Values
from matching_core.tables.values.missing import suspected_codes
from matching_core.tables.values.numbers import is_missing_mark
from matching_core.tables.values.remarks import remarks_on

_FEWEST_SHARES = 3
"""So many fractions of 1, and nothing else, are no chance where the history has whole percentages."""


def labelled_as(roster: Table, known: Column) -> Table:
    """The roster, showing this column's value labels or its codes: whichever the history shows.

    Stata and SPSS files have both. Which of them a file shows depends on the values that it happens to hold.
    """
    name, labels = roster.find(known.name), known.table.value_labels(known.name)
    if not labels and not roster.value_labels(name):
        return roster
    readings = [roster.unlabelled(name), roster.labelled(name, labels)]
    if known.name not in known.table.codes:
        readings.append(roster.labelled(name, {label: code for code, label in labels.items()}))
    if known.values.kind not in ("number", "code"):
        readings[:2] = reversed(readings[:2])
    familiar = set(map(canonical, known.labels))

    def rows_known(reading: Table) -> int:
        counts = reading.labels(name).value_counts()
        return sum(count for label, count in counts.items() if canonical(label) in familiar)

    return max(readings, key=rows_known)


def read_on_roster(roster: Table, feature: Feature, known: Column, remarks: Remarks) -> Floats:
    """A feature's value in each row. `known` is the history's column, from which the feature was made."""
    roster.check_sound(known.name)
    column = describe(labelled_as(roster, known), known.name)
    if feature.kind == "category":
        return _read_categories(column, feature, remarks)
    return _read_measure(column, feature, known, remarks)


def read_lists_on_roster(roster: Table, features: Sequence[Feature], remarks: Remarks) -> Encoded:
    """The features that one column of lists became. The roster may part its lists with other marks."""
    name, members = features[0].source, [feature.member for feature in features]
    roster.check_sound(name)
    column = describe(roster, name, members)
    within_a_value = "".join(members)
    marks = features[0].marks + "".join(mark for mark in column.marks if mark not in within_a_value)
    learned, labels = set(map(label_key, members)), column.labels
    values = {member for label in labels for member in members_of(label, marks)}
    if new := sorted(member for member in values if label_key(member) not in learned):
        remarks.notes.append(f"{roster.name}: {name!r} lists {listed(new, 5)}, of which nothing was learned.")
    return [(feature, replace(feature, marks=marks).encode(column.codes, labels)) for feature in features]


def _read_categories(column: Column, feature: Feature, remarks: Remarks) -> Floats:
    """A label that the history lacks stands for its one category of the same meaning, as 1 does for 01."""
    levels = feature.levels or ()
    spelt, claims = set(map(label_key, levels)), Counter(map(canonical, levels))
    by_canonical = {canonical(level): level for level in levels if claims[canonical(level)] == 1}
    labels = [
        label if label_key(label) in spelt else by_canonical.get(canonical(label), label)
        for label in column.labels
    ]
    values = replace(feature, verbatim=False).encode(column.codes, labels)
    if (new := np.isnan(values) & (column.codes >= 0)).any():
        lacking = listed((labels[code] for code in np.unique(column.codes[new])), 5)
        _note_rows(column, new, f"{lacking}, which the history lacks. That counts as unknown", remarks)
    return values


def _read_measure(column: Column, feature: Feature, known: Column, remarks: Remarks) -> Floats:
    """Numbers, dates or answers, in the history's unit."""
    table, name = column.table, column.name
    values = table.values(name, feature.order)
    if feature.kind == "yes/no" and values.kind == "text":
        values = _as_answers(column) or values
    if values.date_order == "either" and feature.kind == "date":
        raise InputError(f"{table.quote(name, values.culprit)}, {EITHER_WAY}")
    if values.numbers is not None and np.isnan(values.numbers).all():
        return values.numbers
    if (values.kind == "date") != (feature.kind == "date"):
        wanted = "dates. Write each as 2025-12-31" if feature.kind == "date" else "numbers. Correct it"
        raise InputError(f"{table.quote(name, values.culprit)}, but the history has {wanted}.")
    numbers = as_numbers(table, name, values, CORRECT)
    if feature.kind == "number":
        numbers = _in_the_unit_of(known, column, numbers, remarks)
    if (outside := (numbers < feature.low) | (numbers > feature.high)).any():
        span = f"{feature.spell(feature.low)} to {feature.spell(feature.high)}"
        what = f"a value outside the history's range of {span}. Predictions there are less sure"
        _note_rows(column, outside, what, remarks)
    remarks.doubts += remarks_on(_trusting_its_range(table, feature, numbers), name, values)
    return numbers


def _trusting_its_range(roster: Table, feature: Feature, numbers: Floats) -> Table:
    """On a short roster, a 9 or a 99 can look like a code for missing. The history's range clears it."""
    within = (code for code in suspected_codes(numbers) if feature.low <= code <= feature.high)
    entries = (*roster.options.not_missing, *(f"{feature.source}={code:.12g}" for code in within))
    return replace(roster, options=replace(roster.options, not_missing=entries))


def _in_the_unit_of(known: Column, column: Column, numbers: Floats, remarks: Remarks) -> Floats:
    """Where only one file names a unit, the other is taken to mean the same one."""
    then, now = known.values.unit, column.values.unit
    place = f"{column.table.name}: {column.name!r}"
    if then == now:
        if then is None and _are_shares_beside_percentages(numbers, known):
            remarks.doubts.append(
                f"{place} lies between 0 and 1, but most of the history's values are far larger. It was used "
                "as it stands. If one file has shares and the other percentages, write them alike."
            )
        return numbers
    if then in HOURS_IN and now in HOURS_IN:
        return numbers * HOURS_IN[now] / HOURS_IN[then]
    if then is not None and now is not None:
        raise InputError(f"{place} is in {now}, but the history has it in {then}. Write them in one unit.")
    if "%" in (then, now):
        return _as_percentages_of(known, column, numbers, remarks)
    if (unit := then or now) in HOURS_IN:
        remarks.doubts.append(
            f"{place} is written as a length of time in one file, and as a plain number in the other. Both "
            f"were taken for {unit}. If the plain numbers have another unit, write them alike."
        )
    return numbers


def _as_percentages_of(known: Column, column: Column, numbers: Floats, remarks: Remarks) -> Floats:
    """85% is read as 0.85. Without the sign, a file means that by 0.85, or by 85: its values show which."""
    on_roster = column.values.unit == "%"
    rescaled = np.round(numbers * 100, 12) if on_roster else numbers / 100
    typical = _typical_size(known.numbers)
    if abs(np.log(_typical_size(numbers) / typical)) <= abs(np.log(_typical_size(rescaled) / typical)):
        return numbers
    which = "here but not in the history" if on_roster else "in the history but not here"
    remarks.notes.append(
        f"{column.table.name}: {column.name!r} has percent signs {which}, so 85% and 85 count as the same."
    )
    return rescaled


def _typical_size(numbers: Floats | None) -> float:
    """The median size of those that are not zero."""
    sizes = np.empty(0) if numbers is None else np.abs(numbers[np.abs(numbers) > 0])
    return float(np.median(sizes)) if sizes.size else 1.0


def _are_shares_beside_percentages(numbers: Floats, known: Column) -> bool:
    """Whether all lie between 0 and 1, where under a tenth of the history's do."""
    present = numbers[~np.isnan(numbers)]
    if known.numbers is None or present.min() < 0 or present.max() > 1:
        return False
    fractions = np.unique(present[(present > 0) & (present < 1)])
    return fractions.size >= _FEWEST_SHARES and bool(np.nanquantile(known.numbers, 0.1) > 1)


def _as_answers(column: Column) -> Values | None:
    """A short roster may have N alone, which only the history shows to be an answer."""
    words = [label_key(label) for label in column.labels]
    if not all(word in ANSWERS or is_missing_mark(word) for word in words):
        return None
    return Values("yes/no", np.array([*(ANSWERS.get(word, np.nan) for word in words), np.nan])[column.codes])


def _note_rows(column: Column, rows: Mask, what: str, remarks: Remarks) -> None:
    table, count = column.table, counted(int(rows.sum()), "row has", "rows have")
    first = table.rows[rows.argmax()]
    remarks.notes.append(f"{table.name}: in {column.name!r}, {count} {what} (first in row {first:,}).")
