"""The outcome as numbers: from a measure, from yes and no, or from two labels of which one counts as 1."""

from dataclasses import dataclass

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.words import counted, listed
from matching_core.empirical.history.columns import Column, canonical, describe
from matching_core.empirical.history.remarks import Remarks
from matching_core.errors import InputError
from matching_core.tables.options import how_to
from matching_core.tables.values import missing
from matching_core.tables.values.numbers import MISSING, is_missing_mark
from matching_core.tables.values.remarks import remarks_on

_DECLARE = "declare it as a code for missing (in a command, with --missing)"

_MOST_OUTLIERS = 5
"""More values than this, far from the rest, are a second kind of case rather than slips."""

_TAIL = 30
"""So many of the next farthest values show how heavy the outcome's own tail is."""

_LIGHTEST_TAIL = 0.15
"""About the tail index of a thousand normal values. With it, a slip lies four times as far as any other."""

_OUTLIER_CHANCE = 1e-4
"""A gap is a slip where a tail as heavy as the outcome's own would leave one less often than this."""


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The outcome, and its relation to cost, which is always better when lower.

    `name` is for the reader: the column's, with the label that counts as 1 if one was chosen.
    """

    name: str
    higher_is_better: bool
    is_share: bool
    """Whether it lies between 0 and 1. Then so does its cost, and so do all predictions."""
    is_binary: bool

    @classmethod
    def of(cls, name: str, outcomes: Floats, *, higher_is_better: bool, positive: str | None) -> "Outcome":
        return cls(
            name=name if positive is None else f"{name}: {positive}",
            higher_is_better=higher_is_better,
            is_share=bool(outcomes.min() >= 0 and outcomes.max() <= 1),
            is_binary=bool(np.isin(outcomes, (0, 1)).all()),
        )

    def flipped(self, values: Floats) -> Floats:
        """Costs from outcomes, or outcomes from costs."""
        return float(self.is_share) - values if self.higher_is_better else values


def read_outcomes(column: Column, positive: str | None, remarks: Remarks) -> Floats:
    """A number for each row, and NaN where it is empty. `positive` is the label that counts as 1."""
    if positive is not None:
        return _as_ones_and_zeros(column, positive)
    if column.values.numbers is None and column.name in column.table.codes:
        column = _behind_its_labels(column, remarks)
    table, name, values = column.table, column.name, column.values
    remarks.doubts += remarks_on(table, name, values, is_outcome=True)
    if values.numbers is None and (values.kind == "text" or two_labels(column)):
        raise InputError(_why_labels_are_refused(column))
    if values.kind == "date":
        remedy = "Add a column that says whether it happened, or how many days it took."
    else:
        remedy = f"Correct it, empty it, or {_DECLARE}."
    outcomes = table.as_numbers(name, values, f"An outcome is a number, or yes or no. {remedy}")
    if _is_ticked_or_empty(column, outcomes):
        raise InputError(_why_labels_are_refused(column))
    if outliers := _doubt_outliers(column, outcomes):
        remarks.doubts += outliers
        remarks.has_outliers = True
    return outcomes


def two_labels(column: Column) -> list[str]:
    """The column's labels, if it has just two."""
    most_spellings = 20
    labels = list(_distinct_labels(column).values()) if column.distinct <= most_spellings else []
    return labels if len(labels) == 2 else []


def _distinct_labels(column: Column) -> dict[str | float, str]:
    """A spelling of each different label, the commonest label first, without marks such as N/A.

    Beside a single label, a mark such as "-" or "missing" may be the other one.
    """
    counts, labels = np.bincount(column.codes[column.codes >= 0]), column.labels
    spellings: dict[str | float, str] = {}
    for code in np.argsort(-counts, kind="stable"):
        if labels[code].lower() not in MISSING:
            spellings.setdefault(canonical(labels[code]), labels[code])
    words = {key: label for key, label in spellings.items() if not is_missing_mark(label)}
    return spellings if len(spellings) == 2 else words


def _as_ones_and_zeros(column: Column, positive: str) -> Floats:
    labels, place = _distinct_labels(column), f"{column.table.name}: {column.name!r}"
    wanted = canonical(positive)
    if wanted not in labels and column.name in column.table.codes:
        numbered = describe(column.table.unlabelled(column.name), column.name)
        if wanted in _distinct_labels(numbered):
            column, labels = numbered, _distinct_labels(numbered)
    if not labels:
        raise InputError(f"{place} is empty in every row. Choose another column.")
    if wanted not in labels:
        raise InputError(
            f"{place} has no {positive!r} to count as 1 (--positive). It has {listed(labels.values())}."
        )
    if len(labels) > 2:
        raise InputError(
            f"{place} has {counted(len(labels), 'value')}, {listed(labels.values())}, but --positive is for "
            f"an outcome with two. If one is no result, {_DECLARE}. Otherwise write each as yes or no."
        )
    scores = [key == wanted if key in labels else np.nan for key in map(canonical, column.labels)]
    outcomes = np.array([*scores, np.nan])[column.codes]
    if len(labels) == 1 and np.isnan(outcomes).any():
        raise InputError(_why_one_label_is_refused(column))
    return outcomes


def _behind_its_labels(column: Column, remarks: Remarks) -> Column:
    """Value labels other than yes and no give way to their numbers."""
    name, numbered = column.name, column.table.unlabelled(column.name)
    meanings = (numbered.text(name) + " = " + column.table.labels(name)).dropna().unique()
    remarks.notes.append(
        f"{numbered.name}: {name!r} is read as its numbers: {listed(sorted(meanings), quoted=False)}."
    )
    return describe(numbered, name)


def _why_labels_are_refused(column: Column) -> str:
    labels = list(_distinct_labels(column).values())
    place = f"{column.table.name}: the outcome {column.name!r}"
    if not labels:
        return f"{place} is empty in every row. Choose another column."
    if len(labels) == 1:
        return _why_one_label_is_refused(column)
    if len(labels) == 2:
        return (
            f"{place} has two labels, {listed(labels)}. Say which counts as 1: on the page, under Counts as "
            "1; in a command, with --positive; in Python, with the keyword positive."
        )
    rarest = column.table.rows[np.argmax(column.codes == column.labels.index(labels[-1]))]
    return (
        f"{place} has {counted(len(labels), 'label')}: {listed(labels)}. The rarest, {labels[-1]!r}, is "
        f"first in row {rarest:,}. An outcome is a number, or one of two labels, of which --positive names "
        f"the one that counts as 1. Write each as a number, or as yes or no. If one is no result, {_DECLARE}."
    )


def _is_ticked_or_empty(column: Column, outcomes: Floats) -> bool:
    """Whether one answer, or a 1, is all that anyone wrote."""
    known = outcomes[~np.isnan(outcomes)]
    if not 0 < known.size < outcomes.size or np.ptp(known) > 0:
        return False
    return column.values.kind == "yes/no" or known[0] == 1


def _why_one_label_is_refused(column: Column) -> str:
    (label, *_), place = _distinct_labels(column).values(), f"{column.table.name}: the outcome"
    if column.filled == len(column.table) and column.distinct == 1:
        return f"{place} {column.name!r} holds only {label!r}, so there is nothing to learn. Choose another."
    opposite = "yes" if canonical(label) == 0 else "no"
    return (
        f"{place} {column.name!r} holds only {label!r} and empty cells. An empty cell counts as unknown, so "
        f"fill in those that mean {opposite}."
    )


def _doubt_outliers(column: Column, outcomes: Floats) -> list[str]:
    """A warning on the few values that lie far beyond all others, unless they were declared true."""
    table, name = column.table, column.name
    rows = far_out(outcomes)
    true_values = missing.codes_for(table.options.not_missing, name)
    rows = rows[~missing.holds(table.known(name).take(rows), true_values)]
    if rows.size:  # A code such as 9999 has a warning of its own.
        rows = rows[~np.isin(outcomes[rows], missing.suspected_codes(outcomes))]
    if not rows.size:
        return []
    others = np.delete(outcomes, rows)
    also = f" (see also row {listed(table.rows[rows[1:]], quoted=False)})" if rows.size > 1 else ""
    return [
        f"{table.quote(name, rows[0])}{also}, where the others lie between {np.nanmin(others):,.6g} and "
        f"{np.nanmax(others):,.6g}. It was used as it stands, and one such value can hide a gain. If it is a "
        f"slip, correct it. If it is true, {how_to('not_missing', f'{name}={outcomes[rows[0]]:.12g}')}."
    ]


def far_out(values: Floats) -> Ints:
    """The positions of the few values that lie much farther from the median than the tail explains.

    In a tail with index g, the farthest value passes r times the next with chance r^(-1/g). Hill's estimate
    gives g, so that earnings or costs, whose tails are heavy by nature, are left alone.

    >>> far_out(np.append(np.arange(30.0, 80.0), 5200)).tolist(), far_out(1.5 ** np.arange(50.0)).tolist()
    ([50], [])
    """
    known = np.flatnonzero(~np.isnan(values))
    if not known.size:
        return known
    distances = np.abs(values[known] - np.median(values[known]))
    farthest = np.argsort(-distances, kind="stable")[: min(_MOST_OUTLIERS + _TAIL, known.size // 2)]
    logs = np.log(distances[farthest][distances[farthest] > 0])
    for count in range(min(_MOST_OUTLIERS, logs.size - _TAIL // 3), 0, -1):
        tail_index = max(float(np.mean(logs[count:-1] - logs[-1])), _LIGHTEST_TAIL)
        if logs[count - 1] - logs[count] > -tail_index * np.log(_OUTLIER_CHANCE):
            return np.sort(known[farthest[:count]])
    return known[:0]
