"""The study on one worker against two, and against a plain loop over the peers.

python -m benchmarks.study [workers] [plain]
"""

import math
import tempfile
import warnings
from dataclasses import replace

import numpy as np
import ot
from scipy.optimize import linear_sum_assignment
from xgboost import XGBRegressor

import matching_core as mc
from benchmarks.harness import least_time, run_parts
from matching_core.study import PAPER_STUDY

ONE_REPETITION = replace(PAPER_STUDY[1], learners=["xgboost"], repetitions=1)


def seconds(grid: mc.Grid, jobs: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return least_time(lambda: mc.run_study(grid, folder, jobs=jobs))[0]


def workers() -> None:
    """The two workers' time includes starting them."""
    grid = replace(ONE_REPETITION, repetitions=8)
    one, two = seconds(grid, 1), seconds(grid, 2)
    print(f"One worker {one:.1f} s, two {two:.1f} s: {one / two:.2f}x")


def plain_loop(grid: mc.Grid) -> list[float]:
    """The paper's method, with every library at its defaults: XGBoost has all the cores."""
    gains, even = [], np.full(200, 1 / 200)
    for task in grid.tasks():
        market = task.scenario.build_market()
        history, (x, w) = market.sample(task.scenario.train_size, task.scenario.seed), market.roster(200)
        model = XGBRegressor().fit(
            np.c_[history["x"], history["w"], history["x"] * history["w"]], 1 - history["y"]
        )
        xs, ws = np.repeat(x, 200), np.tile(w, 200)
        estimate = model.predict(np.c_[xs, ws, xs * ws]).clip(0, 1).reshape(200, 200).astype(float)
        cost = market.cost(x, w)
        for eta in grid.etas:
            if eta == math.inf:
                average = cost[linear_sum_assignment(estimate)].mean()
            else:
                average = (ot.sinkhorn(even, even, estimate, 1 / eta, method="sinkhorn_log") * cost).sum()
            gains.append(cost.mean() - average)
    return gains


def plain() -> None:
    ours, theirs = seconds(ONE_REPETITION, 1), least_time(lambda: plain_loop(ONE_REPETITION))[0]
    print(f"One worker {ours:.1f} s, the plain loop {theirs:.1f} s: {theirs / ours:.1f}x")


if __name__ == "__main__":
    warnings.filterwarnings("ignore", module="ot")
    run_parts(__doc__, workers, plain)
