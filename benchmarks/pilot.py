"""How often the interval of `analyse_pilot` holds the true difference between a pilot's arms.

    python -m benchmarks.pilot [--runs 500] [KIND ...]

Each run draws a pilot by `assign` for new people, and then their outcomes. Providers differ by more than
their features say. The truth is the difference between the arms' expected outcomes, averaged over all runs.
These pilots are sound, so any that is doubted, for its arms or its people, is a false alarm.
"""

import argparse
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

import matching_core as mc


class Kind(NamedTuple):
    providers: int
    places: int
    people: int
    shares: tuple[float, ...]
    """One for each batch. Each batch has its own places, and a better season than the last."""
    outcome: str
    names_batches: bool = False


KINDS = {
    "score": Kind(10, 24, 200, (0.5,), "score"),
    "one-place-each": Kind(60, 1, 60, (0.5,), "score"),
    "rare-event": Kind(10, 24, 200, (0.25,), "event"),
    "skewed-batches": Kind(10, 12, 100, (0.2, 0.5), "earnings"),
    "small-score": Kind(3, 4, 10, (0.5,), "score"),
    "small-yes-no": Kind(3, 4, 10, (0.5,), "yes/no"),
    "seasons-score": Kind(10, 12, 100, (0.2, 0.8), "score"),
    "seasons-yes-no": Kind(10, 12, 100, (0.2, 0.5, 0.8), "yes/no"),
    "seasons-one-share": Kind(5, 8, 30, (0.5,) * 3, "score", names_batches=True),
}


def expected(pairs: pd.DataFrame, kind: Kind) -> np.ndarray:
    index = pairs.eval("0.5 * x + 0.4 * x * w + skill + season").to_numpy()
    means = {
        "score": index,
        "yes/no": expit(index - 0.5),
        "event": expit(index - 3.5),
        "earnings": np.exp(index / 2),
    }
    return means[kind.outcome]


def observed(means: np.ndarray, kind: Kind, rng: np.random.Generator) -> np.ndarray:
    if kind.outcome in ("yes/no", "event"):
        return rng.binomial(1, means)
    return rng.normal(means) if kind.outcome == "score" else rng.exponential(means)


def true_difference(table: pd.DataFrame, kind: Kind) -> float:
    """Batches are of one size, so each weighs by its share alone."""
    means = table.assign(y=expected(table, kind)).pivot_table("y", "season", "arm")
    shares = np.array(kind.shares)
    return float(np.average(means["plan"] - means["usual"], weights=shares * (1 - shares)))


def coverage(kind: Kind, runs: int) -> str:
    rng = np.random.default_rng(0)
    history = pd.DataFrame(rng.normal(size=(1_000, 2)), columns=["x", "w"])
    history["y"] = history.eval("0.5 * x + 0.4 * x * w") + rng.normal(size=len(history))
    analysis = mc.analyse(history, "y", True, "x", "w", learner="linear", eta=10)
    staff = pd.DataFrame(rng.normal(size=(kind.providers, 2)) * [1, 0.5], columns=["w", "skill"])
    staff = staff.assign(places=kind.places).reset_index(names="desk")
    gains, truths = [], []
    for run in range(runs):
        batches = []
        for season, share in enumerate(kind.shares):
            names = [f"{run}-{season}-{k}" for k in range(kind.people)]
            people = pd.DataFrame({"name": names, "x": rng.normal(size=kind.people), "season": season})
            drawn = analysis.assign(
                people, staff, person_id="name", provider_id="desk", capacity="places", pilot=share
            )
            batches.append(drawn.table.merge(people).merge(staff))
        table = pd.concat(batches, ignore_index=True)
        if kind.names_batches:
            table["batch"] = table["season"]
        with warnings.catch_warnings(action="ignore", category=mc.DataWarning):
            gains.append(
                mc.analyse_pilot(table.assign(y=observed(expected(table, kind), kind, rng)), "y", True)
            )
        truths.append(true_difference(table, kind))
    covered = np.mean([gain.low <= np.mean(truths) <= gain.high for gain in gains])
    doubted = sum(bool(gain.note or gain.doubts) for gain in gains)
    return f"covered in {covered:.1%} of {runs} runs, and doubted in {doubted}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("kinds", nargs="*", default=list(KINDS))
    parser.add_argument("--runs", type=int, default=500)
    options = parser.parse_args()
    for name in options.kinds:
        print(f"{name}: {coverage(KINDS[name], options.runs)}", flush=True)
