"""The share of hindsight's gain that is kept when people are placed as they arrive, on true costs.

python -m benchmarks.arrivals [--runs 5] [--people 300] [--providers 30] [--eta 2000]
"""

import argparse
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

import matching_core as mc
from matching_core.markets import Market
from matching_core.transport.arrivals import place_arrivals

MARKETS = {
    "french": mc.french_market(),
    "assortative": mc.assortative_market(),
    "substitutes": mc.substitutes_market(),
    "like_with_like": mc.like_with_like_market(),
    "no_complementarity": mc.no_complementarity_market(),
}
SAMPLE = 300
"""Earlier people who stand for those to come."""

Rule = Callable[[np.ndarray, int, np.ndarray], np.ndarray]
"""From a batch's costs, the number already placed and the places left, to each person's provider."""


class Case(NamedTuple):
    largest_batch: int = 10
    counted: float = 1.0
    """The number of people expected in the period, over the number who come."""
    drift: float = 0.0
    """How far the arrivals' normal scores have moved by the end of the period."""


CASES = {
    "one to ten": Case(),
    "one at a time": Case(largest_batch=1),
    "count a fifth high": Case(counted=1.2),
    "count a fifth low": Case(counted=0.8),
    "drift of 0.5 sd": Case(drift=0.5),
}


def people(market: Market, scores: np.ndarray) -> np.ndarray:
    return market.quantiles(ndtr(scores))[0]


def run(rule: Rule, cost: np.ndarray, capacity: np.ndarray, batches: list[np.ndarray]) -> tuple[float, float]:
    """The average cost, and the share of the period that had passed when the first provider was full."""
    left, total, first_full = capacity.copy(), 0.0, 1.0
    for batch in batches:
        drawn = rule(cost[batch], batch[0], left)
        left = left - np.bincount(drawn, minlength=left.size)
        if left.min() < 0:
            raise RuntimeError("A capacity was broken.")
        total += cost[batch, drawn].sum()
        if not left.all():
            first_full = min(first_full, (batch[-1] + 1) / len(cost))
    return total / len(cost), first_full


def period(market: Market, case: Case, size: int, providers: int, eta: float, seed: int) -> dict[str, tuple]:
    """For each rule: its gain over random matching, and when its first provider was full."""
    rng = np.random.default_rng(seed)
    w, capacity = market.roster(providers)[1], np.full(providers, size // providers)
    cost = market.cost(people(market, rng.normal(size=size) + np.linspace(0, case.drift, size)), w)
    sample = market.cost(people(market, rng.normal(size=SAMPLE)), w)
    ends = np.cumsum(rng.integers(1, case.largest_batch + 1, size))
    batches = np.split(np.arange(size), ends[ends < size])

    def by_prices(batch: np.ndarray, placed: int, left: np.ndarray) -> np.ndarray:
        to_come = max(round(case.counted * size) - placed - len(batch), 0)
        return place_arrivals(batch, sample, to_come, left, eta, share_evenly=True, seed=seed).drawn

    def greedy(batch: np.ndarray, placed: int, left: np.ndarray) -> np.ndarray:
        return mc.solve(batch, math.inf, left, seed=placed).draw()

    def by_batch(batch: np.ndarray, placed: int, left: np.ndarray) -> np.ndarray:
        return mc.solve(batch, eta, left, share_evenly=True).draw(placed)

    def at_random(batch: np.ndarray, placed: int, left: np.ndarray) -> np.ndarray:
        return rng.choice(np.repeat(np.arange(providers), left), len(batch), replace=False)

    rules = {"prices": by_prices, "greedy": greedy, "by batch": by_batch, "random": at_random}
    found = {name: run(rule, cost, capacity, batches) for name, rule in rules.items()}
    found["hindsight"] = mc.solve(cost, math.inf, capacity).expected(cost), 1.0
    return {name: (cost.mean() - average, full) for name, (average, full) in found.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--people", type=int, default=300)
    parser.add_argument("--providers", type=int, default=30)
    parser.add_argument("--eta", type=float, default=2_000)
    parser.add_argument("--markets", nargs="+", default=list(MARKETS), choices=MARKETS)
    parser.add_argument("--cases", nargs="+", default=list(CASES), choices=CASES)
    given = parser.parse_args()
    size = given.people // given.providers * given.providers
    print("Share of hindsight's gain (and of the period that had passed when a provider was first full)")
    for market in given.markets:
        for case in given.cases:
            runs = [
                period(MARKETS[market], CASES[case], size, given.providers, given.eta, seed)
                for seed in range(given.runs)
            ]
            means = {name: np.mean([found[name] for found in runs], axis=0) for name in runs[0]}
            best = means.pop("hindsight")[0]
            cells = [
                f"{name} {f'{gain / best:5.3f}' if best > 1e-9 else 'none':>6} ({full:.2f})"
                for name, (gain, full) in means.items()
            ]
            print(
                f"{market:18} {case:18} hindsight {100 * best:5.2f} points |", " | ".join(cells), flush=True
            )


if __name__ == "__main__":
    main()
