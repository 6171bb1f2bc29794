"""The share of hindsight's gain that is kept when people are placed as they arrive, on true costs.

python -m benchmarks.arrivals [--runs 10] [--case NAME ...] [--providers 30] [--places 10]
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.harness import Row, repeat, seeded_command_line
from matching_core.markets import Market
from matching_core.simulation.arrivals import Period, batch_by_batch, greedy
from matching_core.simulation.market_kinds import MARKETS


class Case(NamedTuple):
    largest_batch: int = 10
    counted: float = 1.0
    """The number of people expected in the period, over the number who come."""
    drift: float = 0.0


CASES = {
    "one to ten": Case(),
    "one at a time": Case(largest_batch=1),
    "count a fifth high": Case(counted=1.2),
    "count a fifth low": Case(counted=0.8),
    "drift of 0.5 sd": Case(drift=0.5),
}


def first_full(period: Period, providers: np.ndarray) -> float:
    """The share of the period that had passed when the first provider was full."""
    if period.places_left(providers).any():
        raise RuntimeError("A capacity was broken.")
    return min(np.flatnonzero(providers == j)[-1] + 1 for j in range(period.capacity.size)) / providers.size


def run(market: Market, case: Case, providers: int, places: int, seed: int) -> list[Row]:
    period, size = Period.of(market, providers, places, seed, drift=case.drift), providers * places
    rng = np.random.default_rng([seed, 1])
    ends = np.cumsum(rng.integers(1, case.largest_batch + 1, size))
    rules = {
        "prices": period.by_prices(round(case.counted * size)),
        "greedy": greedy,
        "by batch": batch_by_batch,
    }
    placed = {name: period.place(rule, ends[ends < size].tolist()) for name, rule in rules.items()}
    placed |= {"random": rng.permutation(period.hindsight), "hindsight": period.hindsight}
    return [
        {"rule": name, "gain": period.gain(chosen), "full": first_full(period, chosen)}
        for name, chosen in placed.items()
    ]


def main() -> None:
    parser = seeded_command_line(__doc__, runs=10, cases=CASES)
    parser.add_argument("--providers", type=int, default=30)
    parser.add_argument("--places", type=int, default=10)
    parser.add_argument("--markets", nargs="+", default=list(MARKETS), choices=MARKETS)
    options = parser.parse_args()
    print("Share of hindsight's gain (and of the period that had passed when a provider was first full)")
    for market in options.markets:
        for case in options.case:
            setting = MARKETS[market].build(), CASES[case], options.providers, options.places
            means = repeat(partial(run, *setting), options).groupby("rule", sort=False).mean()
            best = means.loc["hindsight", "gain"]
            cells = [
                f"{name} {f'{gain / best:5.3f}' if best > 1e-9 else 'none':>6} ({full:.2f})"
                for name, gain, full in means.drop("hindsight").itertuples()
            ]
            print(f"{market:18} {case:18} {100 * best:5.2f} points |", " | ".join(cells), flush=True)


if __name__ == "__main__":
    main()
