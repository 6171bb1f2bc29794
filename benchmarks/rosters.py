"""Plans with a base, a cap or capacities, and draws from them, as ratios of processor time in the same run.

OMP_NUM_THREADS=1 python -m benchmarks.rosters [base] [cap] [rosters] [spare_places] [large_rosters]
"""

import math
import statistics
from collections.abc import Iterator
from functools import partial

import numpy as np
import ot
from scipy.special import expit

import matching_core as mc
from benchmarks.harness import processor_time, run_parts

MARKET = mc.french_market(0.06)


def base() -> None:
    for n in (200, 1_000):
        cost, practice = MARKET.cost(*MARKET.roster(n)), MARKET.practice(n, 0.6)
        for eta in (20, 100, 500):
            plain, near = (
                processor_time(partial(mc.solve, cost, eta, base=q), 9)[0] for q in (None, practice)
            )
            print(f"Base, n {n}, eta {eta}: {1e3 * near:.1f} ms, {near / plain:.1f}x a plain plan's time")


def cap() -> None:
    cost = MARKET.cost(*MARKET.roster(200))
    for eta in (20, 100, 500, 5_000, math.inf):
        plain = processor_time(partial(mc.solve, cost, eta), 15)[0]
        capped = {
            points: processor_time(partial(mc.solve, cost, eta, max_loss=points / 100), 7)[0]
            for points in (0, 0.25, 0.5, 1)
        }
        ratios = ", ".join(f"{points} points {taken / plain:.0f}x" for points, taken in capped.items())
        print(f"Cap, eta {eta}: plain {1e3 * plain:.1f} ms; {ratios}", flush=True)


def roster_costs(n: int, m: int) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Names, costs and capacities. Three features with three levels each make 27 kinds."""
    rng = np.random.default_rng(0)
    capacity, history = 1 + rng.multinomial(n - m, np.full(m, 1 / m)), MARKET.sample(n)
    yield "French", MARKET.cost(history.x, history.w[:m]), capacity
    weights = rng.normal(size=(3, 3))
    for name, tied in ("smooth", ()), ("tied people", (n,)), ("tied on both sides", (n, m)):
        u, v = (rng.integers(-1, 2, (k, 3)) if k in tied else rng.normal(size=(k, 3)) for k in (n, m))
        yield name, expit(0.3 * (u @ weights @ v.T + u[:, :1] + v[:, 0])), capacity
    # Here costs tie, but whole rows seldom do.
    u, v = (rng.integers(0, 4, (8, k)) for k in (n, m))
    yield "eight categories", sum(map(np.not_equal.outer, u, v), np.zeros((n, m))) / 8, capacity
    u, v = (rng.normal(size=(k, 3)) for k in (n, m))
    yield "rounded", expit(0.3 * u @ weights @ v.T).round(2), capacity


def rosters(n: int = 10_000, m: int = 300) -> None:
    ratios = []
    for name, cost, capacity in roster_costs(n, m):
        ours, plan = processor_time(partial(mc.solve, cost, math.inf, capacity))
        theirs, total = processor_time(partial(ot.emd2, np.ones(n), capacity * 1.0, cost, numItermax=10**10))
        gap = plan.expected(cost) - total / n
        entropic, plan = processor_time(partial(mc.solve, cost, 500, capacity))
        ratios.append(theirs / ours)
        print(
            f"{n:,} x {m}, {name}: exact {ours:.2f} s, emd {theirs:.2f} s, {ratios[-1]:.1f}x, "
            f"costs differ by {gap:.0e} | eta 500: plan {entropic:.2f} s, "
            f"draw {processor_time(plan.draw)[0]:.2f} s",
            flush=True,
        )
    print(f"Geometric mean {statistics.geometric_mean(ratios):.1f}x, least {min(ratios):.1f}x")


def spare_places(n: int = 10_000, m: int = 300) -> None:
    """Shared evenly, with about a fifth more places than people, so that loads are fractions."""
    for name, cost, capacity in roster_costs(n, m):
        places = capacity + np.random.default_rng(1).integers(0, 15, m)
        ours, plan = processor_time(partial(mc.solve, cost, math.inf, places, share_evenly=True))
        shares = np.full(n, 1 / n), places / places.sum()
        theirs, least = processor_time(partial(ot.emd2, *shares, cost, numItermax=10**10))
        print(
            f"{n:,} x {m}, {name}: exact {ours:.2f} s, emd {theirs:.2f} s, {theirs / ours:.1f}x, "
            f"costs differ by {plan.expected(cost) - least:.0e}",
            flush=True,
        )


def large_rosters() -> None:
    rosters(50_000, 500)


if __name__ == "__main__":
    run_parts(__doc__, base, cap, rosters, spare_places, large_rosters)
