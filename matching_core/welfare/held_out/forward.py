"""The test forward in time: does a pattern that was learned from earlier matches hold in the latest?

Folds are dealt at random, so the held-out gain is an average over the whole history. It stays positive after
a pattern has gone, or turned round. Here a model is fitted on the first two thirds of the history alone.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from matching_core._utils.arrays import Floats, Ints, Mask
from matching_core._utils.codes import centred_within, crossed
from matching_core._utils.streams import Stream
from matching_core._utils.threads import one_blas_thread
from matching_core.learners import History
from matching_core.learners.regressors import Design
from matching_core.welfare.held_out.choice import CalibrationSlope
from matching_core.welfare.held_out.folds import interactions_of, main_effects
from matching_core.welfare.held_out.pattern import Pattern
from matching_core.welfare.held_out.protocol import Protocol
from matching_core.welfare.held_out.split import blocks_within
from matching_core.welfare.held_out.verdict import Verdict

_LATEST = 1 / 3
_FEWEST_ROWS = 200
"""On each side of the cut. Fewer could show no change."""

_MOST_ROWS = 50_000

_CLEARLY_LOWER, _CLEARLY_LOWER_OF_LATE = 2.05, 2.5
"""Standard errors, for all the latest matches and for their later half. Together they stop about 2.5% of
steady patterns."""

_FADED = 0.5
"""In a long history a slight fall is clear too. It counts only below this share of the earlier strength."""

_WEAKER_SIGNAL_ERRORS = 3.0
"""Standard errors by which the latest outcomes must follow people's own features less than earlier ones."""


class Strength(NamedTuple):
    """The pattern's strength in one period, in the costs' units, from so many held-out matches."""

    period: int
    matches: int
    estimate: float
    error: float


@dataclass(frozen=True, kw_only=True)
class Forward:
    """Periods from `first_tested` on were scored by a model that saw none of them.

    `faded_since` is the period from which the pattern is weak, gone or `reversed`, and None if it holds.
    `confirmed` is whether the latest matches show it by themselves. Where outcomes are `muted`, the latest
    tell less of everything, as they do while cases are still open; that is no fading.
    """

    first_tested: int
    strengths: tuple[Strength, ...]
    faded_since: int | None
    reversed: bool
    confirmed: bool
    muted: bool


def look_forward(verdict: Verdict, periods: Ints) -> Forward | None:
    """`periods` count from 0 in order of time, and are -1 where unknown. None if nothing can be tested."""
    protocol, clusters = verdict.protocol, verdict.protocol.labels.clusters
    if protocol.unexplained is not None:
        periods = np.where(protocol.unexplained, -1, periods)
    first = _start_of_latest(periods[periods >= 0], _LATEST)
    early, late = (periods >= 0) & (periods < first), periods >= first
    if verdict.held_out.shortage or min(early.sum(), late.sum()) < _FEWEST_ROWS:
        return None
    before, after = verdict.held_out.pattern.among(early), _predicted_for_late_rows(protocol, early, late)
    if not after.predicted.any():
        return None
    earlier, signal = (
        before.slope(clusters),
        _share_of_signal(protocol.history, protocol.labels.cells, early, late),
    )
    # A model that overfits is borne out only in part at any time.
    expected = min(earlier.shrunk.estimate, 1) * signal
    latest = after.slope(clusters)
    of_late = after.among(periods >= _start_of_latest(periods[late], 0.5)).slope(clusters)
    fell = _fell(latest, expected, _CLEARLY_LOWER) or _fell(of_late, expected, _CLEARLY_LOWER_OF_LATE)
    turned = latest.estimate < -_CLEARLY_LOWER_OF_LATE * latest.error
    strengths = (*_strengths(before, periods, clusters), *_strengths(after, periods, clusters))
    since, is_reversed = None, False
    if turned or (fell and earlier.estimate > 2 * earlier.error):
        since = _change_point(strengths, first)
        remaining = after.among(periods >= since).slope(clusters)
        is_reversed = remaining.estimate < -2 * remaining.error
    return Forward(
        first_tested=first,
        strengths=strengths,
        faded_since=since,
        reversed=is_reversed,
        confirmed=since is None and latest.estimate > 2 * latest.error,
        muted=signal < 1,
    )


def _start_of_latest(periods: Ints, share: float) -> int:
    """The period from which on the rows come nearest to this share of all."""
    from_each = np.cumsum(np.bincount(periods, minlength=1)[::-1])[::-1]
    return int(np.abs(from_each - share * periods.size).argmin())


def _fell(slope: CalibrationSlope, expected: float, errors: float) -> bool:
    return slope.estimate < min(expected - errors * slope.error, _FADED * expected)


def _predicted_for_late_rows(protocol: Protocol, early: Mask, late: Mask) -> Pattern:
    """The pattern that a model of the early rows predicts for the late ones."""
    history, rng = protocol.history, Stream.SPLIT.of(protocol.seed, 100)
    model = protocol.fit(history.take(rng.permutation(np.flatnonzero(early))))
    rows, terms = [], []
    for blocks in blocks_within(np.flatnonzero(late), protocol.labels.cells, _MOST_ROWS, rng):
        base = protocol.base_in(blocks)
        costs = model.block_costs(history, blocks)
        effects = main_effects(costs, base)
        of_real_pairs = np.einsum("bii->bi", interactions_of(costs, base, effects))
        stack = np.stack([history.costs[blocks], of_real_pairs, *effects], axis=2)
        rows.append(blocks.ravel())
        terms.append((stack - stack.mean(axis=1, keepdims=True)).reshape(-1, 4))
    outcomes, predicted, person, provider = np.concatenate(terms).T
    if np.abs(predicted).max() <= 1e-9 * np.ptp(history.costs):
        predicted = np.zeros(predicted.size)
    sides = np.column_stack([person, provider])
    observed = outcomes - sides @ np.linalg.lstsq(sides, outcomes)[0]
    return Pattern(np.concatenate(rows), predicted, observed)


@one_blas_thread()
def _share_of_signal(history: History, cells: Ints, early: Mask, late: Mask) -> float:
    """How far the late outcomes follow people's own features as the early ones did; 1 unless clearly less."""

    def centred(part: Mask) -> tuple[Floats, Floats]:
        rows = np.flatnonzero(part)[:: part.sum() // _MOST_ROWS + 1]
        within, costs = crossed(cells[rows]), history.costs[rows] / np.ptp(history.costs)
        return centred_within(within, design.matrix(history.people[rows])), centred_within(within, costs)

    design = Design.of(history.person_side, history.people)
    (then, outcomes_then), (now, outcomes_now) = centred(early), centred(late)
    slopes, _, rank, _ = np.linalg.lstsq(then, outcomes_then, rcond=1e-8)
    explained, noise = float(np.square(then @ slopes).sum()), float(np.var(outcomes_then - then @ slopes))
    if explained <= rank * noise:
        return 1.0
    # Each fitted slope explains one variance's worth by chance, which no later outcome would bear out.
    real = 1 - rank * noise / explained
    slope = Pattern(np.arange(outcomes_now.size), now @ slopes, outcomes_now).slope(None)
    error = np.hypot(slope.error, np.sqrt(noise / explained))
    return max(slope.estimate / real, 0) if slope.estimate < real - _WEAKER_SIGNAL_ERRORS * error else 1.0


def _strengths(pattern: Pattern, periods: Ints, clusters: Ints | None) -> list[Strength]:
    strengths = []
    for period in np.unique(periods[pattern.rows]).tolist():
        part = pattern.among(periods == period)
        slope, spread = part.slope(clusters), float(part.predicted.std())
        if np.isfinite(slope.error):
            strengths.append(Strength(period, part.rows.size, slope.estimate * spread, slope.error * spread))
    return strengths


def _change_point(strengths: tuple[Strength, ...], first_tested: int) -> int:
    """The period before which the strength most clearly exceeds that from then on."""
    if len(strengths) < 2:
        return first_tested
    sizes = np.array([strength.matches for strength in strengths], dtype=float)
    totals = sizes * [strength.estimate for strength in strengths]
    before, total_before = np.cumsum(sizes)[:-1], np.cumsum(totals)[:-1]
    after = sizes.sum() - before
    falls = (total_before / before - (totals.sum() - total_before) / after) / np.sqrt(1 / before + 1 / after)
    return strengths[int(falls.argmax()) + 1].period
