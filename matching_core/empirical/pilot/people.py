"""Who is in a pilot: the column of their ids, and anyone who has more than one row."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
import scipy

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.codes import crossed
from matching_core._utils.names import PERSON_WORDS, PROVIDER_WORDS, names_a_group, names_an_id
from matching_core._utils.words import counted, listed
from matching_core.empirical.assignment.arms import SHARE
from matching_core.empirical.assignment.handover import FIGURES
from matching_core.empirical.history.columns import Column, describe
from matching_core.empirical.history.remarks import Remarks
from matching_core.empirical.pilot.design import PilotDesign
from matching_core.errors import InputError
from matching_core.learners.description import label_key
from matching_core.tables.names import name_key
from matching_core.tables.values.numbers import is_missing_mark

_PERSON_ID = re.compile(rf"({PERSON_WORDS})s?(id|identifier|no|nr|number|ref)\.?")
_PERSON = re.compile(rf"id|name|({PERSON_WORDS})(name)?")
_ROW_NUMBER = re.compile(r"unnamed:\d+|column\d+|index|row(id|no|number)?")

_FEWEST_IDS = 10
"""A column with fewer values may be a trait, so it is taken for ids only if its name says so."""

_FEWEST_UNNAMED_IDS = 50
"""Among fewer people a trait, such as age, may happen to repeat only where the arm and outcome do too."""

_MOST_ROWS_EACH = 30
"""A value that has more rows than this, on average, is a category and not a person."""

_NESTED_SHARE, _NESTED_CHANCE = 0.9, 1e-4
"""So many of a value's further rows are in the arm of its first, which the lot would do this seldom."""

_STRETCH, _VARIETY = 32, 12
"""So many rows in a row, with so many different pairs of neighbours, all but never recur by chance."""

_FEWEST_KINDS = 20
"""That so many different rows all occur an even number of times has a chance of about one in a million."""


def find_person_ids(design: PilotDesign, others: Iterable[str]) -> Column | None:
    """The column that tells people apart, if one does. It is none of the `others`.

    A name such as "client_id" settles it. Otherwise it is the first whose values repeat only within an arm,
    as no provider's or trait's do, or which hardly repeats and looks like an id.
    """
    table, taken = design.table, {*others, SHARE, *FIGURES, design.batch_column and design.batch_column.name}
    names = [
        name for name in table.columns if name not in taken and not _ROW_NUMBER.fullmatch(name_key(name))
    ]
    columns = [describe(table, name) for name in names]
    columns = [column for column in columns if 2 * column.filled > design.in_either.sum()]
    for column in columns:
        if _PERSON_ID.fullmatch(name_key(column.name)):
            return column
    candidates = [column for column in columns if _may_hold_ids(column, is_first=column is columns[0])]
    for position, column in enumerate(candidates):
        if _repeats_within_arms(column, design):
            return column
        if _looks_like_ids(column, is_first=column is columns[0]):
            # It may only number the rows or visits, beside the people's own ids.
            later = candidates[position + 1 :]
            return next((other for other in later if _repeats_within_arms(other, design)), column)
    return None


def one_row_each(design: PilotDesign, ids: Column, outcomes: Floats, remarks: Remarks) -> Mask:
    """The rows to count. A person's rows count as one if they agree, and are refused otherwise."""
    table, people = design.table, _person_codes(ids)
    rows = pd.DataFrame(
        {"person": people, "arm": design.in_plan, "share": design.shares, "outcome": outcomes}
    )[design.in_either]
    repeated = rows[rows["person"].duplicated(keep=False)]
    if repeated.empty:
        return design.in_either

    def named(some: pd.DataFrame, what: str) -> str:
        firsts = some.drop_duplicates("person")
        places = listed(table.rows[some.index[some["person"] == some["person"].iloc[0]]], 5, quoted=False)
        names = [ids.labels[code] for code in ids.codes[firsts.index]]
        return (
            f"{table.name}: {counted(len(names), 'person has', 'people have')} {what}, going by "
            f"{ids.name!r}: {listed(names, 5)} (rows {places} for {names[0]!r})."
        )

    for fact, what, remedy in (
        ("arm", "rows in both arms", "Keep only the row of each person's first draw."),
        ("share", "rows with different shares", "Keep only the row of each person's first draw."),
        ("outcome", "rows with different outcomes", "Give each person one row, with one outcome."),
    ):
        if (differs := repeated.groupby("person")[fact].transform("nunique") > 1).any():
            raise InputError(
                f"{named(repeated[differs], what)} {remedy} If they are different people, give each an id of "
                "their own, or name the column that has it (in a command, with --person-id)."
            )
    remarks.doubts.append(f"{named(repeated, 'more than one row')} Their rows agree, so each counts once.")
    is_counted = design.in_either.copy()
    # Sorting puts an empty outcome last, so the row that stays has the person's outcome if any has.
    ranked = repeated.sort_values("outcome", kind="stable")
    is_counted[ranked.index[ranked["person"].duplicated()]] = False
    return is_counted


def copied_rows(design: PilotDesign, outcomes: Floats) -> str:
    """For a table without ids: a warning if its rows repeat as no different people's would."""
    table, rows = design.table, np.flatnonzero(design.in_either)
    figures = [describe(table, name).codes for name in FIGURES if table.has(name)]
    kinds = crossed(*(values[rows] for values in (design.in_plan, outcomes, *figures)))
    counts = np.bincount(kinds)
    if stretches := _repeated_stretch(kinds):
        first, again = table.rows[rows[list(stretches)]]
        sign = f"the arms and outcomes from row {again:,} on repeat those from row {first:,} on"
    elif (
        counts.size >= _FEWEST_KINDS and counts.min() < counts.max() and (times := np.gcd.reduce(counts)) > 1
    ):
        sign = f"its arms and outcomes all come in sets of {times:,} equal rows"
    else:
        return ""
    return (
        f"{table.name} seems to hold people more than once: {sign}. That would make the interval too narrow. "
        "Keep one row for each person, and add a column of their ids."
    )


def _person_codes(ids: Column) -> Ints:
    """Spellings that differ in case or spaces are one person. A row without an id is a person of its own."""
    keys = [None if is_missing_mark(label) else label_key(label).replace(" ", "") for label in ids.labels]
    codes = np.append(pd.factorize(np.array(keys, dtype=object))[0], -1)[ids.codes]
    return np.where(codes < 0, ids.distinct + np.arange(codes.size), codes)


def _may_hold_ids(column: Column, *, is_first: bool) -> bool:
    name = column.name
    if re.search(PROVIDER_WORDS, name.casefold()) or names_a_group(name) or column.kind == "yes/no":
        return False
    if column.numbers is None:
        return not column.is_time
    # Ages and earnings are whole numbers too, so it takes more than their values.
    return is_first or names_an_id(name) or bool(_PERSON.fullmatch(name_key(name)))


def _looks_like_ids(column: Column, *, is_first: bool) -> bool:
    # Even a table that was pasted twice has half as many people as rows.
    if 2 * column.distinct < column.filled:
        return False
    # An assignment begins with its people.
    if _PERSON.fullmatch(name_key(column.name)) or (is_first and any(map(column.table.has, FIGURES))):
        return True
    if column.distinct < _FEWEST_IDS:
        return False
    if names_an_id(column.name) or (is_first and column.numbers is None):
        return True
    # With nothing else to go by, it may repeat only where a whole row does.
    table = column.table
    rows = crossed(*(describe(table, name).codes for name in table.columns))
    return _FEWEST_UNNAMED_IDS <= column.distinct == int(rows.max()) + 1


def _repeats_within_arms(column: Column, design: PilotDesign) -> bool:
    if column.distinct < max(_FEWEST_IDS, column.filled / _MOST_ROWS_EACH):
        return False
    people, in_plan = crossed(_person_codes(column)[design.in_either]), design.in_plan[design.in_either]
    firsts = np.unique(people, return_index=True)[1]
    repeats = people.size - firsts.size
    alike = np.count_nonzero(in_plan == in_plan[firsts][people]) - firsts.size
    by_chance = in_plan.mean() ** 2 + (1 - in_plan.mean()) ** 2
    p_value = scipy.stats.binom.sf(alike - 1, repeats, by_chance)
    return bool(alike >= _NESTED_SHARE * repeats and p_value < _NESTED_CHANCE)


def _repeated_stretch(kinds: Ints) -> tuple[int, int] | None:
    """Where a varied stretch of rows begins, and where it begins again."""
    steps, last_seen = crossed(kinds[:-1], kinds[1:]).tolist(), dict[int, int]()
    for start in range(len(steps) - _STRETCH + 2):
        stretch = tuple(steps[start : start + _STRETCH - 1])
        earlier, last_seen[hash(stretch)] = last_seen.get(hash(stretch), start), start
        if start - earlier >= _STRETCH and len(set(stretch)) >= _VARIETY:
            while earlier and kinds[earlier - 1] == kinds[start - 1]:
                earlier, start = earlier - 1, start - 1
            return earlier, start
    return None
