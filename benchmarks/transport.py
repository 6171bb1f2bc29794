"""The solver, the sweep and the draw, as ratios to their peers in the same run.

python -m benchmarks.transport [solver] [sweep] [draw] [growth]
"""

import math
import statistics
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import ot
import regot
from scipy.optimize import linear_sum_assignment

import matching_core as mc
from benchmarks.harness import least_time, run_parts
from matching_core._utils.threads import one_blas_thread

TOL = 1e-8
PATIENCE = 4.0
"""Seconds after which a peer counts as not converging."""

MARKET = mc.french_market(0.06)
fastest = partial(least_time, seconds=0.5)


def costs(n: int) -> dict[str, np.ndarray]:
    history = MARKET.sample(50_000, seed=0)
    model = mc.fit_cost(history[["x"]], history[["w"]], 1 - history["y"], learner="xgboost")
    return {"true": MARKET.cost(*MARKET.roster(n)), "XGBoost": model.cost(*MARKET.roster(n))}


def marginal_error(plan: np.ndarray) -> float:
    return float(sum(np.abs(plan.sum(axis=axis) - 1 / len(plan)).sum() for axis in (0, 1)))


def peers(cost: np.ndarray, reg: float) -> dict[str, Callable[[float, int], np.ndarray]]:
    """Each takes its own stopping threshold and a number of iterations."""
    even, by_column = np.full(len(cost), 1 / len(cost)), np.asfortranarray(cost)

    def pot(method: str, stop: float, steps: int) -> np.ndarray:
        return ot.sinkhorn(even, even, cost, reg, method=method, stopThr=stop, numItermax=steps)

    def second_order(method: Callable, stop: float, steps: int) -> np.ndarray:
        return method(by_column, even, even, reg, tol=stop, max_iter=steps).plan

    return {
        "POT": partial(pot, "sinkhorn"),
        "RegOT ssns": partial(second_order, regot.sinkhorn_ssns),
        "RegOT splr": partial(second_order, regot.sinkhorn_splr),
        "POT log": partial(pot, "sinkhorn_log"),
    }


def time_to_reach(peer: Callable[[float, int], np.ndarray], budget: float) -> float:
    """Peers stop on other norms, so each gets the loosest threshold that meets our error."""
    steps = 11
    for stop in TOL / np.array([1, 3, 10, 30, 100]):
        while True:
            taken, plan = least_time(partial(peer, stop, steps))
            if marginal_error(plan) <= TOL:
                return min(taken, fastest(partial(peer, stop, steps))[0]) if taken < 1 else taken
            if taken > budget:
                return math.inf
            near = marginal_error(plan) < 100 * stop or steps > 10**7
            if near and np.array_equal(plan, peer(stop, steps + 10), equal_nan=True):
                break  # it stopped of its own accord, so its threshold is too loose
            steps = int(steps * min(max(1.1 * budget / taken, 1.5), 6))
    return math.inf


def solver() -> None:
    ratios = []
    for n in (200, 1_000):
        for kind, cost in costs(n).items():
            for reg in (0.05, 0.01, 0.002, 0.0002):
                ours, plan = fastest(partial(mc.solve, cost, 1 / reg, tol=TOL))
                best, winner = math.inf, "none converged"
                for name, peer in peers(cost, reg).items():
                    if (taken := time_to_reach(peer, min(best, PATIENCE))) < best:
                        best, winner = taken, name
                ratios += [best / ours] if best < math.inf else []
                print(
                    f"n {n:5} {kind:8} 1/eta {reg:<7} ours {1e3 * ours:7.2f} ms, error "
                    f"{marginal_error(plan.matrix):.0e} | {winner:14} {1e3 * best:8.2f} ms | "
                    f"{best / ours:.1f}x",
                    flush=True,
                )
    print(
        f"Geometric mean {statistics.geometric_mean(ratios):.1f}x, least {min(ratios):.2f}x, of {len(ratios)}"
    )


def sweep() -> None:
    """POT stops at its default of 1,000 iterations, converged or not, which flatters it."""
    etas, even = np.geomspace(1, 500, 20), np.full(200, 1 / 200)
    for kind, cost in costs(200).items():
        ours, plans = fastest(lambda cost=cost: list(mc.sweep(cost, etas, tol=TOL)))
        log_domain = partial(ot.sinkhorn, even, even, cost, method="sinkhorn_log", stopThr=TOL / 10)
        theirs, others = fastest(lambda solve=log_domain: [solve(1 / eta) for eta in etas])
        print(
            f"Sweep, {kind}: {1e3 * ours:.0f} ms against {1e3 * theirs:.0f} ms, {theirs / ours:.0f}x. Worst "
            f"errors {max(marginal_error(plan.matrix) for plan in plans):.0e} and "
            f"{max(map(marginal_error, others)):.0e}"
        )


def draw() -> None:
    cost = costs(1_000)["true"]
    exact = least_time(partial(linear_sum_assignment, cost), seconds=2)[0]
    for eta in (1, 20, 100, 500):
        ours = least_time(mc.solve(cost, eta).draw, seconds=1)[0]
        print(
            f"Draw, eta {eta}: {1e3 * ours:.0f} ms against {1e3 * exact:.0f} ms, {ours / exact:.2f} of its "
            "time"
        )


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def growth() -> None:
    """The yardstick does n^2 arithmetic exactly, so what its power has over 2 is due to the caches."""
    sizes = (500, 1_000, 2_000, 5_000)
    measured: dict[str, list[tuple[float, float]]] = {}
    for n in sizes:
        kinds, even = costs(n), np.full(n, 1 / n)
        works = {
            f"{kind}, eta {eta}": partial(mc.solve, cost, eta)
            for kind, cost in kinds.items()
            for eta in (100, 500, 5_000)
        }
        works["Yardstick, 50 of POT's plain steps"] = one_blas_thread()(
            partial(ot.sinkhorn, even, even, kinds["true"], 0.01, numItermax=50, stopThr=0)
        )
        for name, work in works.items():
            measured.setdefault(name, []).append(
                (least_time(work, seconds=3)[0], peak_bytes(work) / (8 * n * n))
            )
    for name, rows in measured.items():
        times, copies = zip(*rows, strict=True)
        power = np.polyfit(np.log(sizes), np.log(times), 1)[0]
        print(f"{name}: {np.round(times, 3)} s, as n^{power:.2f}; peak {np.round(copies, 1)} copies")


if __name__ == "__main__":
    warnings.filterwarnings("ignore", module="ot")
    run_parts(__doc__, solver, sweep, draw, growth)
