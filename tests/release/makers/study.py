"""A study that was stopped part of the way, and the same one run without a break."""

import contextlib
import math

import matching_core as mc

TASKS, TASKS_DONE = 6, 3


def grids():
    shared = {"train_sizes": [300], "etas": [20, math.inf], "repetitions": 2, "market_size": 15, "seed": 4}
    return [mc.Grid(gammas=[0.02, 0.1], sd=1.5, **shared), mc.Grid(market="assortative", **shared)]


def stop_part_way(done, total):
    if done == TASKS_DONE:
        raise KeyboardInterrupt


def make(folder):
    mc.run_study(grids(), folder / "unbroken", jobs=1)
    with contextlib.suppress(KeyboardInterrupt):
        mc.run_study(grids(), folder / "stopped", jobs=1, progress=stop_part_way)
