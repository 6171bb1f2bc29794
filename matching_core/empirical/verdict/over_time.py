"""The pattern over time: the date in use, its periods, and the test forward in them."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from matching_core._utils.arrays import Ints
from matching_core.empirical.history.checked import CheckedHistory
from matching_core.empirical.history.columns import Column
from matching_core.empirical.history.report import ColumnUse
from matching_core.empirical.structure.detect import Structure
from matching_core.empirical.structure.periods import could_date_the_match, nearest_the_match
from matching_core.empirical.verdict.outcomes import counted_so_far
from matching_core.welfare.held_out import Forward, Verdict, look_forward

_MOST_PERIODS = 20
_MOST_OPEN = 0.1
_FEWEST_SHOWN = 30
"""A period with fewer held-out matches has an interval that would dwarf the others."""

_FORMATS = {"D": "%d %b %Y", "W": "week to %d %b %Y", "M": "%b %Y", "Q": "%Y Q%q", "Y": "%Y"}


@dataclass(frozen=True, kw_only=True)
class OverTime:
    """The test forward in time by the column `date`. `periods` names each of the test's periods."""

    date: str
    periods: tuple[str, ...]
    forward: Forward

    @property
    def faded_since(self) -> str | None:
        """The period since which the pattern is weak, gone or reversed. None if it holds."""
        return None if self.forward.faded_since is None else self.periods[self.forward.faded_since]

    @property
    def first_tested(self) -> str:
        return self.periods[self.forward.first_tested]

    @property
    def table(self) -> pd.DataFrame:
        """Each period's strength in the outcome's units, positive where the pattern holds."""
        rows = [
            (
                self.periods[period],
                matches,
                estimate,
                estimate - 1.96 * error,
                estimate + 1.96 * error,
                period >= self.forward.first_tested,
            )
            for period, matches, estimate, error in self.forward.strengths
            if matches >= _FEWEST_SHOWN
        ]
        return pd.DataFrame(rows, columns=["period", "matches", "strength", "low", "high", "forward"])

    def as_json(self) -> dict[str, object]:
        return {
            "date": self.date,
            "faded_since": self.faded_since,
            "reversed": self.forward.reversed,
            "periods": self.table.to_dict("records"),
        }


def date_of_matches(past: CheckedHistory, structure: Structure, not_these: Collection[str]) -> Column | None:
    """A date that has a role, if there is one. Otherwise the finest of the likeliest unused ones."""
    with_a_role = [*structure.strata, *past.roles.group, *filter(None, [past.roles.cluster])]
    for names in with_a_role, past.unused:
        columns = [past.columns[name] for name in names if name not in not_these]
        dates = [
            column
            for column in columns
            if column.dates is not None
            and could_date_the_match(column, past, structure.labels.provider_codes)
        ]
        if likeliest := nearest_the_match(dates):
            return max(likeliest, key=lambda column: min(column.distinct, _MOST_PERIODS))
    return None


def follow_over_time(past: CheckedHistory, date: Column, verdict: Verdict) -> OverTime | None:
    """None if a check failed, if there is no pattern to follow, or with too few matches early or late."""
    if not verdict.checks.passed:
        return None
    codes, names = _periods_of(date)
    if (still_open := counted_so_far(past, date)) is not None:
        # Where many cases are still open, any pattern is cut short, and would seem to have faded.
        share_open = pd.Series(still_open).groupby(codes).transform("mean").to_numpy()
        codes = np.where(share_open > _MOST_OPEN, -1, codes)
    forward = look_forward(verdict, codes)
    return None if forward is None else OverTime(date=date.name, periods=names, forward=forward)


def use_of_date(
    over_time: OverTime | None, past: CheckedHistory, structure: Structure
) -> dict[str, ColumnUse]:
    """For the report on columns, where the date has no other use."""
    if over_time is None or over_time.date not in past.unused:
        return {}
    if any(role.column == over_time.date for role in structure.inferred):
        return {}
    why = "Its values make it the likeliest date of the match, so the pattern is tested forward by it."
    return {over_time.date: ColumnUse("Date of the match", why)}


def _periods_of(column: Column) -> tuple[Ints, tuple[str, ...]]:
    """Each row's period in order of time, or -1; and the periods' names. The finest that a chart can hold."""
    dates = column.dates
    assert dates is not None
    if column.kind == "period" and dates.nunique() <= _MOST_PERIODS:
        codes, labels = pd.factorize(dates, sort=True)[0], column.labels
        firsts = (np.argmax(codes == code) for code in range(codes.max() + 1))
        return codes, tuple(labels[column.codes[row]] for row in firsts)
    unit = next((unit for unit in _FORMATS if dates.dt.to_period(unit).nunique() <= _MOST_PERIODS), "Y")
    codes, periods = pd.factorize(dates.dt.to_period(unit), sort=True)
    return codes, tuple(periods.strftime(_FORMATS[unit]))
