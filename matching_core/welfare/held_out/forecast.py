"""How much a plan will gain. The held-out test says whether there is a gain, but of a gentler plan.

A plan seeks out the pairs whose errors flatter most, so an overfitted model predicts too much for it: the
winner's curse. A posterior mean is free of that, whichever plan it is asked about. So the forecast is the
gain that such a shrunk model predicts, times its calibration slope on held-out matches.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from matching_core._utils.arrays import Floats, Ints
from matching_core._utils.streams import Stream
from matching_core.learners import CostModel
from matching_core.transport.entropic.batch import solve_blocks
from matching_core.welfare.held_out.fitted import HeldOut
from matching_core.welfare.held_out.folds import interactions_of
from matching_core.welfare.held_out.protocol import Protocol

SHRUNK_LEARNERS = ("auto", "smooth", "linear")
"""Their estimates are posterior means, so they can value their own plans. "auto" values any other's."""

_ERRORS_BELOW, _ERRORS_ABOVE = 1.5, 2.2
"""The range's reach. A model that shrinks its estimates more often understates a real gain than not.

Set, with the two constants below, on 165 simulated histories of 18 kinds.
"""

_ERRORS_BELOW_IF_UNLIKE = 1.96
"""For people unlike the history's, the low end is that of a plain 95% interval, which no prior narrows."""

_LARGEST_SHARE = 1.2
"""Of the predicted gain. A slope above 1 partly means that the folds' models saw less, and so shrank more."""

_VAGUEST_SLOPE = 2.0
"""The slope's error counts up to this. It has no bound where the folds' models found nothing."""

_ROUNDING = 1e-9
"""Match effects below this share of the noise are rounding."""

_MISFIT = 0.1
"""The error, as a share of the predicted gain, that no amount of data removes: misspecification."""

_UNEXPLAINED = 0.5
"""What a model misses of one pair's match effect, as a share of their spread. It averages out over people."""

_MARKET, _SAMPLE = 160, 1_600
"""A plan for people like the history's is solved in markets of this size, on so many rows in all.

Such markets gain within about 3% of what larger ones do, and the sample adds an error of as much.
"""

_NEARLY_EXACT = 30.0
"""Past this value of eta times the spread, a plan gains within 2% of the exact one, which is quicker."""


@dataclass(frozen=True)
class Forecast:
    """What a plan is expected to gain for an average person, against the baseline.

    Attributes
    ----------
    estimate, low, high : float
        In the outcome's units, positive where the plan is better. The range is meant to hold the true gain
        19 times in 20, if people and providers go on as they did in the history.

    Examples
    --------
    >>> import matching_core as mc
    >>> history = mc.french_market(gamma=0.1).sample(5_000, seed=0)
    >>> forecast = mc.analyse(history, "y", True, "x", "w").forecast
    >>> 0 < forecast.low < forecast.estimate < forecast.high
    True
    """

    estimate: float
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class PredictedGain:
    """What a model expects of a plan, as sums over its `people`.

    `of_pairs` is the gain from who goes with whom, and `of_loads` that from giving better providers more
    people than the baseline does. `load_shifts` sums the squares of those differences in load, and `squares`
    each person's mean square of the model's interactions.
    """

    people: float = 0.0
    of_pairs: float = 0.0
    squares: float = 0.0
    of_loads: float = 0.0
    load_shifts: float = 0.0

    def __add__(self, other: "PredictedGain") -> "PredictedGain":
        return PredictedGain(**{name: value + getattr(other, name) for name, value in vars(self).items()})

    @classmethod
    def of_blocks(cls, costs: Floats, chances: Floats, base: Floats | None) -> "PredictedGain":
        """Of plans for square markets, shape (B, k, k). `base` is practice, as multiples of 1 / k."""
        interactions, (count, size, _) = interactions_of(costs, base), costs.shape
        usual = np.broadcast_to(1 / size if base is None else base / size, costs.shape)
        return cls(
            people=count * size,
            of_pairs=float(((usual - chances) * interactions).sum()),
            squares=float((usual * interactions**2).sum()),
        )


class ImportanceWeights(NamedTuple):
    """With these `weights`, the history's people are like a roster's.

    `covered` is the share of the roster whom any of them resemble.
    """

    weights: Floats
    covered: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Forecaster:
    """The model that values plans, with its record on held-out matches.

    It was fitted on `matches` past matches, with so many `providers`.
    """

    shrunk_model: CostModel
    held_out: HeldOut
    matches: int
    providers: int

    def forecast(
        self, predicted: PredictedGain, importance: ImportanceWeights | None = None
    ) -> Forecast | None:
        """From what the `shrunk_model` expects of a plan. None if it sees no match effect among these people.

        `importance` is for people who are unlike the history's.
        """
        people, noise = predicted.people, self.held_out.noise
        if not people or (spread := math.sqrt(predicted.squares / people)) <= _ROUNDING * noise:
            return None
        of_pairs, of_loads = predicted.of_pairs / people, predicted.of_loads / people
        slope = self.held_out.slope
        share = max(slope.shrunk.estimate, 0.0)
        other_errors = math.hypot(
            of_pairs * _MISFIT,
            _UNEXPLAINED * spread / math.sqrt(people),
            noise * math.sqrt(predicted.load_shifts * self.providers / self.matches) / people,
        )

        def error(of_share: float) -> float:
            """Even one coefficient is known only to noise / sqrt(matches), however well the folds agree."""
            least = noise / math.sqrt(self.matches) / spread
            return math.hypot(of_pairs * max(of_share, least), other_errors)

        # The prior narrows only the low end: where the slope is vague, the model may have missed much.
        least_gain, most_gain = sorted([min(share, 1.0) * of_pairs, max(share, 1.0) * of_pairs])
        usual = Forecast(
            estimate=of_loads + min(share, _LARGEST_SHARE) * of_pairs,
            low=of_loads + least_gain - _ERRORS_BELOW * error(slope.shrunk.error),
            high=of_loads + most_gain + _ERRORS_ABOVE * error(min(slope.error, _VAGUEST_SLOPE)),
        )
        if importance is None:
            return usual

        # A model carries a pattern over from other people, so here it is trusted only as far as it is seen.
        local = self.held_out.slope_among(importance.weights)
        likely = local.shrunk_towards(share)
        least_share = importance.covered * max(local.estimate - _ERRORS_BELOW_IF_UNLIKE * local.error, 0.0)
        most_share = likely.estimate + _ERRORS_ABOVE * likely.error
        estimate = of_loads + min(max(likely.estimate, 0.0), _LARGEST_SHARE) * of_pairs
        least_gain, most_gain = sorted([least_share * of_pairs, most_share * of_pairs])
        return Forecast(
            estimate=estimate,
            low=min(usual.low, min(of_loads + least_gain, estimate) - _ERRORS_BELOW * other_errors),
            high=max(usual.high, max(of_loads + most_gain, estimate) + _ERRORS_ABOVE * other_errors),
        )


def with_shrunk_learner(protocol: Protocol) -> Protocol | None:
    """The same test with the automatic learner, or None if the protocol's learner is a shrunk one."""
    if isinstance(protocol.learner, str) and protocol.learner in SHRUNK_LEARNERS:
        return None
    return replace(protocol, learner="auto", interactions=None)


def predicted_on_history(
    protocol: Protocol, model: CostModel, shrunk_model: CostModel, eta: float
) -> PredictedGain:
    """What `shrunk_model` expects of `model`'s plan at `eta`, in markets sampled from the history."""
    history, rng, predicted = protocol.history, Stream.FORECAST.of(protocol.seed), PredictedGain()
    for blocks in _sample_of_markets(protocol.labels.cells, rng):
        costs = model.block_costs(history, blocks)
        base = protocol.base_in(blocks)
        chances = _plans(costs, base, eta, rng)
        judged = costs if shrunk_model is model else shrunk_model.block_costs(history, blocks)
        predicted += PredictedGain.of_blocks(judged, chances, base)
    return predicted


def _plans(costs: Floats, base: Floats | None, eta: float, rng: np.random.Generator) -> Floats:
    interactions = interactions_of(costs, base)
    spread = math.sqrt(float(np.mean(interactions**2 * (1 if base is None else base))))
    sharpest = _NEARLY_EXACT / spread if spread else 0.0
    if base is None:
        return solve_blocks(interactions, math.inf if eta > sharpest else eta, rng)
    return solve_blocks(min(eta, sharpest) * interactions - np.log(base), 1.0, rng)


def _sample_of_markets(cells: Ints, rng: np.random.Generator) -> Iterator[Ints]:
    """Rows of the history in markets that cross no cell: an array of shape (B, k) for each size k."""
    order = rng.permutation(cells.size)
    order = order[np.argsort(cells[order], kind="stable")]
    markets = [
        market
        for rows in np.split(order, np.flatnonzero(np.diff(cells[order])) + 1)
        for market in np.array_split(rows, -(-rows.size // _MARKET))
    ]
    by_size: dict[int, list[Ints]] = {}
    taken = 0
    for index in rng.permutation(len(markets)):
        by_size.setdefault(markets[index].size, []).append(markets[index])
        if (taken := taken + markets[index].size) >= _SAMPLE:
            break
    return (np.array(same_size) for same_size in by_size.values())
