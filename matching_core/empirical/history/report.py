"""The report on a history's columns: what each holds, what was done with it, and why."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from matching_core._utils.words import counted, listed
from matching_core.empirical.history.checked import CheckedHistory
from matching_core.empirical.history.columns import Column
from matching_core.learners.description import Feature
from matching_core.tables.values.durations import HOURS_IN


class ColumnUse(NamedTuple):
    """What was done with a column, in a few words, and why, in a sentence."""

    use: str
    why: str


_MOST_ON_A_LINE = 60
"""Further columns that were treated alike are counted, so that a wide table does not flood the terminal."""

_NOT_USED = ColumnUse("Not used", "You gave it no role.")
_READ_AS = {
    "number": "Its values are numbers, so their order and size count.",
    "yes/no": "Yes counts as 1, and no as 0.",
    "date": "Its values are dates, so their order and distance count.",
    "category": "Its values are labels, so each is a category.",
}


def column_report(past: CheckedHistory, inferred_uses: Mapping[str, ColumnUse]) -> pd.DataFrame:
    """A row for each column. `inferred_uses` says what the search of the history made of any of them."""
    rows = []
    for name, column in past.columns.items():
        column_uses = _chosen_uses(past, column)
        if name in inferred_uses:
            column_uses = [chosen for chosen in column_uses if chosen.use != inferred_uses[name].use] + [
                inferred_uses[name]
            ]
        uses, reasons = zip(*(column_uses or [_NOT_USED]), strict=True)
        rows.append((name, _contents(past, column), "; ".join(uses), " ".join(reasons)))
    return pd.DataFrame(rows, columns=["column", "holds", "use", "why"])


def report_lines(report: pd.DataFrame) -> list[str]:
    """The report as text. Columns that were treated alike share a line."""
    alike = report.groupby(["use", "why"], sort=False)["column"]
    lines = (f"  {listed(names, _MOST_ON_A_LINE)}: {use}. {why}" for (use, why), names in alike)
    return ["What was done with each column:", *lines]


def _chosen_uses(past: CheckedHistory, column: Column) -> list[ColumnUse]:
    """One for each role that the user gave the column."""
    roles, history = past.roles, past.history
    column_uses = []
    if column.name == roles.outcome:
        direction = f"{'Higher' if roles.higher_is_better else 'Lower'} is better."
        counts = "" if roles.positive is None else f"{roles.positive!r} counts as 1, and the other as 0. "
        if column.values.unit in HOURS_IN:
            counts = f"It is counted in {column.values.unit}, with decimals. "
        column_uses.append(ColumnUse("Outcome", counts + direction))
    if column.name in roles.person_features:
        column_uses.append(ColumnUse("Person's feature", _how_read(column, history.person_side.features)))
    if column.name in roles.provider_features:
        column_uses.append(ColumnUse("Provider's feature", _how_read(column, history.provider_side.features)))
    others = (
        ((roles.person_id,), ColumnUse("Person's id", "One person's rows are kept together.")),
        ((roles.provider_id,), ColumnUse("Provider's id", "Rows with one id are one provider's.")),
        (roles.group, ColumnUse("Group", "Matches are compared within it, and new ones stay within it.")),
        (roles.strata, ColumnUse("Strata", "Matches are compared only within it.")),
        ((roles.cluster,), ColumnUse("Cluster", "Rows with one value are kept together.")),
    )
    return column_uses + [column_use for names, column_use in others if column.name in names]


def _how_read(column: Column, features: tuple[Feature, ...]) -> str:
    feature = next(feature for feature in features if feature.source == column.name)
    if feature.member:
        return "Its cells are lists, so each value is a feature of yes or no."
    if column.as_labels:
        return "You marked it as categories."
    return _READ_AS[feature.kind]


def _contents(past: CheckedHistory, column: Column) -> str:
    """It quotes no label, since an unused column may name people."""
    is_id = column.name in (past.roles.person_id, past.roles.provider_id)
    contents = counted(column.distinct, "id") if is_id else _values_in_words(column)
    empty = len(past) - column.filled
    return f"{contents}; {empty:,} empty" if empty and column.kind != "empty" else contents


def _values_in_words(column: Column) -> str:
    kind = column.kind
    if kind == "date" and column.dates is not None:
        return f"Dates, {column.dates.min().date()} to {column.dates.max().date()}"
    if kind == "number" and column.numbers is not None:
        feature = Feature.of_numbers(column.name, column.numbers)
        numbers = f"Times in {column.values.unit}" if column.values.unit in HOURS_IN else "Numbers"
        return f"{numbers}, {' to '.join(dict.fromkeys(map(feature.spell, (feature.low, feature.high))))}"
    if kind == "list":
        return f"Lists of {counted(len(column.listed), 'value')}"
    if kind in ("yes/no", "empty"):
        return "Yes or no" if kind == "yes/no" else "Nothing"
    nouns = {"period": "period", "id": "different value"}
    return counted(column.distinct, nouns.get(kind, "label"))
