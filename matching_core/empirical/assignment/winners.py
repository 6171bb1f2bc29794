"""Who is predicted to gain from a plan, and who to lose."""

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Floats
from matching_core.empirical.assignment.draw import Assignment
from matching_core.empirical.assignment.rosters import Roster
from matching_core.empirical.history.columns import describe
from matching_core.empirical.history.features import bands
from matching_core.empirical.verdict.evaluation import Evaluation
from matching_core.tables import Table

FEWEST_PEOPLE = 5
"""Smaller bands are pooled, so that a brief singles out nobody."""

_FIFTHS = ("worst fifth", "second fifth", "middle fifth", "fourth fifth", "best fifth")
_MOST_COLUMNS = 40
"""Only so many of a roster's columns are searched, so that a wide export does not slow the page."""

_REST = "other or unknown"


def loses(changes: Floats, resolution: float) -> np.ndarray:
    """A loss below `resolution` is rounding."""
    return changes < -resolution


def winners_table(
    evaluation: Evaluation, assignment: Assignment, people: Table, by: str | None
) -> pd.DataFrame:
    """By a column of `people`; or without one, by the outcome that the baseline is predicted to give."""
    if by is not None:
        return _by_column(assignment.changes, evaluation.resolution, people, by)
    ranks = pd.Series(-assignment.baseline_costs).rank(pct=True, method="max").to_numpy()
    fifths = np.nan_to_num(np.ceil(5 * ranks - 1e-9) - 1).astype(np.int64)
    return _table(assignment.changes, evaluation.resolution, fifths, list(_FIFTHS))


def _by_column(changes: Floats, resolution: float, people: Table, name: str) -> pd.DataFrame:
    feature, values = describe(people, name).encoded
    return _table(changes, resolution, *bands(feature, values, 10 if feature.levels else 5))


def telling_columns(changes: Floats, roster: Roster) -> list[str]:
    """The roster's columns by which the changes differ clearly, those by which they differ most first."""
    known, differences, people = ~np.isnan(changes), {}, roster.table
    names = [name for name in people.columns[:_MOST_COLUMNS] if name != roster.ids.name]
    for name in names if known.sum() > 2 * FEWEST_PEOPLE else ():
        table = _by_column(changes, 0.0, people, name)
        if len(table) > 1 and (variance := changes[known].var()):
            between = table["people"] @ (table["mean_change"] - changes[known].mean()) ** 2 / variance
            differences[name] = between - 3 * len(table)
    return [
        name for name in sorted(differences, key=lambda name: -differences[name]) if differences[name] > 0
    ]


def _table(changes: Floats, resolution: float, band: np.ndarray, labels: list[str]) -> pd.DataFrame:
    """A row for each band of the people who have a chance of a place."""
    known = ~np.isnan(changes)
    counts = np.bincount(band[known], minlength=len(labels))
    names = np.where(counts >= FEWEST_PEOPLE, np.array(labels, dtype=object), _REST)
    order = [*dict.fromkeys(name for name in names if name != _REST), _REST]
    people = pd.DataFrame(
        {"band": pd.Categorical(names[band], order), "change": changes, "loses": loses(changes, resolution)}
    )
    table = (
        people[known]
        .groupby("band", observed=True)
        .agg(
            people=("change", "size"),
            mean_change=("change", "mean"),
            share_losing=("loses", "mean"),
            worst_change=("change", "min"),
        )
    )
    return table.reset_index().astype({"band": "str"})
