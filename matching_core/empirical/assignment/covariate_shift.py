"""Covariate shift: where the people to be placed differ much from the history's, and weights that undo it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.words import listed
from matching_core.empirical.assignment.rosters import Roster
from matching_core.learners import History
from matching_core.learners.description import Feature
from matching_core.welfare.held_out import ImportanceWeights

_LEAST_SHIFT = 0.2
"""The least difference in the share of people who lie in some range, or have some labels. A normal feature
reaches it when it moves by half a standard deviation, or keeps two thirds of its spread."""

_LEVEL = 0.001
"""At most this share of rosters that are drawn from the history's people are called unlike them."""

_BANDS = 12
"""Of a number. Finer ones would follow the luck of a roster, and leave fewer past matches with any weight."""

_RAKING_ROUNDS = 5


class _Banded(NamedTuple):
    """Each row's band of a feature. The band after the `known` ordinary ones is for unknown values."""

    in_history: Ints
    on_roster: Ints
    known: int

    def counts(self, bands: Ints, weights: Floats | None = None) -> Floats:
        return np.bincount(bands, weights, minlength=self.known + 1).astype(float)


@dataclass(frozen=True, eq=False)
class CovariateShift:
    """`differences` has a clause for each feature, with its name and the two shares."""

    differences: tuple[str, ...]
    importance: ImportanceWeights


def find_covariate_shift(people: Roster, history: History) -> CovariateShift | None:
    """None if the people could pass for the history's on every feature."""
    features, differences, shifted = history.person_side.features, [], []
    for feature, past in zip(features, history.people.T, strict=True):
        present = people.column(feature)
        if feature.kind == "date" and np.mean(present > feature.high) > 0.5:
            continue  # Those who are placed today come after the history's. That is no difference in kind.
        banded = _band(feature, past, present)
        differing = _differing_bands(banded, feature.levels is None, _LEVEL / len(features))
        if differing is not None:
            differences.append(_describe(feature, np.append(past, present), banded, differing))
            shifted.append(banded)
    return CovariateShift(tuple(differences), _raking_weights(shifted)) if shifted else None


def _band(feature: Feature, past: Floats, present: Floats) -> _Banded:
    """Labels as they are. Numbers by the history's quantiles, with a band beyond each end of its range."""
    if feature.levels is not None:
        count = len(feature.levels)
        in_history, on_roster = (
            np.nan_to_num(codes, nan=count).astype(np.int64) for codes in (past, present)
        )
        return _Banded(in_history, on_roster, count)
    known = np.sort(past[~np.isnan(past)])
    starts = known[np.arange(_BANDS) * known.size // _BANDS] if known.size else known
    starts = np.unique([*starts, *np.nextafter(known[-1:], np.inf)])
    if (few := np.unique(known)).size <= _BANDS:
        starts = np.union1d(starts, few)
    in_history, on_roster = (
        np.where(np.isnan(values), starts.size + 1, np.searchsorted(starts, values, side="right"))
        for values in (past, present)
    )
    return _Banded(in_history, on_roster, starts.size + 1)


def _differing_bands(banded: _Banded, ordered: bool, level: float) -> Mask | None:
    """The bands whose share differs most, if that is much, and clear by Fisher's exact test.

    Of a number they are a range, as in Kuiper's test, which shows a change of spread as well as a shift.
    """
    past, present = banded.counts(banded.in_history), banded.counts(banded.on_roster)
    excess, bands = present / present.sum() - past / past.sum(), np.arange(past.size)
    if ordered:
        firsts, lasts = np.triu_indices(banded.known)
        ranges = (firsts[:, None] <= bands) & (bands <= lasts[:, None])
        gaps = (ranges @ excess).round(9)
        differing = ranges[gaps.argmax() if gaps.max() >= -gaps.min() else gaps.argmin()]
        log_tried = np.log(len(ranges))
    else:
        differing, log_tried = excess > 0, np.count_nonzero(past + present) * np.log(2)
    if abs(excess[differing].sum()) < _LEAST_SHIFT:
        return None
    table = [[int(counts[differing].sum()), int(counts[~differing].sum())] for counts in (past, present)]
    return differing if scipy.stats.fisher_exact(table).pvalue <= level * np.exp(-log_tried) else None


def _describe(feature: Feature, values: Floats, banded: _Banded, differing: Mask) -> str:
    """`values` are the history's, and then the roster's."""
    then, now = differing[banded.in_history], differing[banded.on_roster]
    values_there = np.unique(values[np.append(then, now)])
    if feature.levels is None:
        which = " to ".join(dict.fromkeys(map(feature.spell, values_there[[0, -1]])))
    else:
        which = listed(map(feature.spell, values_there), 3)
    return f"{feature.name!r} ({which}: {now.mean():.0%} of them, and {then.mean():.0%} in the history)"


def _raking_weights(shifted: list[_Banded]) -> ImportanceWeights:
    """Past matches, weighted by raking until they have the roster's shares of each feature's bands."""
    weights = np.ones(shifted[0].in_history.size)
    for banded in shifted * _RAKING_ROUNDS:
        held = banded.counts(banded.in_history, weights)
        factors = np.divide(banded.counts(banded.on_roster), held, out=np.zeros(held.size), where=held > 0)
        weights *= factors[banded.in_history]
    has_a_like = [banded.counts(banded.in_history, weights)[banded.on_roster] > 0 for banded in shifted]
    return ImportanceWeights(weights, float(np.all(has_a_like, axis=0).mean()))
