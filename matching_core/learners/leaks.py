"""Features that must not be features: the outcome under another name, and ids."""

import math

import numpy as np

from matching_core._utils.arrays import Floats
from matching_core._utils.names import names_an_id
from matching_core.errors import InputError
from matching_core.learners.description import Feature
from matching_core.learners.features import Side

_FIRST_ROWS = 1_000
"""Rows looked at first. They clear nearly every column, so that long histories cost no more to check."""

_COINCIDENCE = 1e-6
"""A pattern is refused only if an honest feature would show it less often than this."""

_FEWEST_ROWS = 5
"""Fewer values than this may all differ in any feature."""

ID_SHARE = 0.9
"""Labels are ids where there are more of them than this share of the rows."""


def refuse_leaks(side: Side, values: Floats, costs: Floats, outcome_name: str | None) -> None:
    """Raise InputError if a column of `values` is the outcome or an id."""
    for feature, column in zip(side.features, values.T, strict=True):
        if feature.kind == "id":
            continue
        place = f"{side.role} column {feature.name!r}"
        if _is_outcome(column, costs, same_name=side.named and feature.name == outcome_name):
            raise InputError(
                f"{place} is the outcome itself, or a rescaling of it, and would not be known before a "
                "match. Remove it from the features."
            )
        if _is_id(feature, column):
            otherwise = (
                "If it is a rank or a count, rescale it to fractions."
                if feature.levels is None
                else "If it holds numbers stored as text, convert them."
            )
            raise InputError(
                f"{place} looks like an id: its values hardly ever repeat, so they say nothing about "
                f"anyone new. Remove it from the features. {otherwise}"
            )


def _is_outcome(column: Floats, costs: Floats, same_name: bool) -> bool:
    if not (_is_linear_in(column[:_FIRST_ROWS], costs[:_FIRST_ROWS]) and _is_linear_in(column, costs)):
        return False
    known = ~np.isnan(column)
    counts = np.unique(costs[known], return_counts=True)[1]
    if counts.size < 2 or np.ptp(column[known]) == 0:
        return False
    commonest, rows = int(counts.max()), int(counts.sum())
    log_orderings = math.lgamma(rows + 1) - math.lgamma(commonest + 1)
    log_orderings -= sum(math.lgamma(count + 1) for count in np.sort(counts)[-_FIRST_ROWS:-1])
    return same_name or log_orderings > -math.log(_COINCIDENCE)


def _is_linear_in(column: Floats, costs: Floats) -> bool:
    """Whether `column` is a + b * costs, to rounding, wherever it is known."""
    known = ~np.isnan(column)
    if not known.any():
        return True
    column, costs = column[known], costs[known]
    low, high = costs.argmin(), costs.argmax()
    shares = (costs - costs[low]) / (costs[high] - costs[low] or 1)
    rise = column[high] - column[low]
    return bool(np.abs(column - column[low] - rise * shares).max() <= 1e-6 * abs(rise))


def _is_id(feature: Feature, column: Floats) -> bool:
    """A name that says "id" makes the refusal come sooner. It changes no result, since none is given."""
    called_id = names_an_id(feature.name, surely=True)
    rows = int(np.count_nonzero(~np.isnan(column)))
    if feature.levels is not None:
        fewest_rows, share = (_FEWEST_ROWS, 0.5) if called_id else (30, ID_SHARE)
        return rows >= fewest_rows and len(feature.levels) > share * rows
    if not called_id:
        return never_collide(column)
    values = np.sort(column[~np.isnan(column)])
    return rows >= _FEWEST_ROWS and not _has_fractions(values) and _repeats(values) < 0.1 * rows


def never_collide(column: Floats) -> bool:
    """Whether these are whole numbers that lie too close together to have avoided a repeat by chance."""
    head = column[:_FIRST_ROWS]
    if _has_fractions(head) or _repeats(np.sort(head)):
        return False
    values = np.sort(column[~np.isnan(column)])
    if values.size < _FEWEST_ROWS or _has_fractions(values):
        return False
    # Whole numbers drawn independently collide, as birthdays do: two neighbours a gap g apart had
    # a chance of about 1 / (2g) to be equal. Ids are as dense, yet never collide.
    if _repeats(values):
        return False
    expected_collisions = values.size / (2 * float(np.median(np.diff(values))))
    return expected_collisions > -math.log(_COINCIDENCE)


def _has_fractions(values: Floats) -> bool:
    return bool((np.floor(values) < values).any())


def _repeats(ordered: Floats) -> int:
    return int(np.count_nonzero(ordered[1:] == ordered[:-1]))
