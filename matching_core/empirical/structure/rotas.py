"""Rotas: providers who are on duty by the month, the weekday or the hour of a date."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import special

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.codes import crossed
from matching_core.empirical.history.columns import Column, in_days
from matching_core.empirical.structure.unused import UnusedColumns

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_CLOCK = tuple(f"{hour}:00" for hour in range(25))

_WEAKEST = 0.005
"""The association with the provider from which a rota matters. Its correlation with a provider's feature is
then 0.07 at most, and only that share of what differs between times can pass for a match effect."""

_LEVEL = 0.01
"""The level at which two sets of times differ in staff. It is shared among all the ways to split them."""

_SHORT_HISTORY = 24
"""In months. In a shorter history a season may come only once."""

_WEAKEST_SEASON = 0.05
"""The association from which a single season counts. It lies above what staff's scattered holidays give."""

_MOST_IN_A_SEASON = 3
"""Sets of staff: the usual one, the season's, and a mixture in the months in which they change over."""

_MOST_LISTED = 4
"""A note spells out no more sets of times than this."""


Tables = Sequence[tuple[Floats, Floats]]
"""Observed and expected matches, by time and kind of provider: one pair for each way to sort providers."""


class Cycle(NamedTuple):
    """Each row's position in a cycle, such as its weekday, and the steps since the first row's, such as days.

    Both are -1 without a date. `starts` and `ends` name each position, at either end of a span.
    """

    name: str
    positions: Ints
    steps: Ints
    starts: Sequence[str]
    ends: Sequence[str]

    @classmethod
    def of(
        cls, name: str, positions: Floats, time: Floats, starts: Sequence[str], ends: Sequence[str]
    ) -> "Cycle":
        """`time` is in steps from any origin, and NaN without a date."""
        codes = np.nan_to_num([positions, time - np.nanmin(time)], nan=-1).astype(np.int64)
        return cls(name, codes[0], codes[1], starts, ends)

    @property
    def turns(self) -> Ints:
        """The whole cycles since the first row's time, such as weeks."""
        return self.steps // len(self.starts)


class Rota(NamedTuple):
    """Rows with one code had the same providers on duty. `cycles` names those that they follow."""

    codes: Ints
    cycles: tuple[str, ...]
    described: tuple[str, ...]
    undated: int

    def note(self, column: str) -> str:
        note = (
            f"In {column!r}, the providers on duty follow {' and '.join(self.described)}, so matches are "
            "compared within times that have the same staff."
        )
        if self.undated:
            note += f" Those without a date ({self.undated:,}) cannot be compared, and show no gain."
        return note


def rota_of(column: Column, unused: UnusedColumns) -> Rota | None:
    """The cycles of a column of dates that the providers follow, if any, each cut where the staff changes.

    Times with the same staff stay together, which leaves room to compare within offices and periods too.
    """
    followed, codes, described = [], [], []
    for cycle in _cycles_of(column):
        if unused.recurrence(cycle.positions, cycle.turns) >= _WEAKEST or _has_one_season(cycle, unused):
            shifts = _with_the_same_staff(unused.tables(cycle.positions))
            of_position = np.full(len(cycle.starts) + 1, -1)
            for code, positions in enumerate(shifts):
                of_position[positions] = code
            followed.append(cycle.name)
            codes.append(of_position[cycle.positions])
            described.append(_describe(cycle, shifts))
    if not followed:
        return None
    # Without a date, the provider hints at the time. So such a match is compared with no other provider's.
    undated = codes[0] < 0
    codes.append(np.where(undated, unused.providers, -1))
    return Rota(crossed(*codes), tuple(followed), tuple(described), int(undated.sum()))


def _cycles_of(column: Column) -> list[Cycle]:
    """Those that the dates are fine enough to show: the first of each month has no weekday to speak of."""
    if column.dates is None:
        return []
    dates, days = column.dates.dt, np.floor(in_days(column.dates))
    year, month, weekday, hour = (
        field.to_numpy(dtype=float, na_value=np.nan)
        for field in (dates.year, dates.month, dates.day_of_week, dates.hour)
    )
    cycles = [
        Cycle.of("month", month - 1, 12 * year + month, _MONTHS, _MONTHS),
        Cycle.of("weekday", weekday, days, _WEEKDAYS, _WEEKDAYS),
        Cycle.of("hour", hour, 24 * days + hour, _CLOCK[:-1], _CLOCK[1:]),
    ]
    return list(filter(_varies_within_turns, cycles))


def _varies_within_turns(cycle: Cycle) -> bool:
    dated = cycle.positions >= 0
    seen = np.unique(cycle.turns[dated] * len(cycle.starts) + cycle.positions[dated])
    return np.unique(seen // len(cycle.starts)).size < seen.size


def _has_one_season(cycle: Cycle, unused: UnusedColumns) -> bool:
    """Whether other staff took over for some months of a short history, and then the usual ones came back.

    Turnover does not do that. Nor do dates of exit, which run from the fastest providers to the slowest.
    """
    if cycle.name != "month" or cycle.steps.max() >= _SHORT_HISTORY:
        return False
    tables = unused.tables(cycle.steps)
    shifts = _with_the_same_staff(tables) if tables else []
    if len(shifts) > _MOST_IN_A_SEASON:
        return False
    for months in map(sorted, shifts):
        for gap in np.flatnonzero(np.diff(months) > 1) + 1:
            before, after = months[:gap], months[gap:]
            season = [month for other in shifts for month in other if before[-1] < month < after[0]]
            if season and _stands_out(season, before, after, tables):
                return True
    return False


def _stands_out(season: list[int], before: list[int], after: list[int], tables: Tables) -> bool:
    tests = (_chi_squared(before + after, season, *table) for table in tables)
    association = max(statistic - dof for statistic, dof in tests) / tables[0][0].sum()
    return (
        association >= _WEAKEST_SEASON and _differ(before, season, tables) and _differ(after, season, tables)
    )


def _with_the_same_staff(tables: Tables) -> list[list[int]]:
    """Join the two most alike sets of positions, until those differ clearly or only two sets are left."""
    shifts = [[position] for position in np.flatnonzero(tables[0][0].sum(axis=1)).tolist()]
    while len(shifts) > 2:
        first, second = max(combinations(shifts, 2), key=lambda pair: _p_value(pair[0], pair[1], tables))
        if _differ(first, second, tables):
            break
        first += second
        shifts.remove(second)
    return shifts


def _differ(first: list[int], second: list[int], tables: Tables) -> bool:
    return _p_value(first, second, tables) < _LEVEL / 2 ** len(first + second)


def _p_value(first: list[int], second: list[int], tables: Tables) -> float:
    tests = (_chi_squared(first, second, *table) for table in tables)
    return min(float(special.chdtrc(dof, statistic)) for statistic, dof in tests)


def _chi_squared(
    first: list[int], second: list[int], observed: Floats, expected: Floats
) -> tuple[float, int]:
    """For the same staff at two sets of times, allowing for their cells; with its degrees of freedom."""
    counts = np.array([observed[first].sum(axis=0), observed[second].sum(axis=0)])
    usual = np.array([expected[first].sum(axis=0), expected[second].sum(axis=0)])
    sizes, on_duty = counts.sum(axis=1), counts.any(axis=0)
    gaps = np.subtract(*((counts - usual) / sizes[:, None]))[on_duty]
    variances = counts.sum(axis=0)[on_duty] / sizes.prod()
    return float(np.sum(gaps**2 / variances)), max(gaps.size - 1, 1)


def _describe(cycle: Cycle, shifts: list[list[int]]) -> str:
    """Such as "the weekday (Monday to Friday; Saturday to Sunday)"."""
    if len(shifts) > _MOST_LISTED:
        return f"the {cycle.name}"
    return f"the {cycle.name} ({'; '.join(_spans(cycle, positions) for positions in shifts)})"


def _spans(cycle: Cycle, positions: list[int]) -> str:
    """A span may run past the cycle's end, as a night or a winter does."""
    count, spans = len(cycle.starts), []
    for first in sorted(position for position in positions if (position - 1) % count not in positions):
        last = first
        while (last + 1) % count in positions:
            last = (last + 1) % count
        spans.append(" to ".join(dict.fromkeys([cycle.starts[first], cycle.ends[last]])))
    return ", ".join(spans)
