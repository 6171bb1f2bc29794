"""What the outcomes themselves give away: gaps that depend on the pair, open cases, and a ceiling."""

import numpy as np

from matching_core._utils.arrays import Floats, Mask
from matching_core._utils.codes import crossed, own_codes_for_gaps
from matching_core.empirical.history.checked import CheckedHistory
from matching_core.empirical.history.columns import Column, ColumnDescriptions, describe, in_days
from matching_core.learners.features import Side, side_by_side
from matching_core.welfare.held_out import (
    FEWEST_MISSING,
    Labels,
    MissingByPair,
    find_missing_by_pair,
    missingness_history,
)

FIXED_HORIZON = (
    "Use an outcome at a fixed horizon, such as “in work after six months”, and only the matches that are "
    "that old."
)

_DAYS_IN = (1, 7, 30.44)
"""A duration may be in days, weeks or months."""

_PILE = 0.03
"""Durations end on any day, so this share of them on the very last is no accident."""

_CEILING = 0.1


def missing_by_pair(past: CheckedHistory, seed: int) -> MissingByPair | None:
    """Whether gaps in the outcome depend on the pair, judged on every row of the table."""
    if past.lacks_outcome.sum() < FEWEST_MISSING:
        return None
    roles, columns = past.roles, ColumnDescriptions(past.whole_table, past.roles.categories)
    rows = np.arange(len(past.whole_table))

    def side(role: str, names: tuple[str, ...]) -> tuple[Side, Floats]:
        features, values = zip(*(columns[name].encoded for name in names), strict=True)
        return Side(role, features, named=True), side_by_side(list(values))

    providers = side("providers", roles.provider_features) if roles.provider_features else None
    everyone = missingness_history(side("people", roles.person_features), providers, past.lacks_outcome)
    within = [columns[name].codes for name in (*roles.group, *roles.strata) if columns[name].kind != "date"]
    together = roles.cluster or roles.person_id
    labels = Labels(
        rows,
        groups=crossed(*within) if within else None,
        providers=own_codes_for_gaps(columns[roles.provider_id].codes) if roles.provider_id else None,
        clusters=own_codes_for_gaps(columns[together].codes) if together else None,
    )
    return find_missing_by_pair(everyone, labels, seed)


def counted_so_far(past: CheckedHistory, date: Column) -> Mask | None:
    """Open cases whose outcome is the time so far. They all end on one day, that of the export."""
    if past.outcome.is_share or date.kind != "date" or date.dates is None:
        return None
    starts, durations = in_days(date.dates), past.outcome.flipped(past.history.costs)
    for days in _DAYS_IN:
        ends = starts + days * durations
        # Whole weeks and months are rounded, so they end within one of the day.
        last = np.nanquantile(ends, 0.995) - days
        still_open, just_before = ends > last, (ends <= last) & (ends > last - 2 * days)
        piled = still_open.sum() >= max(_PILE * ends.size, 2 * just_before.sum(), FEWEST_MISSING)
        if piled and np.ptp(durations[still_open]) > 5:
            return still_open
    return None


def note_open_cases(past: CheckedHistory, date: Column | None, *, muted: bool) -> list[str]:
    """With `muted`, the latest outcomes follow people's features less than earlier ones do."""
    if date is None:
        return []
    sign = _empty_of_late(past, date)
    if (still_open := counted_so_far(past, date)) is not None:
        share, outcome = still_open.mean(), past.roles.outcome
        sign = f"in {share:.0%} of matches, {outcome!r} runs from {date.name!r} to one last day"
    elif muted and not sign:
        sign = f"the latest outcomes by {date.name!r} follow people's features less than earlier ones"
    if not sign:
        return []
    return [f"Some cases may be still open: {sign}. Open cases can hide a gain, or make one. {FIXED_HORIZON}"]


def _empty_of_late(past: CheckedHistory, date: Column) -> str:
    if past.lacks_outcome.sum() < FEWEST_MISSING:
        return ""
    dates = describe(past.whole_table, date.name).dates
    if dates is None:
        return ""
    cut = dates.quantile(0.75, interpolation="higher")
    late, early = past.lacks_outcome[(dates >= cut).to_numpy()], past.lacks_outcome[(dates < cut).to_numpy()]
    if not early.size:
        return ""
    error = past.lacks_outcome.std() * np.sqrt(1 / late.size + 1 / early.size)
    if late.mean() < max(2 * early.mean(), early.mean() + 4 * error):
        return ""
    return (
        f"{past.roles.outcome!r} is empty in {late.mean():.0%} of the latest matches by {date.name!r}, and "
        f"in {early.mean():.0%} of the others"
    )


def note_ceiling(past: CheckedHistory) -> list[str]:
    """Many outcomes at the largest value, and far more than just below it, as when a test is too easy."""
    values, counts = np.unique(past.outcome.flipped(past.history.costs), return_counts=True)
    share = counts[-1] / counts.sum()
    if values.size < 5 or counts[-1] < 20 or share < _CEILING or counts[-1] < 1.5 * counts[-2]:
        return []
    return [
        f"{share:.0%} of outcomes are {values[-1]:,.6g}, the largest value of {past.roles.outcome!r}. If the "
        "scale stops there, a gain may be one in this figure only, and not in what it stands for: those at "
        "the top cannot show what a provider adds."
    ]
