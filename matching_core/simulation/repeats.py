"""A scenario run again on other histories: fresh ones of the same length, or ones of other lengths."""

from collections.abc import Callable, Iterable

import pandas as pd

from matching_core.simulation.results import Results

Track = Callable[[list[Results]], Iterable[Results]]
"""Wraps the list of runs, for instance to show progress."""

CURVE_SIZES = (200, 500, 2_000, 5_000, 20_000, 50_000, 500_000, 5_000_000)
CURVE_REACH = 50_000
"""A learning curve goes this far, or to the scenario's own N if that is larger."""


def fresh_samples(
    results: Results, samples: int = 20, track: Track = iter, *, with_rival: bool = True
) -> pd.DataFrame:
    """The gain on the scenario's history and the next ones, for its learner and for default XGBoost."""
    return _run(results, [results.scenario.train_size], samples, track, with_rival)


def learning_curve(results: Results, samples: int = 5, track: Track = iter) -> pd.DataFrame:
    """The same for histories of growing length. A longer one extends the shorter one with its seed."""
    reach = max(results.scenario.train_size, CURVE_REACH)
    return _run(results, [size for size in CURVE_SIZES if size < reach] + [reach], samples, track)


def _run(
    results: Results, sizes: list[int], samples: int, track: Track, with_rival: bool = True
) -> pd.DataFrame:
    scenario = results.scenario
    runs = [
        results.changed(train_size=size, seed=scenario.fresh_sample(step).seed, learner=learner)
        for step in range(samples)
        for size in sizes
        for learner in dict.fromkeys([scenario.learner, "xgboost" if with_rival else scenario.learner])
    ]
    return pd.DataFrame(
        {
            **{name: getattr(run.scenario, name) for name in ("learner", "train_size", "seed")},
            "eta": run.eta,
            "gain_pp": run.outcome().gain_pp,
            "relative_gain": run.outcome().relative_gain,
        }
        for run in track(runs)
    )
