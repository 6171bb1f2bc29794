"""How often the interval of `analyse_pilot` holds the true difference between a pilot's arms.

    python -m benchmarks.pilot [--runs 500] [--case KIND ...]

Each run draws a pilot by `assign` for new people, and then their outcomes. Providers differ by more than
their features say. The truth is the difference between the arms' expected outcomes, averaged over all runs.
These pilots are sound, so any that is doubted, for its arms or its people, is a false alarm.
"""

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

import matching_core as mc
from benchmarks.agency import Agency, columns_for, formula
from benchmarks.harness import command_line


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


LINKS = {
    "score": lambda index: index,
    "yes/no": lambda index: expit(index - 0.5),
    "event": lambda index: expit(index - 3.5),
    "earnings": lambda index: np.exp(index / 2),
}


def agency_of(kind: Kind, rng: np.random.Generator) -> Agency:
    """Its history has scores, whatever the pilot's outcome, and shows neither skill nor seasons."""
    history = pd.DataFrame(rng.normal(size=(1_000, 2)), columns=["x", "w"])
    history["y"] = history.eval("0.5 * x + 0.4 * x * w") + rng.normal(size=len(history))
    staff = pd.DataFrame(rng.normal(size=(kind.providers, 2)) * [1, 0.5], columns=["w", "skill"])
    staff = staff.assign(places=kind.places).reset_index(names="worker")
    index, link = formula("0.5 * x + 0.4 * x * w + skill + season"), LINKS[kind.outcome]
    return Agency(history, staff, lambda people, staff: link(index(people, staff)), columns_for(["x"], ["w"]))


def observed(means: np.ndarray, kind: Kind, rng: np.random.Generator) -> np.ndarray:
    if kind.outcome in ("yes/no", "event"):
        return rng.binomial(1, means)
    return rng.normal(means) if kind.outcome == "score" else rng.exponential(means)


def true_difference(table: pd.DataFrame, expected: np.ndarray, kind: Kind) -> float:
    """Batches are of one size, so each weighs by its share alone."""
    means = table.assign(y=expected).pivot_table("y", "season", "arm")
    shares = np.array(kind.shares)
    return float(np.average(means["plan"] - means["usual"], weights=shares * (1 - shares)))


def coverage(kind: Kind, runs: int) -> str:
    """The runs share one agency and one random stream, since the truth is their average."""
    rng = np.random.default_rng(0)
    agency = agency_of(kind, rng)
    analysis, staff = agency.analyse(learner="linear", eta=10), agency.staff
    gains, truths = [], []
    for run in range(runs):
        batches = []
        for season, share in enumerate(kind.shares):
            names = [f"{run}-{season}-{k}" for k in range(kind.people)]
            people = pd.DataFrame({"name": names, "x": rng.normal(size=kind.people), "season": season})
            drawn = analysis.assign(
                people, staff, person_id="name", provider_id="worker", capacity="places", pilot=share
            )
            batches.append(drawn.table.merge(people).merge(staff))
        table = pd.concat(batches, ignore_index=True)
        if kind.names_batches:
            table["batch"] = table["season"]
        expected = agency.mean(table, table)
        with warnings.catch_warnings(action="ignore", category=mc.DataWarning):
            gains.append(mc.analyse_pilot(table.assign(y=observed(expected, kind, rng)), "y", True))
        truths.append(true_difference(table, expected, kind))
    covered = np.mean([gain.low <= np.mean(truths) <= gain.high for gain in gains])
    doubted = sum(bool(gain.note or gain.doubts) for gain in gains)
    return f"covered in {covered:.1%} of {runs} runs, and doubted in {doubted}"


def main() -> None:
    parser = command_line(__doc__, runs=500)
    parser.add_argument("--case", nargs="+", choices=KINDS, default=list(KINDS))
    options = parser.parse_args()
    for name in options.case:
        print(f"{name}: {coverage(KINDS[name], options.runs)}", flush=True)


if __name__ == "__main__":
    main()
